"""The report of a whole plan: an overview, then the steps' own sections."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from taktline.planning.borrowed import STEPS
from taktline.planning.plan import days, notes
from taktline.planning.plan.steps import Step, gaps_of, solved, steps_of
from taktline.plant.table import Table
from taktline.report import outline
from taktline.report.parts import Section, Summary, kind_of
from taktline.report.plan import orders, overview
from taktline.solving.result import Result

_MOST_DRAWN_DAYS = 7
"""Up to a week, each day's sequence is drawn. A month of them would bury the rest."""
_LONG_LIST = 60
"""Rows beyond which a table fills more than a printed page."""


def summary(result: Result) -> Summary:
    if "orders" in result.solution:
        table = orders.late_orders(result) or _steps(result, steps_of(result))
        return Summary("Plan", orders.headline(result), list(orders.figures(result)), table)
    table = overview.days_in_brief(result) or _steps(result, steps_of(result))
    return Summary("Plan", overview.headline(result), list(overview.figures(result)), table)


def sections(result: Result) -> Iterator[Section]:
    steps = steps_of(result)
    if "orders" in result.solution:
        yield from _on_the_clock(result, steps)
        return
    if by_day := overview.day_by_day(result, stays_full=bool(solved(steps, "balance", "design"))):
        yield by_day
    text = "Each step works on what the one before it decided."
    if any(step.result.measures.get("even_mix") for step in steps):
        text += " Every day was given the mix of the whole demand, for the sake of its sequence."
    yield Section("Steps", text, table=_steps(result, steps))
    busiest = _shown_day(steps)
    for step in (step for step in steps if step.day is None):
        yield from _own_sections(step)
    if busiest is not None:
        yield from _days(steps, busiest)


def export(result: Result) -> Table:
    """The launch order of all days or, without one, the plan of the first step."""
    steps = steps_of(result)
    if result.solution.get("orders"):
        return orders.export(result)
    if solved(steps, "sequence"):
        return _launch_order(steps)
    first = next((step.result for step in steps if step.result.solution), None)
    return kind_of(first).export(first) if first else _steps(result, steps)


def _on_the_clock(result: Result, steps: Sequence[Step]) -> Iterator[Section]:
    """The schedule comes first, since it has the last word. Of one that is in parts, the first is shown."""
    schedules = solved(steps, "schedule")
    if None not in schedules:  # A whole schedule lists its orders itself.
        yield from orders.sections(result)
    text = "The schedule decides which orders are late."
    if solved(steps, "allocate"):
        text += " The allocation is the coarser view: it counts hours by the day, and no waiting."
    yield Section("Steps", text, table=_steps(result, steps))
    first = next(iter(schedules), None)
    shown = [
        step for step in steps if step.day is None or (step.day == first and step.result.kind != "sequence")
    ]
    for step in sorted(shown, key=lambda step: step.result.kind != "schedule"):
        yield from _own_sections(step)
    if solved(steps, "sequence").keys() - {None}:
        yield Section("Launch order", table=_launch_order(steps), only="workbook")
    if first is not None:
        yield from _operations(steps)


def _steps(result: Result, steps: Sequence[Step]) -> Table:
    rows = [
        (own.kind, day, outline.status_words(own) or "done", outline.summary(own).headline)
        for own, day in steps
        if own.solution
    ]
    for key in ("failed", "skipped"):
        rows += [
            (verb, notes.on_days(names).removeprefix(" on ") or None, key, reason)
            for verb, names, reason in notes.merged(gaps_of(result, key))
        ]
    rows.sort(key=lambda row: STEPS.index(row[0]) if row[0] in STEPS else 0)
    if any(row[1] for row in rows):
        return Table("Steps", ["Step", "Day", "Status", "Answer"], rows)
    return Table("Steps", ["Step", "Status", "Answer"], [(row[0], *row[2:]) for row in rows])


def _own_sections(step: Step) -> Iterator[Section]:
    for section in outline.sections(step.result):
        if step.day is None:
            yield section
        else:
            yield replace(section, title=f"{'Day ' * step.day.isdigit()}{step.day} · {section.title}")


def _shown_day(steps: Sequence[Step]) -> str | None:
    """The day on which the what-ifs were tried, which is the busiest."""
    simulations = solved(steps, "simulate")
    tried = [day for day, own in simulations.items() if own.solution.get("what_ifs")]
    allocation = solved(steps, "allocate").get(None)
    if allocation is None:
        return None
    return tried[0] if len(tried) == 1 else days.Days(allocation).busiest()


def _days(steps: Sequence[Step], busiest: str) -> Iterator[Section]:
    """One day in full. The others have their sequence drawn, and their lists in the workbook."""
    others = [Step(own, day) for day, own in solved(steps, "sequence").items() if day != busiest]
    for step in (step for step in steps if step.day == busiest):
        for section in _own_sections(step):
            if not _is_long(section):
                yield section
    for step in others if len(others) < _MOST_DRAWN_DAYS else ():
        yield next(section for section in _own_sections(step) if section.only == "page")
    if solved(steps, "sequence"):
        yield Section("Launch order", table=_launch_order(steps), only="workbook")
    yield from _operations(steps)


def _operations(steps: Sequence[Step]) -> Iterator[Section]:
    operations = [
        {"day": day, **row}
        for day, own in solved(steps, "schedule").items()
        for row in own.solution["operations"]
    ]
    if operations:
        yield Section("Operations", table=Table.of_dicts("Operations", operations), only="workbook")


def _is_long(section: Section) -> bool:
    """A list of a day's units, which the workbook has for all days together."""
    return section.chart is None and section.table is not None and len(section.table.rows) > _LONG_LIST


def _launch_order(steps: Sequence[Step]) -> Table:
    rows = []
    for day, sequence in solved(steps, "sequence").items():
        colours = {product.id: product.colour for product in sequence.plant.products}
        ordered = any(not order.built for order in sequence.plant.orders)
        for position, unit in enumerate(days.launched(sequence), 1):
            colour = unit.colour or colours.get(unit.product or "")
            row = {"day": day, "position": position, "order": unit.id if ordered else None}
            row |= {"product": unit.product, "colour": colour}
            rows.append({key: cell for key, cell in row.items() if cell is not None})
    return Table.of_dicts("Launch order", rows)
