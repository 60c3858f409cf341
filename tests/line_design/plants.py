"""Small plants for the tests."""

import itertools
import random


def plant(tasks, stages, demand=None, **tables):
    """Stages are dicts without their names, or a number of single stations. There are no buffers unless given."""
    stages = [{}] * stages if isinstance(stages, int) else stages
    rows = [{"stage": f"S{number}", "buffer": 0, **row} for number, row in enumerate(stages, 1)]
    products = [{"product": name, "demand": units} for name, units in (demand or {}).items()]
    tasks = [{"predecessors": None, **row} for row in tasks]
    return {"tasks": tasks, "stages": rows, **({"products": products} if products else {}), **tables}


def pinned(times, machines, buffer=0):
    """Each product has one task for each stage, which can only be done there: nothing to balance."""
    tasks = [
        {"task": f"T{stage}", "product": product, "stage": f"S{stage}", "time": time}
        for product, own in times.items()
        for stage, time in enumerate(own, 1)
        if time
    ]
    stages = [{"machines": count, "buffer": buffer} for count in machines]
    return plant(tasks, stages, dict.fromkeys(times, 1))


def random_plant(seed, *, stages=3, machines=2, buffers=(0,), restrictions=False):
    """Up to 3 units and 4 tasks, in long form. The products order their tasks differently."""
    rng = random.Random(seed)
    demand = rng.choice([{"A": 1, "B": 1, "C": 1}] * 3 + [{"A": 2, "B": 1}, {"A": 1, "B": 1}, {"A": 1}])
    line = [
        {
            "machines": rng.randint(1, machines),
            "buffer": rng.choice(buffers),
            "space": rng.randint(4, 9),
        }
        for _ in range(rng.choice([stages, stages, stages - 1]))
    ]
    rows = []
    for product in demand:
        own = rng.sample("1234", rng.randint(1, 4))
        for at, task in enumerate(own):
            common = {
                "task": task,
                "product": product,
                "predecessors": [t for t in own[:at] if rng.random() < 0.5],
            }
            if restrictions and at and rng.random() < 0.2:
                common["apart"] = [own[0]]
            elif restrictions and rng.random() < 0.3:
                common["group"] = "G"
            time = rng.randint(1, 9)
            for stage in [s for s in range(len(line)) if rng.random() < 0.9] or [0]:
                needs = {"time": time + rng.randint(0, 2), "space": rng.randint(1, 3)}
                rows.append(common | needs | {"stage": f"S{stage + 1}"})
    return plant(rows, line, demand)


def plant_with(features, rng):
    """Three products of three tasks on two stages, and its flags, with these features and those that they imply."""
    parallel = bool(features & {"PARALLEL", "FIXED_ROUTING"}) or (
        "OVERTAKING" in features and not features & {"BUFFERS", "MACHINE_BUFFERS"}
    )
    stages = [{"machines": count} for count in rng.sample([1 + parallel, rng.randint(1, 1 + parallel)], 2)]
    for stage in stages:
        stage["space"] = rng.randint(4, 6) if "SPACE" in features else None
    if "MACHINE_BUFFERS" in features:
        stages[1] |= {"buffer": None, "machine buffer": 1}
    elif "BUFFERS" in features:
        stages[1]["buffer"] = 1
    rows = []
    for product, task, stage in itertools.product("ABC", "123", ("S1", "S2")):
        row = {"task": task, "product": product, "stage": stage, "time": rng.randint(1, 9)}
        row["space"] = rng.randint(1, 3) if "UNEVEN_SPACE" in features else int(task)
        row["predecessors"] = ["1"] * (task == "3" and product == "A")
        row["group"] = "G" if "GROUPS" in features and product == "B" and task != "3" else None
        row["apart"] = ["2"] * ("APART" in features and product == "C" and task == "3")
        rows.append(row)
    routing = (
        "fixed" if "FIXED_ROUTING" in features else "free" if "OVERTAKING" in features else "round-robin"
    )
    return plant(rows, stages, dict.fromkeys("ABC", 1)), {
        "routing": routing,
        "same_stage": "SAME_STAGE" in features,
    }


def wider_plant(seed):
    """Four units and five tasks on three single stations: beyond brute force, but not beyond any proof."""
    rng = random.Random(seed)
    spaces = {(task, stage): rng.randint(1, 3) for task in "12345" for stage in ("S1", "S2", "S3")}
    rows = []
    for product in "ABC":
        own = sorted(rng.sample("12345", 4))
        for at, task in enumerate(own):
            before, time = [other for other in own[:at] if rng.random() < 0.4], rng.randint(1, 9)
            rows += [
                {"task": task, "product": product, "stage": stage, "predecessors": before}
                | {"time": time + rng.randint(0, 2), "space": spaces[task, stage]}
                for stage in ("S1", "S2", "S3")
            ]
    demand = dict.fromkeys("ABC", 1) | {rng.choice("ABC"): 2}
    return plant(rows, [{"space": rng.randint(5, 8)} for _ in range(3)], demand)
