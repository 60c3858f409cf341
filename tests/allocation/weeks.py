"""Small plants, and every plan that they have, scored without any of the product's code."""

import itertools
import random
from fractions import Fraction

QUICK = {"threads": 1, "iterations": 2_000}


def week(demands, times, days=2, machines=1, **tables):
    """Products A, B … on one stage, with times in hours."""
    return {
        "products": [
            {"product": name, "demand": demand, "Work": time}
            for name, demand, time in zip("ABCDEFGH", demands, times, strict=False)
        ],
        "stages": [{"stage": "Work", "machines": machines}],
        "settings": {"time unit": "h"} | ({} if "calendar" in tables else {"days": days}),
        **tables,
    }


def random_week(seed, reassign=False):
    """Unequal machines and days, short lots, skipped stages and at times a closed day."""
    draw = random.Random(seed)
    stages = ["S", "T", "U"][: draw.randint(1 + reassign, 3)]
    lot = draw.choice([1, 4, 10])
    products = [
        {"product": name, "demand": draw.randint(1, 3 * lot)}
        | {stage: draw.choice([None, *range(1, 9), 2.5]) for stage in stages}
        for name in "ABCD"[: draw.randint(2, 3 if reassign else 4)]
    ]
    products[0][stages[0]] = draw.randint(1, 9)
    machines = [
        {"machine": f"{stage}{number}", "stage": stage, "rate": draw.choice([3, 4, 7.5])}
        for stage in stages
        for number in range(draw.randint(1, 2))
    ]
    for machine in draw.sample(machines, 2) if reassign else ():
        machine["can do"] = [draw.choice([stage for stage in stages if stage != machine["stage"]])]
    hours = draw.choice([[8, 8], [8, 6], [7.5, 0, 8], [8, 8, 8], [8, 4, 8]][: 3 if reassign else 5])
    return {
        "products": products,
        "stages": [{"stage": stage} for stage in stages],
        "machines": machines,
        "calendar": [{"day": number + 1, "hours": length} for number, length in enumerate(hours)],
        "settings": {"lot": lot},
    }


def every_score(plant, only=None):
    """The objectives of every valid plan, or `only` of the one with these days of a result."""
    hours = [Fraction(day["hours"]) for day in plant["calendar"] if day["hours"]]
    stages = [stage["stage"] for stage in plant["stages"]]
    products, machines = plant["products"], plant["machines"]
    placings = {}
    for places in itertools.product(*([row["stage"], *row.get("can do", [])] for row in machines)):
        pairs = list(zip(machines, places, strict=True))
        rates = [sum(Fraction(row["rate"]) for row, at in pairs if at == stage) for stage in stages]
        placings[places] = (rates, sum(row["stage"] != at for row, at in pairs))
    splits = [_splits(row["demand"], plant["settings"]["lot"], len(hours)) for row in products]
    choices = [placings.values()] * len(hours)
    if only:
        only = [day for day, row in zip(only, plant["calendar"], strict=True) if row["hours"]]
        splits = [[[day["quantities"].get(row["product"], 0) for day in only]] for row in products]
        choices = [
            [placings[tuple(day["machines"].get(row["machine"], row["stage"]) for row in machines)]]
            for day in only
        ]
    for mix in itertools.product(*splits):
        days = list(zip(*mix, strict=True))
        work = [
            [
                sum(units * Fraction(row[stage] or 0) for units, row in zip(day, products, strict=True))
                * (max(hours) / length)
                for stage in stages
            ]
            for day, length in zip(days, hours, strict=True)
        ]
        for placed in itertools.product(*choices):
            cells = [
                list(zip(amounts, rates, strict=True))
                for amounts, (rates, _) in zip(work, placed, strict=True)
            ]
            if any(amount and not rate for day in cells for amount, rate in day):
                continue
            peaks = [
                max(amount and amount / rate for amount, rate in stage) for stage in zip(*cells, strict=True)
            ]
            yield {
                "makespan": max(peaks),
                "moves": sum(moves for _, moves in placed),
                "types": max(sum(map(bool, day)) for day in days),
                "loads": sum(peak * peak for peak in peaks),
            }


def _splits(demand, lot, days):
    sizes = [lot] * (demand // lot) + [demand % lot]
    return {
        tuple(sum(size for size, at in zip(sizes, chosen, strict=True) if at == day) for day in range(days))
        for chosen in itertools.product(range(days), repeat=len(sizes))
    }
