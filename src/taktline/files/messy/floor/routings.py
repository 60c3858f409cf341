"""Routings: a row for each step of each product, or a row for each product with its steps side by side."""

import itertools
from collections.abc import Iterator, Sequence

from taktline.files.messy import figures, vocabulary
from taktline.files.messy.draft import Draft, Field, is_nothing, text_of
from taktline.files.messy.floor import rates, roles, setups
from taktline.files.messy.floor.block import (
    CLEAR,
    FAINT,
    POSSIBLE,
    SURE,
    Block,
    Proposal,
    filled_down,
    quoted,
)
from taktline.files.messy.floor.output import Output, firsts
from taktline.plant.errors import InputError
from taktline.plant.floor_records import Routing
from taktline.plant.place import Place
from taktline.plant.routes import flow_order
from taktline.plant.values import number


def propose(block: Block) -> Iterator[Proposal]:
    yield from _long(block)
    key = block.label("order", "product") or block.fields[0]
    places = [c for c in block.fields if roles.member_of(c.heading) == "machine" and c is not key]
    times = [c for c in block.all("time") if block.is_timed(c)]
    if len(places) == len(times) > 1 and all(
        p.index + 1 == t.index for p, t in zip(places, times, strict=True)
    ):
        label, why = "routings, with a machine and a time for each step", quoted(places[0], times[0])
        yield Proposal("routings", SURE + 1, label, why, lambda: side_by_side(block, key, places, times))


def _long(block: Block) -> Iterator[Proposal]:
    key = block.label("order", "product")
    key = (
        block.label("product")
        if key and block.context.knows("product", _texts(block.label("product")))
        else key
    )
    key = next((column for column in block.answers if block.role(column).name == "product"), key)
    place, work = block.label("stage", "station", "machine"), block.label("operation")
    time = block.one("time", holds=("figures", "clocks"))
    if not key and block.holds(block.fields[0]) == "text" and not block.role(block.fields[0]).name:
        key = block.fields[0]
    time = time or block.one("rate", holds=("figures",))
    if not time and len(strangers := block.unexplained("figures")) == 1:
        time = strangers[0]
    if not key or not time or not (place or work):
        return
    products, stages = filled_down(key), (place or work or key).texts()
    is_shared = len(set(stages)) < len(stages) and 1 < len(set(products)) < len(products)
    if len(set(products)) == len(products):
        strength = FAINT
    elif not block.role(key).name or block.role(time).name != "time":
        strength = POSSIBLE if is_shared else FAINT
    elif block.label("reason") or (block.one("date", "start", holds=("dates",)) and not block.label("step")):
        strength = POSSIBLE
    elif not place:
        strength = CLEAR if is_shared and block.role(key).name == "order" else FAINT
    elif work and block.holds(work) == "text" and block.role(key).name == "product":
        # A line's tasks for each model have these columns too, but more of them share a station.
        is_tasks = len(set(zip(products, stages, strict=True))) < len(stages) or "standard" in time.meanings(
            "tasks"
        )
        is_tasks = is_tasks or (vocabulary.means(key.name, "model") and block.role(place).name != "stage")
        strength = POSSIBLE if is_tasks or not is_shared else SURE + 2 * (block.role(place).name != "station")
    else:
        strength = SURE + 2 if is_shared else CLEAR
    columns = key, time
    why = quoted(key, place or work, time)
    yield Proposal("routings", strength, "routings, a row for each step", why, lambda: _make(block, *columns))


def _texts(column: Field | None) -> list[str]:
    return column.texts() if column else []


def _make(block: Block, key: Field, time: Field) -> list[Draft]:
    output, products = Output(block), filled_down(key)
    numbered = [c for c in block.all("step", "operation") if block.holds(c) == "figures"]
    step = numbered[0] if numbered else None
    ranks = {name: at for at, name in enumerate(dict.fromkeys(products))}
    steps = [figure or 0 for figure in step.rough()] if step else [0.0] * block.size
    rows = sorted(range(block.size), key=lambda at: (ranks[products[at]], steps[at]))
    stage, machine, stages = _places(block, products, step)
    draft = output.table("routings", rows)
    output.take(draft, "product", key, products)
    output.take(draft, "stage", stage, stages)
    output.take(draft, "machine", machine)
    output.take(draft, "time", time)
    rates.to_times(draft.own["time"], rates.minutes_for(output, [time]))
    output.used.update([step] if step else [])
    units = (c for c in block.all("unit") if all(vocabulary.unit_named(text_of(cell)) for cell in c.sample()))
    output.take(draft, "unit", next(units, None))
    _refuse_returns(block, [(at, products[at], stages[at], steps[at]) for at in rows])
    if machine:
        machines = output.table("machines", firsts(machine.texts()))
        output.take(machines, "machine", machine)
        output.take(machines, "stage", stage, stages)
    if setup := block.one("setup", holds=("figures", "clocks")):
        setups.add(output, setup, products, stages)
    _orders(output, key, products)
    return output.finish()


def _places(block: Block, products: list[str], step: Field | None) -> tuple[Field, Field | None, list[str]]:
    """The column of stages, that of machines, and each row's stage. A step with several machines is a stage."""
    stage, machine = block.label("stage", "station"), block.label("machine")
    work = block.label("operation")
    if machine and not stage and (shared := work or step):
        pairs = list(zip(products, shared.texts(), strict=True))
        if len(set(pairs)) < len(pairs):
            names = [f"Step {text}" if text.isdigit() else text for text in shared.texts()]
            if len(set(zip(machine.texts(), names, strict=True))) > len(set(machine.texts())):
                raise block.place.error(
                    f"this is a job shop, where a machine does different steps. {_FLOW_ONLY}"
                )
            return shared, machine, names
    stage, machine = (stage, machine) if stage else (machine or work, None)
    assert stage
    return stage, machine, stage.texts()


_FLOW_ONLY = "taktline plans flow lines, whose products may skip stages but all pass them in one order."


def _refuse_returns(block: Block, steps: Sequence[tuple[int, str, str, float]]) -> None:
    visits = [next(run) for _, run in itertools.groupby(steps, lambda step: step[1:3])]
    seen = set()
    for at, product, stage, _ in visits:
        if (product, stage) in seen:
            raise block.draft.at(at).error(
                f'this is a job shop: "{product}" comes back to "{stage}". {_FLOW_ONLY}'
            )
        seen.add((product, stage))


def _orders(output: Output, key: Field, products: list[str]) -> None:
    """An export of the orders' operations repeats each order's quantity and dates on all of its rows."""
    block = output.block
    columns = {"quantity": block.one("quantity", holds=("figures",))}
    columns |= {name: block.one(name) for name in ("release", "due", "weight")}
    if not any(columns.values()) and not (block.context.alone and block.role(key).name != "product"):
        return
    draft = output.table("orders", firsts(products))
    output.take(draft, "order", key, products)
    output.take(draft, "product", key, products)
    output.take(
        draft,
        "family",
        block.label("family") or next((c for c in block.all("product") if c is not key), None),
    )
    for name, column in columns.items():
        told = {pair for pair in zip(products, _texts(column), strict=False) if pair[1]}
        if column and len(told) > len(dict(told)):
            output.warn(
                f'"{column.label}" differs between the steps of one order, and that of its first row counts.'
            )
        output.take(draft, name, column)


def is_route(block: Block) -> bool:
    """Whether each row lists the machines that a job visits: all rows draw on the same few, once each."""
    rows = list(zip(*(column.texts() for column in block.fields[1:]), strict=True))
    visits = [[text for text in row if text] for row in rows]
    names = {text for row in visits for text in row}
    is_numbered = all(name.isdigit() and int(name) <= len(block.fields) for name in names)
    is_named = not any(figures.rough(name) is not None for name in names)
    is_few = 1 < len(names) <= len(block.fields) and len(rows) > 1 and (is_numbered or is_named)
    return is_few and all(len(set(row)) == len(row) for row in visits)


def side_by_side(block: Block, key: Field, places: list[Field], times: list[Field]) -> list[Draft]:
    """`places` and `times` have a column for each step. The places may come from another sheet."""
    output = Output(block)
    steps = [
        (at, name, f"M{text}" if text.isdigit() else text, time)
        for at, name in enumerate(key.texts())
        for place, time in zip(places, times, strict=True)
        if (text := text_of(place.cells[at])) and not is_nothing(time.cells[at])
    ]
    output.used.update([key, *places, *times])
    try:
        _refuse_returns(block, [(at, name, stage, 0) for at, name, stage, _ in steps])
        in_flow([(name, stage, block.draft.at(at)) for at, name, stage, _ in steps])
    except InputError as error:
        labels = {"steps": "set the machines aside, and take each step as a stage of a flow line"}
        block.reading.ask(block.place, getattr(error.messages[0], "cause", str(error)), "routes", labels)
        output.warn("this is a job shop. Its machines were set aside, so a plan holds only for a flow line.")
        draft = output.table("products")
        output.take(draft, "product", key)
        draft.add("demand", [1] * block.size)
        for at, time in enumerate(times, 1):
            output.take(draft, f"stage:Step {at}", time)
        return output.finish()
    draft = output.table("routings", [at for at, *_ in steps])
    output.take(draft, "product", key)
    output.put(draft, "stage", (stage for _, _, stage, _ in steps))
    output.put(draft, "time", (time.cells[at] for at, *_, time in steps), times[0])
    _orders(output, key, key.texts())
    return output.finish()


def in_flow(steps: Sequence[tuple[str, str, Place]]) -> list[str]:
    """The stages in flow order, from each step's product and stage. Raises InputError for a job shop."""
    return flow_order(
        [Routing(product=name, stage=stage, time=number(0), place=at) for name, stage, at in steps]
    )
