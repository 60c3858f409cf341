"""Following a schedule."""

import random

import pytest

import taktline
from tests.simulation.lines import machine, saved, simulate


def random_schedule(chance, period):
    """Any valid schedule: with idle time, holding, overtaking and visits of no length. It may wrap around a period."""
    kinds = [{}, {"buffer": 0}, {"buffer": 1}, {"buffer": 2}, {"machine buffer": 1}]
    stages = [
        {"stage": f"S{at}", "machines": chance.randint(1, 3), **chance.choice(kinds)}
        for at in range(chance.randint(1, 4))
    ]
    shifts = range(-6 * period, 7 * period, period) if period else [0]
    products, operations, held, queued = [], [], {}, {}

    def fits(row, stage, arrival):
        place = (stage["stage"], row["machine"] if "machine buffer" in stage else 0)
        places = stage.get("buffer", stage.get("machine buffer", 99))
        waits = [*queued.get(place, []), *((arrival + by, row["start"] + by) for by in shifts)]
        return (
            row["leave"] - row["start"] <= (period or 99)
            and not any(
                start < row["leave"] and row["start"] < leave
                for start, leave in held.get((stage["stage"], row["machine"]), [])
            )
            and all(
                sum(start <= time < end for start, end in waits) <= places
                for time in range(arrival, row["start"])
            )
        ), place

    for attempt in range(150):
        name, rows, time = f"P{len(products)}", [], chance.randint(0, period or attempt // 8)
        for stage in [stage for stage in stages if chance.random() < 0.8] or stages:
            start = time + (chance.choice([0, 0, 1, 3]) if rows else 0)
            end = start + chance.choice([0, 0, 1, 2, 3] if products else [1, 2])
            row = {
                "unit": len(products) + 1,
                "product": name,
                "stage": stage["stage"],
                "start": start,
                "end": end,
            }
            row |= {
                "leave": end + chance.choice([0, 0, 0, 2]),
                "machine": chance.randint(1, stage["machines"]),
            }
            rows.append((row, time, *fits(row, stage, time)))
            time = row["leave"]
        rows[-1][0]["leave"] = rows[-1][0]["end"]
        if all(fit for _, _, fit, _ in rows):
            products.append(
                {"product": name, "demand": 1}
                | {f"stage:{row['stage']}": row["end"] - row["start"] for row, *_ in rows}
            )
            for row, arrival, _, place in rows:
                operations.append(row)
                held.setdefault((row["stage"], row["machine"]), []).extend(
                    (row["start"] + by, row["leave"] + by) for by in shifts
                )
                queued.setdefault(place, []).extend((arrival + by, row["start"] + by) for by in shifts)
    return {"stages": stages, "products": products}, operations


def in_thirds(tables, operations):
    """The same schedule in times that binary numbers cannot hold."""
    for product in tables["products"]:
        product |= {key: f"{time}/3" for key, time in product.items() if key.startswith("stage:")}
    for row in operations:
        row |= {key: row[key] / 3 + 0.1 for key in ("start", "end", "leave")}


@pytest.mark.parametrize("seed", range(60))
def test_any_schedule_gives_its_own_makespan_and_flow_time(seed):
    """The mean flow time is right only if every single unit is on time."""
    tables, operations = random_schedule(random.Random(seed), 0)
    if seed % 2:
        in_thirds(tables, operations)
    measures = simulate(saved("schedule", tables, {"operations": operations, "period": None})).measures
    units = [
        [row for row in operations if row["unit"] == unit + 1] for unit in range(len(tables["products"]))
    ]
    assert measures["makespan"] == pytest.approx(max(row["leave"] for row in operations), rel=1e-12)
    assert measures["flow_time"] * len(units) == pytest.approx(
        sum(rows[-1]["leave"] - rows[0]["start"] for rows in units)
    )


@pytest.mark.parametrize("seed", range(40))
def test_any_periodic_schedule_gives_its_own_period(seed):
    tables, operations = random_schedule(random.Random(seed), 7)
    if seed % 2:
        in_thirds(tables, operations)
    if seed % 4 < 2 and not any("machine buffer" in stage for stage in tables["stages"]):
        operations = [row | {"machine": None} for row in operations]
    period = 7 / 3 if seed % 2 else 7
    measures = simulate(
        saved("schedule", tables, {"operations": operations, "period": period, "runs": 1})
    ).measures
    units = [
        [row for row in operations if row["unit"] == unit + 1] for unit in range(len(tables["products"]))
    ]
    assert measures["period"] == pytest.approx(period, rel=1e-10)
    assert measures["flow_time"] * len(units) == pytest.approx(
        sum(rows[-1]["leave"] - rows[0]["start"] for rows in units)
    )


@pytest.mark.parametrize("seed", range(30))
@pytest.mark.parametrize("dispatch", ["static", "dynamic"])
def test_no_schedule_deadlocks_or_overfills_when_things_go_wrong(seed, dispatch):
    tables, operations = random_schedule(random.Random(seed), 0)
    for stage in tables["stages"]:
        stage |= {"mtbf": 9, "mttr": 3, "distribution": "exponential" if seed % 2 else None}
    result = simulate(
        saved("schedule", tables, {"operations": operations}), dispatch=dispatch, replications=4
    )
    assert result.measures["makespan"] >= max(row["start"] for row in operations if row["stage"] == "S0")
    assert all(
        row["places"] is None or row["max_queue"] <= row["places"] for row in result.solution["buffers"]
    )


def two_machines(**tables):
    """Units of 4 go in turn to two machines, one every 2."""
    plant = {
        "stages": [{"stage": "S", "machines": 2}],
        "products": [{"product": "A", "demand": 20, "S": 4}],
        **tables,
    }
    operations = [
        {
            "unit": at + 1,
            "product": "A",
            "stage": "S",
            "machine": at + 1,
            "start": 2 * at,
            "end": 2 * at + 4,
            "leave": 2 * at + 4,
        }
        for at in range(2)
    ]
    return saved("schedule", plant, {"operations": operations, "period": 4, "runs": 10})


@pytest.mark.parametrize(("dispatch", "makespan"), [("static", 54), ("dynamic", 52)])
def test_launches_slow_by_the_ratio_of_the_periods(dispatch, makespan):
    """With one machine of two for 20, the period doubles, and the launches fall 10 behind.

    The first rerouted unit waits 2. Under static dispatch its machine never makes that up.
    """
    assert simulate(two_machines(), dispatch=dispatch).measures["makespan"] == 42
    result = simulate(two_machines(outages=[{"machine": "S 1", "from": 8, "to": 28}]), dispatch=dispatch)
    assert result.measures["makespan"] == makespan
    assert machine(result, "S 2")["max_queue"] <= 1


def test_launches_stop_while_a_whole_stage_is_down():
    outages = [{"machine": name, "from": 9, "to": 109} for name in ("S 1", "S 2")]
    result = simulate(two_machines(outages=outages))
    assert (result.measures["makespan"], machine(result, "S 1")["max_queue"]) == (142, 0)


def test_static_keeps_a_bad_choice_of_machine_and_dynamic_does_not():
    """The plan has both units on one machine, with times that are half of the plant's."""
    plant = {"stages": [{"stage": "S", "machines": 2}], "products": [{"product": "A", "demand": 2, "S": 10}]}
    rows = [
        {"unit": at + 1, "product": "A", "stage": "S", "machine": 1, "start": 5 * at, "end": 5 * at + 5}
        for at in range(2)
    ]
    schedule = saved("schedule", plant, {"operations": rows})
    assert simulate(schedule).measures["makespan"] == 20
    assert simulate(schedule, dispatch="dynamic").measures["makespan"] == 15


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"machine": 3}, "does not exist"),
        ({"stage": "T"}, "one operation at each stage"),
        ({"start": "soon"}, "entry 1"),
        ({"product": "Z"}, '"Z"'),
    ],
)
def test_an_edited_schedule_is_refused_with_the_cause(change, words):
    document = two_machines().to_dict()
    document["solution"]["operations"][0] |= change
    with pytest.raises(taktline.InputError, match=words):
        simulate(document)


@pytest.mark.parametrize("routing", ["free", "round-robin", "fixed"])
@pytest.mark.parametrize(
    ("example", "mode", "measure"), [("smt-line", "cyclic", "makespan"), ("two-stages", "periodic", "period")]
)
def test_the_schedule_verb_keeps_its_promise(example, mode, measure, routing):
    schedule = taktline.schedule(
        taktline.example(example), mode=mode, routing=routing, buffer=1, iterations=2, threads=1
    )
    assert simulate(schedule).measures[measure] == pytest.approx(schedule.value(measure), rel=1e-12)


def test_wittrocks_outage():
    """His figures 2 and 3: no buffer of 25 fills, and dynamic routing clears the third robot's queue sooner."""
    schedule = taktline.schedule(taktline.example("card-line-outage"), mode="periodic", method="ffll")
    cleared = {}
    for dispatch in ("static", "dynamic"):
        result = simulate(schedule, dispatch=dispatch)
        assert 3 < max(row["max_queue"] for row in result.solution["machines"]) < 25
        queues = result.solution["queues"]
        samples = zip(queues["times"], queues["waiting"]["MODULE 3"], strict=True)
        cleared[dispatch] = next(time for time, length in samples if time > 15_000 and length <= 3)
    assert cleared["dynamic"] < cleared["static"]


def test_settings_that_a_schedule_was_made_with_do_not_undo_it():
    """The plant's settings are the defaults of simulate too, but the schedule has its own buffers and times."""
    tables = simulate(taktline.example("two-stages")).to_dict()["plant"]
    plant = taktline.read(tables | {"settings": {"sequence": "M1,M2,M3", "buffer": 5}})
    result = simulate(taktline.schedule(plant, mode="periodic", buffer=0, iterations=100, threads=1))
    assert (result.solution["dispatch"], result.solution["buffers"][1]["places"]) == ("static", 0)
    assert result.measures["period"] == 8
