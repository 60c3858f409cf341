"""Shop-floor restrictions, in any mix and layout, against brute force."""

import pytest

from tests.balancing.lines import MORE, assert_equals_brute_force, random_line

KINDS = [
    "allowed",
    "group",
    "apart",
    "space",
    "equipment",
    "load",
    "models",
    "today",
    "parallel",
    "confidence",
]


def restrict(chance, tasks, kinds):
    """Add these kinds of restriction to the tasks. Returns their flags, and the objectives that they bring."""
    flags, objectives = {}, ["idle", "tasks", "relatedness"]
    one, other, *_ = chance.sample(tasks, len(tasks))
    if "today" in kinds:
        for task in tasks:
            task["station"] = chance.choice("ABC")
        flags |= {"max_moves": chance.randint(0, 3)} if chance.random() < 0.4 else {}
        objectives = ["moves"]
    if "allowed" in kinds:
        places = sorted({task["station"] for task in tasks}) if "today" in kinds else [1, 2, 3]
        for task in chance.sample(tasks, 2):
            task["allowed stations"] = chance.sample(places, chance.randint(1, min(2, len(places))))
    if "group" in kinds:
        one["group"] = other["group"] = "G"
    if "apart" in kinds:
        tasks[-1]["apart"] = [
            task["task"] for task in tasks[:2] if not ("group" in task and "group" in tasks[-1])
        ]
    if "space" in kinds:
        flags["station_space"] = chance.randint(3, 5)
        for task in tasks:
            task["space"] = chance.randint(0, 3)
    if "equipment" in kinds:
        objectives = ["equipment", *objectives[:1]]
        for task in tasks:
            task["equipment"] = chance.sample(["press", "torque tool", "lift"], chance.randint(0, 2))
    if "load" in kinds:
        flags["max_load"] = chance.choice(["90%", "75%"])
    if "parallel" in kinds:
        flags["parallel"] = 2
        one["time"] = chance.randint(12, 20)
    if "confidence" in kinds:
        flags["confidence"] = "95%"
        for task in tasks:
            task["deviation"] = chance.choice([0, 0.5, 1])
    if "models" in kinds:
        flags["model_limit"] = chance.choice(["100%", "120%", 12])
        for task in tasks:
            task |= {"product:A": task.pop("time"), "product:B": chance.randint(0, 9)}
    return flags, objectives


@pytest.mark.parametrize("seed", range(120 * MORE))
def test_any_mix_of_restrictions_in_any_layout(seed):
    layout = ["straight", "u", "straight", "two-sided", "straight", "u", "two-sided-u"][seed % 7]
    most = {"straight": 7 if seed % 10 == 0 else 5, "u": 5}.get(layout, 4)
    chance, tasks = random_line(4000 + seed, (3, most), sides=layout.startswith("two"))
    kinds = chance.sample(KINDS, chance.randint(1, 4))
    flags, further = restrict(chance, tasks, kinds)
    # With deviations the shortest cycle is irrational, and is only found to a thousandth.
    if seed % 4 == 0 and "confidence" not in kinds:
        flags["stations"], objectives = chance.randint(2, 4), ["cycle-time", chance.choice(further)]
    else:
        flags["cycle_time"] = chance.choice([11, 12.5, 14])
        objectives = [chance.choice(["stations", "stations", "positions"]), chance.choice(further)]
        objectives = objectives[::-1] if chance.random() < 0.2 else objectives
    assert_equals_brute_force(tasks, objectives, "mip" if seed % 5 == 0 else "auto", layout=layout, **flags)
