"""The line itself: its stages, with or without one product's times, its machines and crews, and its progress."""

from collections.abc import Iterator

from taktline.files.messy.draft import Draft
from taktline.files.messy.floor.block import CLEAR, FAINT, POSSIBLE, SURE, Block, Proposal, is_unique, quoted
from taktline.files.messy.floor.output import Output, firsts

_COLUMNS = {"machines": "count", "changeover": "setup"}
_COLUMNS |= {name: name for name in ("buffer", "cv", "availability", "mtbf", "mttr", "scrap", "transfer")}
"""The role of each column of the stages."""
ONLY_PRODUCT = "Product"


def propose(block: Block) -> Iterator[Proposal]:
    yield from _stages(block)
    order, stage, done = (
        block.label("order"),
        block.label("stage", "station", "machine", "operation"),
        block.one("done"),
    )
    if order and stage and done:

        def make() -> list[Draft]:
            output = Output(block)
            draft = output.table("progress")
            for name, column in (("order", order), ("stage", stage), ("done", done)):
                output.take(draft, name, column)
            return output.finish()

        strength = POSSIBLE if block.one("time", "due") else SURE
        yield Proposal("progress", strength, "how far each order has come", quoted(order, stage, done), make)


def _stages(block: Block) -> Iterator[Proposal]:
    stage, machine = block.label("stage"), block.label("machine")
    if (
        stage
        and machine
        and is_unique(machine)
        and not block.one("time")
        and not block.label("order", "product")
    ):
        yield Proposal("machines", CLEAR, "machines", quoted(machine, stage), lambda: _machines(block))
        return
    columns = {name: block.one(role, holds=("figures", "clocks")) for name, role in _COLUMNS.items()}
    columns["machines"] = columns["machines"] or block.one("quantity", holds=("figures",))
    time = block.one("time", holds=("figures", "clocks"))
    place = stage or block.label("station", "machine")
    key = place or block.label("operation", "description", "serial")
    if (
        not key
        or not is_unique(key)
        or block.label("order", "product", "after", "reason")
        or block.one("date")
    ):
        return
    told = [column for column in columns.values() if column]
    if not told and not time and not block.says("about.stages") and block.asked != "stages":
        return
    has_line = any(columns[name] for name in ("buffer", "cv", "availability"))
    has_line |= bool(columns["mtbf"] and columns["mttr"])
    if place and not block.label("operation"):
        strength = (
            SURE
            if has_line
            else CLEAR
            if told or (time and block.role(place).name != "station")
            else POSSIBLE
        )
    else:
        strength = CLEAR + 1 if columns["buffer"] or columns["mtbf"] else POSSIBLE if has_line else FAINT

    def make() -> list[Draft]:
        output = Output(block)
        draft = output.table("stages")
        output.take(draft, "stage", key)
        output.take_ours(draft)
        for name, column in columns.items():
            output.take(draft, name, None if column in output.used else column)
        if time and key and not block.context.kinds & {"products", "routings", "tasks"}:
            products = output.table("products", [0])
            products.add("product", [ONLY_PRODUCT])
            for name, cell in zip(key.texts(), time.cells, strict=True):
                output.put(products, f"stage:{name}", [cell], time)
            block.reading.note(
                block.place, f'"{time.label}" holds the times of one product, "{ONLY_PRODUCT}".'
            )
        names = {"machines": "the number of machines"} if "machines" not in draft.own else {}
        names |= {"time": "the time for one unit"} if block.context.alone and not time else {}
        if names and (strangers := [c for c in block.unexplained("figures") if c not in output.used]):
            raise block.question(strangers, "figures", names)
        return output.finish()

    label = "a line's stages, with the times of its one product" if time else "a line's stages"
    yield Proposal("stages", strength, label, quoted(key, time, *told), make)


def _machines(block: Block) -> list[Draft]:
    output = Output(block)
    stage = block.label("stage")
    draft = output.table("machines")
    output.take(draft, "machine", block.label("machine"))
    output.take(draft, "stage", stage)
    output.take_ours(draft)
    if stage and not block.context.kinds & {"stages", "products"}:
        output.take(output.table("stages", firsts(stage.texts())), "stage", stage)
    return output.finish()
