"""Small lines for the tests."""

import random

import taktline

MODES = ("free", "cyclic", "cyclic-batch", "periodic")
ROUTINGS = ("free", "round-robin", "fixed")


def line(times, machines=None, demand=None, buffer=None, machine_buffer=None, **tables):
    """Products A, B … with a row of times each, on stages S1, S2 …"""
    stages = [f"S{number + 1}" for number in range(len(times[0]))]
    return taktline.read(
        stages=[
            {"stage": name, "machines": count, "buffer": buffer, "machine buffer": machine_buffer}
            for name, count in zip(stages, machines or [1] * len(stages), strict=True)
        ],
        products=[
            {"product": name_of(index), "demand": demand[index] if demand else 1}
            | dict(zip(stages, row, strict=True))
            for index, row in enumerate(times)
        ],
        **tables,
    )


def name_of(index):
    return chr(65 + index) if index < 26 else f"P{index}"


def random_times(seed, units, stages, least=1, most=99):
    rng = random.Random(seed)
    return [[rng.randint(least, most) for _ in range(stages)] for _ in range(units)]


def random_line(seed, most_units=5, most_stages=3, written=lambda time: time):
    """Any mix of parallel and unequal machines, buffers, skipped stages, zero times, and others as `written`."""
    rng = random.Random(seed)
    stages, machines = [], []
    for name in (f"S{number + 1}" for number in range(rng.randint(1, most_stages))):
        kind = rng.choice(["buffer"] * 5 + ["machine buffer"])
        stages.append(
            {
                "stage": name,
                "machines": rng.choice([1, 1, 2, 2, 3]),
                kind: rng.choice([0, 0, 1, 2, None]),
            }
        )
        if rng.random() < 0.1:
            stages[-1]["rate"] = 3600
            machines.append({"machine": f"{name} 1", "rate": 1800})
    odd = rng.choice([[], [], [None, None], [0, 0], [None, 0]])
    runs = rng.choice([1, 1, 2])
    left, products = rng.randint(2, most_units) // runs, []
    while left:
        count = min(left, rng.choice([1, 1, 1, 2]))
        times = {stage["stage"]: rng.choice([*odd, 1, 2, 3, 5, 8, 9]) for stage in stages}
        times = {stage: time and written(time) for stage, time in times.items()}
        if any(time is not None for time in times.values()):
            products.append({"product": name_of(len(products)), "demand": count * runs, **times})
            left -= count
    return taktline.read(stages=stages, products=products, **({"machines": machines} if machines else {}))
