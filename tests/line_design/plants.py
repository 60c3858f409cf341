"""Small plants for the tests."""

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
    chance = random.Random(seed)
    demand = chance.choice([{"A": 1, "B": 1, "C": 1}] * 3 + [{"A": 2, "B": 1}, {"A": 1, "B": 1}, {"A": 1}])
    line = [
        {
            "machines": chance.randint(1, machines),
            "buffer": chance.choice(buffers),
            "space": chance.randint(4, 9),
        }
        for _ in range(chance.choice([stages, stages, stages - 1]))
    ]
    rows = []
    for product in demand:
        own = chance.sample("1234", chance.randint(1, 4))
        for at, task in enumerate(own):
            common = {
                "task": task,
                "product": product,
                "predecessors": [t for t in own[:at] if chance.random() < 0.5],
            }
            if restrictions and at and chance.random() < 0.2:
                common["apart"] = [own[0]]
            elif restrictions and chance.random() < 0.3:
                common["group"] = "G"
            time = chance.randint(1, 9)
            for stage in [s for s in range(len(line)) if chance.random() < 0.9] or [0]:
                needs = {"time": time + chance.randint(0, 2), "space": chance.randint(1, 3)}
                rows.append(common | needs | {"stage": f"S{stage + 1}"})
    return plant(rows, line, demand)


def wider_plant(seed):
    """Four units and five tasks on three single stations: beyond brute force, but not beyond any proof."""
    chance = random.Random(seed)
    spaces = {(task, stage): chance.randint(1, 3) for task in "12345" for stage in ("S1", "S2", "S3")}
    rows = []
    for product in "ABC":
        own = sorted(chance.sample("12345", 4))
        for at, task in enumerate(own):
            before, time = [other for other in own[:at] if chance.random() < 0.4], chance.randint(1, 9)
            rows += [
                {"task": task, "product": product, "stage": stage, "predecessors": before}
                | {"time": time + chance.randint(0, 2), "space": spaces[task, stage]}
                for stage in ("S1", "S2", "S3")
            ]
    demand = dict.fromkeys("ABC", 1) | {chance.choice("ABC"): 2}
    return plant(rows, [{"space": chance.randint(5, 8)} for _ in range(3)], demand)
