"""Changeovers and walks: as a matrix, as pairs, or as a product's own setup time."""

import itertools
import re
from collections.abc import Iterator, Sequence

from taktline.files.messy import figures, vocabulary
from taktline.files.messy.draft import Draft, Field, is_nothing, text_of
from taktline.files.messy.floor import roles
from taktline.files.messy.floor.block import (
    CLEAR,
    FAINT,
    LIKELY,
    POSSIBLE,
    SURE,
    Block,
    Proposal,
    filled_down,
    quoted,
)
from taktline.files.messy.floor.output import Output, firsts
from taktline.files.messy.ids import Names, loose
from taktline.plant import limits

_PLACES = ("stage", "machine", "station")


def propose(block: Block) -> Iterator[Proposal]:
    yield from _matrix(block)
    yield from _pairs(block)


def _kind(block: Block, labels: Sequence[str]) -> str:
    if block.asked in ("walks", "changeovers"):
        return block.asked
    is_named = block.says("about.walks") or any(
        vocabulary.mentions(c.heading, "about.walks") for c in block.fields[:4]
    )
    return "walks" if is_named or block.context.knows("task", labels) else "changeovers"


def _doubted(block: Block, strength: int, *columns: Field) -> int:
    """Distances and costs come in the same shapes as times."""
    is_other = any(vocabulary.mentions(column.heading, "about.distances") for column in columns)
    return POSSIBLE if is_other or block.says("about.distances") else strength


def _matrix(block: Block) -> Iterator[Proposal]:
    """The same labels on both edges."""
    fields = [column for column in block.draft.fields if column not in block.ignored]
    if not block.draft.header_row and not any(column.heading for column in fields):
        yield from _bare_matrix(block, fields)
        return
    for at, key in enumerate(fields[:3]):
        labels = {loose(text) for text in key.first_texts() if text}
        heads = [c for c in fields[at + 1 :] if c.heading and not vocabulary.means(c.heading, "total")]
        same = [column for column in heads if loose(column.heading) in labels]
        is_meant = block.asked in ("changeovers", "walks") or block.says("word.setup")
        is_square = len(same) > 1 and 2 * len(same) > len(heads) and 2 * len(same) > len(labels)
        if is_square or (is_meant and same and len(heads) > 1):
            yield _of_matrix(block, key, heads if is_meant or len(same) > 2 else same)
            return


def _of_matrix(block: Block, key: Field, heads: list[Field]) -> Proposal:
    cells = [cell for column in heads[:30] for cell in column.sample()[:30]]
    numbers = {figure for cell in cells if (figure := figures.rough(cell)) is not None}
    is_marks = numbers <= {0, 1} and not block.says("word.setup")
    # Jobs 1 to 5 on machines 1 to 5 have the same labels too, but no empty diagonal.
    rows = {loose(text): at for at, text in enumerate(key.texts())}
    diagonal = [c.cells[rows[loose(c.heading)]] for c in heads[:30] if loose(c.heading) in rows]
    is_chance = all(c.heading.isdigit() for c in heads) and all(map(figures.rough, diagonal))
    strength = FAINT if is_marks else POSSIBLE if is_chance else _doubted(block, SURE + 1, key)
    kind = _kind(block, key.texts())

    def make() -> list[Draft]:
        output, names = Output(block), Names(key.texts())
        columns = [names.find(column.heading) or column.heading for column in heads]
        output.used.update([key, *heads])
        return _long(output, kind, key.texts(), columns, heads, _is_backwards(key.heading))

    return Proposal(kind, strength, f"a matrix of {kind}", "the same labels on both edges", make)


def _bare_matrix(block: Block, fields: list[Field]) -> Iterator[Proposal]:
    if len(fields) == block.size and not any(figures.rough(c.cells[at]) for at, c in enumerate(fields)):
        names = [f"J{at + 1}" for at in range(block.size)]

        def make() -> list[Draft]:
            output = Output(block)
            output.used.update(fields)
            return _long(output, "changeovers", names, names, fields, backwards=False)

        yield Proposal("changeovers", POSSIBLE, "a matrix of changeovers", "an empty diagonal", make)


def _is_backwards(corner: str) -> bool:
    """Whether the corner reads `to \\ from`."""
    return [roles.of(part.strip(" ↓→")).name for part in re.split(r"[\\/|]", corner)] == ["to", "from"]


def _keeps_diagonal(block: Block, cell: object) -> bool:
    """Within one family a changeover may take time, and a 0 counts only against a minor changeover."""
    figure = figures.rough(cell)
    return bool(figure) or (figure == 0 and "minor changeover" in block.context.headings)


def _long(
    output: Output, kind: str, down: list[str], across: list[str], heads: list[Field], backwards: bool
) -> list[Draft]:
    block = output.block
    limits.hold(block.place, kind, len(down) * (len(across) - 1), limits.MOST_CHANGEOVERS)
    rows: list[int] = []
    ends: list[str] = []
    times: list[object] = []
    for at, (name, cells) in enumerate(zip(down, zip(*(c.cells for c in heads), strict=True), strict=True)):
        kept = [type(cell) is float or not is_nothing(cell) for cell in cells]
        if name in across and not _keeps_diagonal(block, cells[across.index(name)]):
            kept[across.index(name)] = False
        rows += [at] * sum(kept)
        ends += itertools.compress(across, kept)
        times += itertools.compress(cells, kept)
    draft = output.table(kind, rows)
    _place(output, draft)
    output.put(draft, "to" if backwards else "from", map(down.__getitem__, rows))
    output.put(draft, "from" if backwards else "to", ends)
    output.put(draft, "time", times)
    draft.own["time"].unit = output.unit(heads[0]) or roles.unit_in(block.draft.fields[0].heading)
    block.reading.note(
        block.place, f"each {'column' if backwards else 'row'} of the matrix is what comes first."
    )
    return output.finish()


def _place(output: Output, draft: Draft) -> None:
    """The line or machine that each row holds for."""
    block = output.block
    draft.title = block.title or block.draft.fields[0].heading
    for column in output.spare() if draft.kind == "changeovers" else ():
        role = block.role(column).name
        if role in _PLACES:
            output.take(draft, "machine" if role == "machine" else "stage", column, _down(block, column))


def _down(block: Block, column: Field) -> list[str]:
    """Beside a matrix a line is named once. In a list of pairs, blank is everywhere."""
    return column.texts() if block.one("to") else filled_down(column)


def _pairs(block: Block) -> Iterator[Proposal]:
    before, after = (block.one(way, holds=("text", "figures")) for way in ("from", "to"))
    is_worded = bool(before and after)
    if not is_worded:
        before, after = _alike(block)
    spare = [c for c in block.fields if c not in (before, after) and block.is_timed(c)]
    time = block.one("setup", "time", "downtime", holds=("figures", "clocks")) or block.one("time", sure=True)
    if time in (None, before, after):
        strangers = [column for column in spare if not block.role(column).name]
        time = strangers[0] if len(strangers) == 1 else None
    if not before or not after or not time or block.label("reason"):
        return
    is_setup = block.role(time).name == "setup" or vocabulary.mentions(time.heading, "word.cleaning")
    if is_setup or block.says("word.setup"):
        strength = SURE + 1
    elif block.holds(before) == "figures" and not block.context.knows("task", before.first_texts()):
        strength = POSSIBLE
    else:
        strength = _doubted(block, CLEAR + 1 if is_worded else LIKELY, time)
    if (block.label("operation") and not is_setup) or (block.label("step") and block.one("time", sure=True)):
        strength = min(strength, POSSIBLE)
    kind = _kind(block, before.first_texts())
    pair, taken = (before, after), time

    def make() -> list[Draft]:
        output = Output(block)
        cells = zip(pair[0].texts(), pair[1].texts(), taken.cells, strict=True)
        rows = [
            at for at, (a, b, cell) in enumerate(cells) if not a or a != b or _keeps_diagonal(block, cell)
        ]
        draft = output.table(kind, rows)
        output.used.update([*pair, taken])
        _place(output, draft)
        for name, column in zip(("from", "to", "time"), (*pair, taken), strict=True):
            output.take(draft, name, column)
        output.take_ours(draft)
        return output.finish()

    yield Proposal(kind, strength, f"a list of {kind}", quoted(before, after, time), make)


def _alike(block: Block) -> tuple[Field | None, Field | None]:
    """Two columns side by side that hold the same names, several times over."""
    for one, other in itertools.pairwise(block.fields[:4]):
        first, second = set(one.first_texts()), set(other.first_texts())
        is_same = block.holds(one) == "text" and 3 * len(first & second) >= 2 * len(first | second)
        if is_same and 1 < len(first) < block.size and one.cells != other.cells:
            return one, other
    return None, None


def of_products(output: Output, products: Sequence[str], stages: Sequence[str]) -> None:
    """A product's setup time is a changeover to it, at the stage that the heading names or else at all."""
    columns = [c for c in output.block.all("setup") if output.block.is_timed(c)]
    places = [named_in(column.heading, stages) for column in columns]
    if len(set(places)) == len(places):
        for column, place in zip(columns, places, strict=True):
            add(output, column, products, [place] * len(products))


def named_in(text: str, names: Sequence[str]) -> str:
    """The longest of the names that stands in a text; else nothing."""
    found = (
        name for name in names if re.search(rf"(?<![^\W_]){re.escape(name)}(?![^\W_])", text, re.IGNORECASE)
    )
    return max(found, key=len, default="")


def add(output: Output, column: Field, products: Sequence[str], places: Sequence[str]) -> None:
    """A changeover for each row's product and place. Where rows disagree, the column is left out."""
    rows = [
        (place, product, text_of(cell)) if figures.rough(cell) != 0 and not is_nothing(cell) else None
        for place, product, cell in zip(places, products, column.cells, strict=True)
    ]
    if len(kept := firsts(rows)) > len(firsts(row and row[:2] for row in rows)):
        return
    draft = output.table("changeovers", kept)
    output.put(draft, "stage", (places[at] or None for at in kept))
    output.put(draft, "to", (products[at] for at in kept))
    output.take(draft, "time", column)
    if kept and not any(places):
        output.warn(f'"{column.label}" was taken as the changeover to each product, on every machine.')
