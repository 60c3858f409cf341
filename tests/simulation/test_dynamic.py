"""The kernel against a plain simulator that shares no code with it, and against cases done by hand."""

import math
import random
from dataclasses import dataclass, field

import pytest

import taktline
from tests.simulation.lines import machine, serial, simulate


@dataclass(eq=False)
class Machine:
    name: str
    outage: tuple
    unit: list | None = None
    left: float = 0
    ended: float = 0
    emptied: float = 0
    queue: list = field(default_factory=list)
    spent: dict = field(default_factory=lambda: dict.fromkeys(("busy", "blocked", "starved", "down"), 0))


class PlainLine:
    """A unit is its list of (stage, time) still to do. Every rule is tried again after every event."""

    def __init__(self, stages, units, outages):
        self.now, self.launch_wanted, self.units, self.stages = 0, 0, units, stages
        self.entrance = min(unit[0][0] for unit in units)
        self.shared = [[] for _ in stages]
        names = [[f"{row['stage']} {at + 1}" for at in range(row["machines"])] for row in stages]
        self.banks = [[Machine(name, outages.get(name, (0, 0))) for name in bank] for bank in names]
        self.machines = [own for bank in self.banks for own in bank]

    def is_down(self, own):
        return own.outage[0] <= self.now < own.outage[1]

    def put(self, unit):
        stage, time = unit[0]
        row, working = self.stages[stage], [own for own in self.banks[stage] if not self.is_down(own)]
        if free := [own for own in working if own.unit is None]:
            best = min(free, key=lambda own: max(own.emptied, own.outage[1] * (own.outage[1] <= self.now)))
            best.unit, best.left = unit, time
            return True
        if stage == self.entrance:
            return False
        if row.get("machine buffer") is None:
            queues = [self.shared[stage]] if len(self.shared[stage]) < row.get("buffer", math.inf) else []
        else:
            ranked = sorted(
                working or self.banks[stage], key=lambda own: own.left + sum(u[0][1] for u in own.queue)
            )
            queues = [own.queue for own in ranked if len(own.queue) < row["machine buffer"]]
        if queues:
            queues[0].append(unit)
        return bool(queues)

    def move_one(self):
        for stage, bank in reversed(list(enumerate(self.banks))):
            for own in bank:
                if own.unit is None and not self.is_down(own) and (queue := own.queue or self.shared[stage]):
                    own.unit = queue.pop(0)
                    own.left = own.unit[0][1]
                    return True
            done = [own for own in self.machines if own.unit and not own.left]
            wanting = [(own.ended, own) for own in done if own.unit[1:] and own.unit[1][0] == stage]
            if self.units and self.units[0][0][0] == stage:
                wanting.append((self.launch_wanted, None))
            if wanting:
                _, first = min(wanting, key=lambda pair: (pair[0], pair[1] is None))
                if first is None and self.put(self.units[0]):
                    self.units, self.launch_wanted = self.units[1:], self.now
                    return True
                if first is not None and self.put(first.unit[1:]):
                    first.unit, first.emptied = None, self.now
                    return True
        return False

    def run(self):
        while True:
            for own in self.machines:
                if own.unit and not own.left and len(own.unit) == 1:
                    own.unit, own.emptied = None, self.now
            while self.move_one():
                pass
            if not (self.units or any(own.unit or own.queue for own in self.machines) or any(self.shared)):
                return self
            changes = [time for own in self.machines for time in own.outage if time > self.now]
            ends = [self.now + own.left for own in self.machines if own.left and not self.is_down(own)]
            later = min(changes + ends)
            for own in self.machines:
                state = (
                    "down"
                    if self.is_down(own)
                    else "busy"
                    if own.left
                    else "blocked"
                    if own.unit
                    else "starved"
                )
                own.spent[state] += later - self.now
                if state == "busy":
                    own.left, own.ended = own.left - (later - self.now), later
            self.now = later


@pytest.mark.parametrize("seed", range(60))
def test_random_lines_agree_with_a_plain_simulator(seed):
    """Times are large random integers, so that no two events tie. Stages with machine buffers do not fail."""
    chance = random.Random(seed)
    buffers = [{}, {"buffer": 0}, {"buffer": 1}, {"buffer": 2}, {"machine buffer": 1}, {"machine buffer": 3}]
    stages = [
        {"stage": f"S{at}", "machines": chance.randint(1, 3), **chance.choice(buffers)}
        for at in range(chance.randint(1, 4))
    ]
    routes = [[at for at in range(len(stages)) if chance.random() < 0.8] or [0] for _ in range(30)]
    units = [[(at, chance.randint(10**6, 10**7)) for at in route] for route in routes]
    outages = {f"{stages[0]['stage']} 1": (10**12, 10**12 + 1)} | {
        f"{row['stage']} 1": (start := chance.randint(1, 10**7), start + chance.randint(1, 3 * 10**7))
        for row in stages
        if "machine buffer" not in row and chance.random() < 0.5
    }
    plant = taktline.read(
        stages=stages,
        products=[
            {"product": f"P{n}", "demand": 1, **{f"stage:S{at}": time for at, time in unit}}
            for n, unit in enumerate(units)
        ],
        outages=[{"machine": name, "from": start, "to": end} for name, (start, end) in outages.items()],
    )
    plain, result = PlainLine(stages, units, outages).run(), simulate(plant)
    assert result.measures["makespan"] == plain.now
    for own in plain.machines:
        assert {state: machine(result, own.name)[state] * plain.now for state in own.spent} == pytest.approx(
            own.spent
        )


def test_first_finished_first_gives_lopes_a_period_of_10():
    """Section 4.2 of Lopes et al.: the first set is out at 13 and the third at 33."""
    plant = taktline.example("two-stages")
    for units, makespan in ((None, 13), (9, 33)):
        measures = simulate(plant, sequence="M1,M2,M3", dispatch="dynamic", units=units).measures
        assert (measures["period"], measures["makespan"], measures["throughput"]) == (10, makespan, 0.3)


def test_an_interrupted_unit_resumes():
    """Ten units of 5, and a stop from 12 to 22 in the middle of the third."""
    result = simulate(serial([5], demand=10, outages=[("S1 1", 12, 22)]))
    assert result.measures["makespan"] == 60
    assert machine(result, "S1 1")["down"] == pytest.approx(1 / 6)


def test_outages_that_overlap_count_once():
    result = simulate(serial([5], demand=10, outages=[("S1 1", 12, 22), ("S1", 15, 30), ("S1 1", 30, 32)]))
    assert result.measures["makespan"] == 70


def test_a_unit_that_ends_as_an_outage_begins_is_finished():
    assert simulate(serial([5], demand=2, outages=[("S1 1", 10, 99)])).measures["makespan"] == 10


def test_no_unit_starts_on_a_machine_that_is_down_from_the_start():
    assert simulate(serial([5], demand=2, machines=2, outages=[("S1 1", 0, 99)])).measures["makespan"] == 10


def test_units_that_wait_for_a_failed_machine_go_to_the_other():
    """By 5 each machine of S2 has one unit and one waiting. The first machine keeps only the one that it has."""
    plant = serial([1, 10], demand=4, machines=[1, 2], machine_buffer=[None, 5], outages=[("S2 1", 5, 105)])
    assert simulate(plant).measures["makespan"] == 111


def test_blocking_and_the_little_law():
    """The first stage waits 2 of every 3 for the second, so two units are always in the line."""
    result = simulate(serial([1, 3], demand=5, buffer=0))
    assert machine(result, "S1 1")["blocked"] == pytest.approx(2 / 3)
    assert [result.measures[name] for name in ("period", "makespan", "wip", "flow_time")] == [3, 16, 2, 6]


def test_a_queue_that_grows_for_ever_is_told_for_the_demand_alone():
    """When the tenth unit leaves the first stage at 10, the second has begun five."""
    result = simulate(serial([1, 2], demand=10))
    assert (result.measures["throughput"], result.measures["makespan"]) == (0.5, 21)
    assert machine(result, "S2 1")["max_queue"] == 5
    assert any("pile up" in warning for warning in result.warnings)


def test_memory_is_capped_when_a_queue_grows():
    result = simulate(serial([1, 10], demand=400_000))
    assert result.measures["makespan"] == 4_000_001
    assert machine(result, "S2 1")["max_queue"] <= 2**17


def test_decimal_times_add_up_exactly():
    assert simulate(serial([0.1, 0.2], demand=1000, buffer=0)).measures["makespan"] == 200.1


def test_machines_of_unequal_rate():
    """60 and 120 operations an hour, at one operation a unit, make 180 an hour."""
    plant = taktline.read(
        stages=[{"stage": "S", "machines": 2, "rate": 60}],
        machines=[{"machine": "S 2", "rate": 120}],
        products=[{"product": "A", "demand": 3, "S": 1}],
    )
    measures = simulate(plant).measures
    assert (measures["throughput"] * 3600, measures["makespan"]) == (pytest.approx(180), 60)


def test_carriers_are_counted_and_take_longer():
    plant = taktline.read(
        stages=[{"stage": "S"}], products=[{"product": "A", "demand": 8, "S": 5}], settings={"carrier": 4}
    )
    measures = simulate(plant).measures
    assert (measures["units"], measures["period"], measures["makespan"]) == (2, 20, 40)
