from dataclasses import replace
from pathlib import Path

import pytest

import taktline
from taktline.report import outline
from taktline.report.verdict import so_far
from taktline.solving.result import Objective

STORED = Path(__file__).parent.parent / "stored"


def test_an_objective_is_shown_in_its_verbs_words_or_else_by_name():
    objectives = (Objective("period", 9, 9), Objective("from-a-later-release", 2, 1))
    result = replace(taktline.read(STORED / "design.json"), objectives=objectives)
    for shown in (str(result), result._repr_html_()):
        assert "Period 9 s: best possible" in shown
        assert "from-a-later-release 2: best found" in shown


@pytest.mark.parametrize(
    ("objectives", "said"),
    [
        ([("period", 102, 100)], "at most 2% from the best"),
        ([("period", 102.01, 100)], "at most 3% from the best"),
        ([("period", 1.1, 1)], "at most 10% from the best"),
        ([("period", 100.0001, 100)], "at most 0.1% from the best"),
        ([("period", 3, 0)], "best found"),
        ([("period", 3, None)], "best found"),
        ([("period", 9, 9)], "best found"),
        ([("period", 9, 9), ("other", 5, 4)], "period: best possible"),
        ([("period", 11, 10), ("other", 4, 4)], "period: at most 10% from the best"),
    ],
)
def test_a_plan_that_is_not_proven_claims_no_more_than_its_first_bound(objectives, said):
    """The gap is a share of the bound, since the best may lie there, and is rounded up."""
    objectives = tuple(Objective(*objective) for objective in objectives)
    result = replace(taktline.read(STORED / "design.json"), status="feasible", objectives=objectives)
    assert outline.status_words(result) == said
    assert outline.status_words(replace(result, measures={"pinned": 1})) == f"{said} with the pins"


def test_a_running_solve_tells_its_figures_in_the_plants_unit():
    progress = taktline.Progress()
    assert so_far(progress) is None
    tasks = [{"task": "A", "time": 0.25}, {"task": "B", "time": 0.5}]
    taktline.balance({"tasks": tasks, "settings": {"time unit": "min"}}, stations=1, progress=progress)
    progress.objective, progress.best, progress.bound = "cycle-time", 7 / 12, 0.5
    assert so_far(progress) == ("Cycle time", "35 s", "at most 17% from the best")


def test_a_plan_that_was_only_checked_is_never_called_the_best_found():
    result = replace(taktline.read(STORED / "design.json"), objectives=(Objective("period", 9),))
    assert outline.objectives(replace(result, violations=())) == [("Period", "9 s", "not proven best")]
    assert outline.objectives(replace(result, violations=("A rule is broken.",))) == []
