"""Changeover times as tables. Products and families that no exception names share one row and column."""

from collections.abc import Sequence

import numpy as np

from taktline.plant.changeovers import Setup
from taktline.simulation.engine.records import Records
from taktline.simulation.engine.state import NEVER, NONE
from taktline.simulation.floor import state
from taktline.simulation.problem import Problem
from taktline.solving.kernels.compiling import Floats

_ONE, _ANOTHER = "\0one", "\0another"
"""Names that no row can hold."""


class Setups:
    """The products, then whatever else machines are set up for at first, then one that stands for nothing."""

    def __init__(self, problem: Problem, products: Sequence[str]) -> None:
        self._problem, rules = problem, problem.floor.changeovers
        firsts = [rules.initial.get(machine.name) for machine in problem.machines]
        self.names = list(dict.fromkeys([*products, *filter(None, firsts)]))
        numbers = {name: index for index, name in enumerate(self.names)}
        self.initial = [numbers[name] if name else NONE for name in firsts]
        setups = [rules.setup(name) for name in self.names] + [Setup(None, _ONE)]
        self.families = [setup.family for setup in setups]
        named = {name for row in rules.rows for name in (row.before, row.after) if name}
        kinds = [
            setup if setup.product in named else Setup(None, setup.family if setup.family in named else "")
            for setup in setups
        ]
        self._kinds = {kind: index for index, kind in enumerate(dict.fromkeys(kinds))}
        self.rows = state.Setup.zeros(len(setups))
        self.rows["kind"] = [self._kinds[kind] for kind in kinds]
        self.rows["family"] = np.unique(self.families, return_inverse=True)[1]

    def tables(self, machines: Records[state.Machine]) -> Floats:
        """One for each stage, and for each machine that has exceptions of its own. It tells each machine its table."""
        problem = self._problem
        special = {row.machine for row in problem.floor.changeovers.rows}
        places = [
            (stage.name, machine.name if machine.name in special else _ONE)
            for stage in problem.stages
            for machine in stage.machines
        ]
        numbers = {place: index for index, place in enumerate(dict.fromkeys(places))}
        machines["table"] = [numbers[place] for place in places]
        return np.array([self._table(*place) for place in numbers])

    def _table(self, stage: str, machine: str) -> Floats:
        """What-ifs and the candidates of `invest` ask for the same tables again."""
        known, key = self._problem.floor.tables, (stage, machine, *self._kinds)
        if key not in known:
            known[key] = np.array(
                [[self._times(stage, machine, old, new) for new in self._kinds] for old in self._kinds]
            )
        table: Floats = known[key]
        return table

    def _times(self, stage: str, machine: str, old: Setup, new: Setup) -> list[float]:
        """To another family, and within one. Where both families are named, only one of these can happen."""
        rules, shared = self._problem.floor.changeovers, old.family or new.family or _ONE
        pairs = [(old.family or _ONE, new.family or _ANOTHER), (shared, shared)]
        times = [
            rules.time(stage, machine, Setup(old.product, before), Setup(new.product, after))
            for before, after in (pairs[:1] if old.family and new.family else pairs)
        ]
        return [NEVER if time is None else float(time) for time in (times[0], times[-1])]
