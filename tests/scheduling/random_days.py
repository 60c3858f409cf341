"""Small random days, with any mix of the features."""

import random

import taktline

BEGIN = "2027-03-01 06:00"


def random_day(seed, *, most_orders=5, most_units=3, ugly=False):
    """The tables of a plant, and flags for `schedule`. Times are hours, so that work runs into breaks and nights."""
    rng = random.Random(seed)

    def sometimes(value, share=0.3):
        return value if rng.random() < share else None

    def time(most=4):
        return (
            round(rng.uniform(0, most), rng.randint(4, 15)) if ugly else rng.randint(rng.random() > 0.1, most)
        )

    stages = [{"stage": name, "machines": rng.choice([1, 1, 2])} for name in "ABC"[: rng.randint(1, 3)]]
    changes, waits = rng.random() < 0.6, rng.random() < 0.3
    for stage in stages:
        stage[rng.choice(["buffer", "buffer", "machine buffer"])] = sometimes(rng.randint(0, 2), 0.5)
        stage |= {"changeover": time(3), "minor changeover": sometimes(time(1))} if changes else {}
        stage |= {"transfer": sometimes(time(2)), "holds": sometimes(2, 0.15)}
        stage["max wait"] = sometimes((stage["transfer"] or 0) + rng.randint(0, 2), 0.6 * waits)
    machines = [
        (stage["stage"], f"{stage['stage']} {at + 1}") for stage in stages for at in range(stage["machines"])
    ]
    products = [{"product": name, "family": rng.choice("FG")} for name in "PQR"[: rng.randint(1, 3)]]
    names = [name for row in products for name in row.values()]
    routings = []
    for product in (row["product"] for row in products):
        for stage in [row for row in stages if rng.random() < 0.85] or stages[:1]:
            own = [name for at, name in machines if at == stage["stage"]]
            chosen = rng.sample(own, rng.randint(1, len(own))) if rng.random() < 0.3 else [None]
            routings += (
                {"product": product, "stage": stage["stage"], "machine": m, "time": time()} for m in chosen
            )
    orders = []
    for number in range(rng.randint(1, most_orders)):
        row = {"order": f"W{number}", "product": rng.choice(products)["product"]}
        row |= {"quantity": rng.choice([1, rng.randint(1, most_units)]), "release": sometimes(time(8), 0.2)}
        row |= {"due": sometimes(time(20), 0.7), "weight": sometimes(rng.choice([0, 0.5, 2, 3]))}
        orders.append(row | {"after": sometimes(f"W{rng.randrange(number)}", 0.15) if number else None})
    exceptions = {}
    for _ in range(rng.randint(0, 4) * changes):
        stage, machine = rng.choice(
            [(None, None), (rng.choice(machines)[0], None), (None, rng.choice(machines)[1])]
        )
        key = (stage, machine, sometimes(rng.choice(names), 0.7), sometimes(rng.choice(names), 0.7))
        exceptions[key] = sometimes("never", 0.15) or time()
    stop = time(10)
    tables = {
        "stages": stages,
        "products": products,
        "routings": routings,
        "orders": orders,
        "changeovers": [
            dict(zip(["stage", "machine", "from", "to", "time"], [*key, cost], strict=True))
            for key, cost in exceptions.items()
        ],
        "machines": [
            {"machine": name, "stage": stage, "set up for": rng.choice([*names, "none"])}
            for stage, name in machines
            if rng.random() < 0.2
        ],
        "outages": sometimes([{"machine": rng.choice(machines)[1], "from": stop, "to": stop + time()}]),
        "shifts": sometimes(_shifts(rng, stages)),
        "resources": sometimes(
            [_resource(rng, name, stages, products) for name in "XY"[: rng.randint(1, 2)]]
        ),
        "settings": {"time unit": "h", "begin": BEGIN},
    }
    flags = {"carrier": sometimes(rng.choice([2, "order"]))}
    return {name: rows for name, rows in tables.items() if rows}, flags


def _shifts(rng, stages):
    days = rng.choice([None, "Mon-Fri", "Mon, Wed", "2027-03-02, Thu-Sat"])
    shifts = [{"shift": "Day", "days": days, "from": "06:00", "to": "16:00", "breaks": "10:00-11:00"}]
    if rng.random() < 0.4:
        shifts.append({"shift": "Late", "from": "12:00", "to": "02:00", "stage": rng.choice(stages)["stage"]})
    return shifts


def _resource(rng, name, stages, products):
    return {
        "resource": name,
        "count": rng.choice([1, 1, 2]),
        "for": rng.choice(["changeover", "work", "changeover, work"]),
        "stages": rng.choice([None, rng.choice(stages)["stage"]]),
        "families": rng.choice([None, rng.choice(products)["family"]]),
    }


def random_plant(seed, **sizes):
    tables, flags = random_day(seed, **sizes)
    return taktline.read(tables), flags
