"""One history of a floor."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from taktline.plant.errors import InputError, listed
from taktline.plant.wording import duration
from taktline.simulation.engine.state import DOWN, NEVER, NONE, OFF
from taktline.simulation.floor import building
from taktline.simulation.floor.building import FloorBlueprint
from taktline.simulation.floor.events import advance
from taktline.simulation.floor.state import HOLDING, IN_WORK, SHIFT, WORKING
from taktline.simulation.run import HaltError, Outcome, Run
from taktline.solving.kernels.compiling import Floats, Ints


@dataclass(kw_only=True)
class FloorRun(Run):
    blueprint: FloorBlueprint

    def _advance(self, finished: int, launched: int, time: float, events: int) -> int:
        left = advance(self.line, finished, launched, time, events)
        if self.clock["halted"]:
            raise self._halt()
        return left

    def fork(self) -> Self:
        return replace(self, line=building.copy(self.line))

    @property
    def good(self) -> float:
        return int(self.clock["good"]) / self.blueprint.problem.floor.counted

    def states(self) -> Ints:
        states: Ints = self.line.machines["state"].astype(np.int64)
        now = self.clock["now"] / self.blueprint.ticks
        for index in np.flatnonzero(states == OFF):
            machine = self.blueprint.problem.machines[index]
            if machine.outages and machine.shifts.covers(now, now):
                states[index] = DOWN
        return states

    def holds(self) -> Ints:
        machines = self.line.machines
        return np.where(np.isin(machines["phase"], (WORKING, HOLDING)), machines["setup"].astype(int), -1)

    def spent(self) -> Floats:
        """An outage stops a machine as the end of a shift does, but within its shifts it counts as down."""
        machines, ticks, now = self.line.machines, self.blueprint.ticks, float(self.clock["now"])
        spent: Floats = self.line.spent.copy()
        spent[np.arange(len(spent)), machines["state"]] += now - machines["since"]
        for index, machine in enumerate(self.blueprint.problem.machines):
            if machine.outages:
                out = ticks * (machine.shifts.worked(now / ticks) - machine.working_time.worked(now / ticks))
                out = min(max(0.0, float(out)), spent[index, OFF])
                spent[index, [DOWN, OFF]] += (out, -out)
        return spent

    def outcome(self) -> Outcome:
        orders, ticks = self.line.orders, self.blueprint.ticks
        return Outcome(
            orders["start"] / ticks,
            orders["finish"] / ticks,
            orders["good"].copy(),
            self.line.stages["overdue"][:-1].copy(),
            int(self.clock["overfull"]),
        )

    def _halt(self) -> InputError:
        line, problem = self.line, self.blueprint.problem
        now = duration(self.clock["now"] / self.blueprint.ticks, problem.time_unit)
        when = f"The simulated line comes to a halt at time {now}"
        shifts = line.due[len(line.due) // 2 + SHIFT * len(line.machines) :][: len(line.machines)]
        over = np.flatnonzero((line.machines["off"] == 1) & (shifts == NEVER))
        if causes := list(dict.fromkeys(self._forbidden())):
            advice = "Run schedule, which finds an order that is allowed, and simulate its result."
            return HaltError(f"{when}: {'; '.join(causes[:3])}. {advice}")
        if len(over):
            names = listed([problem.machines[index].name for index in over])
            return HaltError(f"{when}: the shifts of {names} are over, and work is left. Add shifts.")
        return HaltError(f"{when}: its units wait for one another. Run schedule, and simulate its result.")

    def _forbidden(self) -> list[str]:
        """The changes that units wait for in vain."""
        line, problem, names = self.line, self.blueprint.problem, self.blueprint.setups.names
        units = line.units[: self.clock["fresh"]]
        waiting = units[(units["quantity"] > 0) & (units["where"] != IN_WORK)]
        found = []
        for at, product, order in dict.fromkeys(waiting[["stage", "product", "order"]].tolist()):
            stage = line.stages[at]
            able = [own for own in range(stage["first"], stage["last"]) if line.times[product, own] < NEVER]
            if able and all(self._is_never(line.machines[own], product) for own in able):
                machine, setup = problem.machines[able[0]].name, names[line.machines["setup"][able[0]]]
                whose = "" if order == NONE else f' for order "{list(problem.floor.orders)[order]}"'
                found.append(f'"{machine}" may never change from "{setup}" to "{names[product]}"{whose}')
        return found

    def _is_never(self, machine: Any, product: int) -> bool:
        if machine["setup"] in (NONE, product):
            return False
        old, new = self.line.setups[machine["setup"]], self.line.setups[product]
        times = self.line.changes[machine["table"], old["kind"], new["kind"]]
        return bool(times[int(old["family"] == new["family"])] == NEVER)
