"""What a new plan changes against the old one: for the orders, and for each machine's list."""

import functools
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from taktline.plant.table import Table
from taktline.report.parts import Figure, Section, without_blank_columns
from taktline.report.schedule.floor import Floor, Outcome
from taktline.report.schedule.notation import ForReading, ForSheets
from taktline.report.words import counted, series

_MOST_NAMED, _MOST_LISTED = 3, 12
"""Names in a sentence, and orders in a cell."""
_NEW_LIST, _NEW_TIMES = "needs a new list", "same order, new times"


class Move(NamedTuple):
    """An order that the old plan did not have, or finished at another time."""

    order: Outcome
    was: float | None

    @property
    def was_late(self) -> bool:
        """By today's due."""
        due = self.order.due
        return self.was is not None and due is not None and self.was > due and not _same(self.was, due)

    @property
    def became_late(self) -> bool:
        return self.order.late and self.was is not None and not self.was_late

    @property
    def shift(self) -> float | None:
        return None if self.was is None else self.order.finish - self.was

    @property
    def status(self) -> str:
        if self.was is None:
            return "new, LATE" if self.order.late else "new"
        if self.order.late:
            return "still late" if self.was_late else "now LATE"
        return "now on time" if self.was_late else "" if self.order.due is None else "still on time"


class MachineList(NamedTuple):
    machine: str
    verdict: str
    was: Sequence[str]
    now: Sequence[str]
    """The orders that are not over there by now."""


class Changes:
    def __init__(self, floor: Floor) -> None:
        self._floor = floor
        self._turns: Sequence[Mapping[str, Any]] = floor.solution["baseline"]

    @staticmethod
    def of(floor: Floor) -> "Changes | None":
        """None without an old plan of orders."""
        if not floor.solution.get("baseline"):
            return None
        return floor.findings.setdefault("changes", Changes(floor))  # type: ignore[no-any-return]

    @functools.cached_property
    def finishes(self) -> Mapping[str, float]:
        """By order of the old plan."""
        return {row["order"]: row["end"] for row in sorted(self._turns, key=lambda row: row["end"])}

    @functools.cached_property
    def moves(self) -> Sequence[Move]:
        """Those that became late first, then the new, then the furthest moved."""
        every = (Move(each, self.finishes.get(each.name)) for each in self._floor.outcomes.values())
        moved = [move for move in every if move.was is None or not _same(move.was, move.order.finish)]
        return sorted(moved, key=lambda move: (not move.became_late, -abs(move.shift or math.inf)))

    @functools.cached_property
    def cancelled(self) -> Sequence[str]:
        """One that the progress table has finished is no change."""
        finished = {row.order for row in self._floor.plant.progress}
        return [name for name in self.finishes if name not in self._floor.outcomes and name not in finished]

    @functools.cached_property
    def lists(self) -> Sequence[MachineList]:
        """Of the machines on which anything changes."""
        floor, found = self._floor, []
        for name, old in self._old_lists.items():
            new = [lot for lot in floor.lots[name] if lot.end > floor.now]
            was, now = [row["order"] for row in old], [lot.name for lot in new]
            if was != now:
                found.append(MachineList(name, _NEW_LIST, was, now))
            elif not all(_same(row["end"], lot.end) for row, lot in zip(old, new, strict=True)):
                found.append(MachineList(name, _NEW_TIMES, was, now))
        return sorted(found, key=lambda each: each.verdict != _NEW_LIST)

    @functools.cached_property
    def _old_lists(self) -> Mapping[str, Sequence[Mapping[str, Any]]]:
        """By machine: its turns in the old plan, but for those that are over."""
        floor, turns, cancelled = self._floor, defaultdict(list), set(self.cancelled)
        left = {
            (lot.name, lot.operations[0]["stage"])
            for lots in floor.lots.values()
            for lot in lots
            if lot.end > floor.now
        }
        over = {(lot.name, name) for name, lots in floor.lots.items() for lot in lots if lot.end <= floor.now}
        for row in self._turns:
            if (row["order"], row["stage"]) in left or (row["order"] in cancelled and row["end"] > floor.now):
                turns[row["stage"], row["machine"]].append(row)
        return {
            own.id: [row for row in turns[stage.id, number] if (row["order"], own.id) not in over]
            for stage, machines in zip(floor.line.stages, floor.line.machines, strict=True)
            for number, own in enumerate(machines, 1)
        }

    @property
    def _new_lists(self) -> list[str]:
        return [self._floor.name(each.machine) for each in self.lists if each.verdict == _NEW_LIST]

    def headline(self) -> str:
        if not (self.moves or self.cancelled or self.lists):
            return "Nothing changes against the old plan."
        moved = [move.order.name for move in self.moves if move.was is not None]
        new = [move.order.name for move in self.moves if move.was is None]
        late = [move.order.name for move in self.moves if move.became_late]
        moving = _clause(moved, "order", "moves", "move")
        worse = _clause(late, "order", "becomes late", "become late")
        clauses = [
            _clause(new, "order", "is new", "are new"),
            _clause(self.cancelled, "order", "is cancelled", "are cancelled"),
            f"{moving}, and {worse or 'none becomes late'}" if moved else "No order's finish moves",
            _clause(self._new_lists, "machine", _NEW_LIST, "need a new list") or f"No machine {_NEW_LIST}",
        ]
        return " ".join(f"{clause}." for clause in clauses if clause)

    def figures(self) -> list[Figure]:
        moved = [move for move in self.moves if move.was is not None]
        late = sum(move.became_late for move in moved)
        retimed = len(self.lists) - len(self._new_lists)
        return [
            Figure("Orders moved", f"{len(moved):,}", f"{late:,} now late" if late else ""),
            Figure(
                "New lists",
                f"{len(self._new_lists):,}",
                f"{counted(retimed, 'machine')} with new times only" if retimed else "",
            ),
        ]

    def sections(self) -> Iterator[Section]:
        floor = self._floor
        if self.moves or self.cancelled:
            text = "Those that are new, are cancelled, or finish at another time than in the old plan."
            yield Section("Orders that moved", text, table=self._orders(ForReading(floor)), only="page")
            yield Section("Orders that moved", table=self._orders(ForSheets(floor)), only="workbook")
        if self.lists:
            rows = [
                [self._floor.name(each.machine), each.verdict, *_from_the_difference(each)]
                for each in self.lists
            ]
            table = without_blank_columns(Table("", ["Machine", "Change", "Old list", "New list"], rows))
            text = (
                "A machine needs a new list where its orders, or their order, are not those of the old plan."
            )
            yield Section("Machines that change", text, table=table)

    def _orders(self, notation: ForReading) -> Table:
        header = [
            "Order",
            *map(notation.over_moments, ("Old finish", "New finish")),
            *map(notation.over_lengths, ("Later by", "Sooner by")),
            notation.over_moments("Due"),
            "Status",
        ]
        rows: list[list[object]] = [
            [
                move.order.name,
                *(notation.moment(time, closing=True) for time in (move.was, move.order.finish)),
                *(notation.length(by if by > 0 else None) for by in (move.shift or 0, -(move.shift or 0))),
                notation.moment(move.order.due, closing=True),
                move.status,
            ]
            for move in self.moves
        ]
        for name in self.cancelled:
            rows.append([name, notation.moment(self.finishes[name], closing=True), *[None] * 4, "cancelled"])
        return without_blank_columns(Table("", header, rows))


def _same(one: float, other: float) -> bool:
    """As nearly as a file holds its times."""
    return math.isclose(one, other, rel_tol=1e-8)


def _clause(names: Sequence[str], noun: str, singular: str, plural: str) -> str:
    if not names:
        return ""
    subject = series(names) if len(names) <= _MOST_NAMED else counted(len(names), noun)
    return f"{subject} {singular if len(names) == 1 else plural}"


def _from_the_difference(own: MachineList) -> list[str | None]:
    """The old and the new list, from the last order that both begin with."""
    if own.verdict != _NEW_LIST:
        return [None, None]
    pairs = enumerate(zip(own.was, own.now, strict=False))
    alike = next((at for at, (old, new) in pairs if old != new), min(len(own.was), len(own.now)))
    first = max(0, alike - 1)
    return [
        ", ".join(["…"] * (first > 0) + [*names[first : first + _MOST_LISTED]])
        + ", …" * (len(names) > first + _MOST_LISTED)
        or "nothing"
        for names in (own.was, own.now)
    ]
