import json
import pickle
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import taktline
from taktline import examples
from taktline.planning.study import local, run
from taktline.planning.study.experiment import Experiment
from taktline.planning.study.function import study
from taktline.planning.study.options import Options
from tests.planning.plants import QUICK, two_models
from tests.planning.studies import CYCLES, REPEATABLE, figures, wait_for

P19 = taktline.example("p19")
RELEASED = Path(__file__).parent / "study-format-1"


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    return study("balance", P19, vary=CYCLES, resume=folder, **REPEATABLE), folder


@pytest.fixture
def folder(made, tmp_path):
    return shutil.copytree(made[1], tmp_path / "study")


def stamps(folder):
    return {path.name: (path.stat().st_ino, path.stat().st_mtime_ns) for path in folder.glob("runs/*.json")}


def test_thirteen_rows_equal_thirteen_single_runs(made):
    rows = made[0].solution["runs"]
    assert [row["values"] for row in rows] == [{"cycle time": 6 + half / 2} for half in range(13)]
    for row in rows:
        single = taktline.balance(P19, cycle_time=row["values"]["cycle time"], **REPEATABLE).to_dict()
        assert all(row[key] == single[key] for key in ("status", "objectives", "measures"))


def test_each_runs_file_is_a_result_that_passes_check(made):
    result, folder = made
    for row in result.solution["runs"]:
        checked = taktline.check(folder / row["file"])
        assert (checked.violations, checked.solution["cycle_time"]) == ((), row["values"]["cycle time"])


def test_check_finds_a_lost_row_and_a_wrong_mark(made):
    assert taktline.check(made[0]).violations == ()
    lost, marked = (json.loads(made[0].to_json()) for _ in range(2))
    del lost["solution"]["runs"][3]
    marked["solution"]["runs"][0]["unbeaten"] = False
    assert taktline.check(lost).violations == ('The run {"cycle time": 7.5} is missing.',)
    assert "not marked as unbeaten" in taktline.check(marked).violations[0]


def test_runs_without_a_plan_are_rows_with_their_reasons(cli):
    vary = ["--vary", "cycle time=2,6", "--vary", "tasks.1.predecessors=blank,19"]
    ran = cli("study", "balance", examples.folder("p19"), *vary, "--workers", 1, "--json")
    rows = ran.json["solution"]["runs"]
    assert ran.status == 0
    assert [row["status"] for row in rows] == ["infeasible", "unknown", "optimal", "unknown"]
    assert [row["unbeaten"] for row in rows] == [False, False, True, False]
    assert "cycle" in rows[0]["reason"]
    assert "loop" in rows[1]["reason"]


def test_input_that_no_run_can_use_is_bad_input():
    with pytest.raises(taktline.InputError, match='no "tasks" table'):
        study("balance", taktline.example("smt-line"), vary="stations=2,3", workers=1)


def test_an_exception_is_a_row(monkeypatch):
    monkeypatch.setattr(run.running, "run", lambda *_: 1 / 0)
    experiment = Experiment.of(P19, Options.resolve("study", P19, {"verb": "balance", "vary": CYCLES}))
    ran = run.perform(pickle.loads(pickle.dumps(experiment)), 0, keep=True)
    assert (ran.row["status"], ran.document) == ("unknown", None)
    assert "ZeroDivisionError" in ran.row["reason"]


def test_a_dead_process_costs_one_run_which_resuming_makes_again(monkeypatch, tmp_path):
    start, started = local.start_worker, []

    def first_one_dies(*arguments):
        started.append(start(*arguments))
        if len(started) == 1:
            started[0].kill()
        return started[-1]

    monkeypatch.setattr(local, "start_worker", first_one_dies)
    rows = study("balance", P19, vary="cycle time=6,7", workers=1, resume=tmp_path).solution["runs"]
    assert [row["status"] for row in rows] == ["unknown", "optimal"]
    assert "crashed" in rows[0]["reason"]
    again = study("balance", P19, vary="cycle time=6,7", resume=tmp_path)
    assert (again.measures["resumed"], again.measures["planned"]) == (1, 2)
    assert all(process.poll() is not None for process in started)


@pytest.mark.parametrize(("cores", "threads", "workers"), [(8, None, 8), (8, 3, 2), (2, 4, 1)])
def test_workers_and_their_threads_fit_the_cores(monkeypatch, cores, threads, workers):
    monkeypatch.setattr(local, "cores", lambda: cores)
    options = Options.resolve("study", P19, {"verb": "balance", "vary": CYCLES, "threads": threads})
    assert local.usual_workers(Experiment.of(P19, options)) == workers


def test_stopping_keeps_the_rows_so_far():
    progress = taktline.Progress()

    def stop_after_one():
        wait_for(lambda: progress.step[:1] not in ("", "0"))
        progress.stop()

    threading.Thread(target=stop_after_one, daemon=True).start()
    result = study("balance", P19, vary="seed=1..50000", workers=1, progress=progress)
    assert 0 < result.measures["runs"] == 50_000 - result.measures["missing"] < 50_000
    assert result.status == "feasible"


def test_stopping_before_any_run_has_ended_gives_a_plan_that_is_not_saved(monkeypatch, tmp_path):
    monkeypatch.setattr(local, "_LAST_SECONDS", 300)
    progress, made = taktline.Progress(), local._Worker._made

    def stop_once_it_has_begun(worker, number):
        threading.Thread(target=lambda: wait_for(lambda: worker._briefed) and progress.stop()).start()
        return made(worker, number)

    monkeypatch.setattr(local._Worker, "_made", stop_once_it_has_begun)
    endless = {"method": "annealing", "layout": "two-sided-u", "time_limit": 3600, "workers": 1}
    result = study("balance", P19, vary="seed=1..3", resume=tmp_path, progress=progress, **endless)
    assert (result.status, result.measures["planned"], result.measures["missing"]) == ("feasible", 1, 2)
    assert "Stopped early: this is the best found so far." in result.warnings
    assert not stamps(tmp_path)
    assert taktline.check(result).violations == ()


def test_the_study_sees_a_stop_before_any_run_is_cut_short(monkeypatch):
    monkeypatch.setattr(local._Worker, "serve", lambda *_: None)
    monkeypatch.setattr(local, "_cut_short", lambda *_: ["cut short"])
    progress = taktline.Progress()
    results = local.results(None, [0], False, 1, progress)
    assert next(results) is None
    progress.stop()
    assert list(results) == [None, "cut short"]


@pytest.mark.parametrize("method", [None, "mip"])
def test_a_study_that_is_stopped_without_rows_is_not_begun_again(monkeypatch, tmp_path, method):
    calls, progress = [], taktline.Progress()
    monkeypatch.setattr(local, "results", lambda *given: calls.append(given) or (None for _ in range(1)))
    progress.stop()
    result = study("balance", P19, vary=CYCLES, method=method, resume=tmp_path, progress=progress)
    assert (result.status, len(calls)) == ("unknown", 1)
    assert not any("--method" in warning for warning in result.warnings)


def test_a_killed_study_resumes_with_no_run_lost_or_repeated(tmp_path):
    flags = ["--vary", "seed=1..150", "--workers", "1", "--resume", tmp_path]
    command = [sys.executable, "-m", "taktline", "study", "balance", examples.folder("p19"), *flags]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        wait_for(lambda: len(stamps(tmp_path)) >= 3)
        process.kill()
        process.communicate(timeout=120)  # The worker holds the same pipe, so this waits for its end too.
    before = stamps(tmp_path)
    result = study("balance", P19, vary="seed=1..150", workers=1, resume=tmp_path)
    assert 3 <= result.measures["resumed"] == len(before) < 150
    assert before.items() <= stamps(tmp_path).items()
    assert [row["values"]["seed"] for row in result.solution["runs"]] == list(range(1, 151))
    assert len(stamps(tmp_path)) == 150


def test_a_finished_study_is_read_without_running_anything(made, folder, monkeypatch):
    monkeypatch.setattr(local, "results", None)
    assert figures(study("balance", P19, vary=CYCLES, resume=folder, **REPEATABLE)) == figures(made[0])


def test_a_wider_range_and_a_damaged_file_are_all_that_is_run(made, folder):
    (folder / made[0].solution["runs"][0]["file"]).write_text("{")
    result = study("balance", P19, vary="cycle time=6..13:0.5", resume=folder, workers=1, **REPEATABLE)
    assert (result.measures["resumed"], result.measures["planned"]) == (12, 15)
    assert "damaged" in result.warnings[0]


@pytest.mark.parametrize(
    ("verb", "plant", "flags", "words"),
    [
        ("balance", P19.replace(tasks=P19.tasks[:-1]), {}, r'the plant has changed \(in "tasks"\)'),
        ("balance", P19, {"layout": "u"}, "layout was not given, and is now u"),
        ("balance", P19, {"iterations": 5}, "iterations was 20, and is now 5"),
        ("plan", P19, {}, "verb was balance, and is now plan"),
    ],
)
def test_resuming_notices_a_change(folder, verb, plant, flags, words):
    before = stamps(folder)
    with pytest.raises(taktline.InputError, match=words):
        study(verb, plant, vary=CYCLES, resume=folder, **REPEATABLE | flags)
    assert stamps(folder) == before


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("study.json", '{"study folder": 2}', "needs a later taktline"),
        ("study.json", "[", "damaged"),
        ("notes.txt", "", "holds other files"),
    ],
)
def test_a_folder_that_is_not_ours_is_left_alone(tmp_path, name, text, words):
    (tmp_path / name).write_text(text)
    with pytest.raises(taktline.InputError, match=words):
        study("balance", P19, vary=CYCLES, resume=tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_a_folder_of_format_1_opens_whole(tmp_path):
    folder = shutil.copytree(RELEASED, tmp_path / "study")
    plant = {"tasks": [{"task": "a", "time": 2, "predecessors": []}, {"task": "b", "time": 3}]}
    result = study("balance", plant, vary="cycle time=3,5", resume=folder)
    assert result.measures["resumed"] == 2
    assert [row["objectives"][0]["value"] for row in result.solution["runs"]] == [2, 1]


def test_a_workbook_cannot_name_a_folder_or_a_cluster(tmp_path):
    settings = {"time unit": "min", "cycle time": 4, "resume": str(tmp_path / "out"), "scheduler": "nowhere"}
    plant = taktline.read(two_models(settings=settings))
    options = Options.resolve("study", plant, {"verb": "balance", "vary": "seed=1"})
    assert (options.resume, options.scheduler) == (None, None)


def test_a_study_of_whole_plans():
    """18 units at 4 min fit into two hours, and 36 do not."""
    result = study("plan", two_models(), vary="demand=1,2", workers=1, **QUICK)
    assert [row["measures"]["makes_demand"] for row in result.solution["runs"]] == [True, False]
    assert "makes demand" in str(result)


def test_a_study_of_a_saved_result():
    balance = taktline.balance(two_models())
    result = study("simulate", balance, vary="buffer=0,3", workers=1, units=900, what_ifs=0)
    tight, roomy = (row["measures"]["throughput"] for row in result.solution["runs"])
    assert tight < roomy == pytest.approx(1 / 4)
