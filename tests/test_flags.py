"""Each documented flag gives the same answer as a flag, as a setting, as a keyword, in a plan and in a study."""

import json
from pathlib import Path

import pytest

import taktline
from taktline.planning.study.experiment import Experiment
from taktline.planning.study.options import Options as StudyOptions
from taktline.planning.study.run import perform

QUICK = {"iterations": 1, "threads": 1, "seed": 3}
PLANTS = {
    "balance": "p19",
    "sequence": "six-variants",
    "schedule": "two-stages",
    "allocate": "card-line-week-2",
    "design": "pump-line",
    "simulate": "two-stages",
}
FLAGS = {
    "balance": [
        {"cycle_time": 6.5},
        {"stations": 8},
        {"layout": "u", "method": "mip"},
        {"layout": "two-sided", "method": "annealing"},
        {"layout": "two-sided-u"},
        {"method": "annealing"},
        {"objectives": "stations,tasks", "pareto": True},
    ],
    "sequence": [
        {"norm": "max", "count": "excess"},
        {"norm": 1, "method": "edd"},
        {"method": "column-generation"},
        {"method": "mip", "objectives": "level,rules"},
        {"pareto": True},
    ],
    "schedule": [
        {"mode": "cyclic-batch", "routing": "round-robin", "runs": 2},
        {"mode": "periodic", "routing": "fixed", "buffer": 1},
        {"mode": "free", "method": "mip"},
        {"mode": "cyclic", "method": "ffll", "buffer": 2},
        {"sequence": "M2,M1,M3"},
    ],
    "allocate": [{"days": 4, "lot": 50, "max_types": 6}, {"reassign": True, "method": "lp"}],
    "design": [{"routing": "round-robin", "same_stage": True}, {"routing": "fixed", "pareto": True}],
    "simulate": [{"dispatch": "dynamic", "sequence": "M2,M1,M3", "units": 30, "replications": 2}],
}
CASES = [
    pytest.param(verb, flags, id=f"{verb} {' '.join(f'{name}={value}' for name, value in flags.items())}")
    for verb, cases in FLAGS.items()
    for flags in cases
]


def typed(flags):
    return [
        f"--{name.replace('_', '-')}{'' if value is True else f'={value}'}" for name, value in flags.items()
    ]


def in_force(document, flags):
    """The flags as a result records them, with lists as they are typed."""
    held = {name: document["options"].get(name) for name in flags}
    return {name: ",".join(value) if isinstance(value, list) else value for name, value in held.items()}


@pytest.mark.parametrize(("verb", "own"), CASES)
def test_a_flag_a_setting_a_keyword_and_a_study_agree(cli, verb, own):
    flags, name = own | QUICK, PLANTS[verb]
    cli("example", name)
    ran = cli(verb, name, *typed(flags), "--json")
    assert (ran.status, ran.json["kind"], in_force(ran.json, flags)) == (0, verb, flags)
    assert ("front" in ran.json) == ("pareto" in flags)
    assert getattr(taktline, verb)(taktline.read(name), **flags).solution == ran.json["solution"]

    tables = ran.json["plant"]
    settings = {f"{verb}.{name.replace('_', ' ')}": value for name, value in flags.items()}
    Path("set.json").write_text(json.dumps(tables | {"settings": tables.get("settings", {}) | settings}))
    assert cli(verb, "set.json", "--json").json["solution"] == ran.json["solution"]

    plant, given = taktline.read(name), {name: value for name, value in flags.items() if name != "seed"}
    options = StudyOptions.resolve("study", plant, given | {"verb": verb, "vary": "seed=3"})
    studied = perform(Experiment.of(plant, options), 0, keep=True)
    assert json.loads(studied.document)["solution"] == ran.json["solution"]


@pytest.mark.parametrize(("verb", "flags"), CASES)
def test_a_plan_hands_each_flag_to_its_step(cli, verb, flags):
    cli("example", PLANTS[verb])
    small = {"replications": 1, "what_ifs": 0} | ({"runs": 1} if verb in ("allocate", "design") else {})
    ran = cli("plan", PLANTS[verb], *typed(small | flags | QUICK), "--json")
    assert ran.status == 0, ran.err
    step = next(step for step in ran.json["solution"]["steps"] if step["kind"] == verb)
    # The schedule keeps the order, and the simulation follows the schedule.
    flags = {name: value for name, value in flags.items() if (verb, name) != ("simulate", "sequence")}
    assert in_force(step, flags) == flags


@pytest.mark.parametrize(("verb", "name"), [*PLANTS.items(), ("plan", "two-stages")])
def test_what_a_verb_saves_is_checked_simulated_and_started_from(cli, verb, name):
    cli("example", name)
    files = [f"result{ending}" for ending in (".json", ".xlsx", ".csv", ".html")]
    assert cli(verb, name, *typed(QUICK), *(f"--output={file}" for file in files)).status == 0
    for file in files[:2]:
        assert cli("check", file, "--json").json["violations"] == []
        if verb != "simulate":
            assert "start from" not in cli(verb, name, *typed(QUICK), "--start", file).err
    if verb != "sequence":  # Its plant has no times.
        simulated = cli("simulate", files[0], "--replications=1", "--what-ifs=0", "--json").json
        assert simulated["measures"]["throughput"] > 0
    ran = cli("check", files[2])
    assert ran.status == 0 if verb == "balance" else "save the result as .json or .xlsx" in ran.err
