"""One task table with all its links, from every sheet that has a part of it."""

from collections.abc import Sequence

from taktline.files.messy import figures, vocabulary
from taktline.files.messy.answers import Reading
from taktline.files.messy.draft import Draft
from taktline.files.messy.tables import choosing
from taktline.files.messy.tables.blocks import Sheet
from taktline.files.messy.tasks import joining, link_tables, links
from taktline.files.messy.tasks.link_tables import Pair
from taktline.plant.errors import listed


def choose(found: Sequence[Draft], alone: bool, reading: Reading) -> tuple[list[Draft], list[Draft]]:
    """The drafts with the times, and those that may complete them. `alone` says that the plant has no other table."""
    timed = [draft for draft in found if draft.doubt or any(column.sample() for column in draft.times())]
    if not timed:
        # Alone, it is refused for its lack of times. Beside other tables, it is only a list of names.
        timed = [*filter(choosing.is_named_as_ours, found), *(found if alone else ())][:1]
        if not timed:
            return [], []
        if not timed[0].times():
            headings = listed([column.label for column in timed[0].fields], most=100)
            hint = "Name the column, as in --column time=HEADING."
            raise timed[0].place.error(f'the tasks need a column "time". Found: {headings}. {hint}')
    tasks = choosing.among(timed, reading)
    for draft in tasks:
        if draft.doubt:
            raise draft.doubt
    untimed = [draft for draft in found if not draft.times() and not draft.doubt]
    return tasks, [draft for draft in untimed if tasks[0].hidden or not draft.hidden]


def whole(tasks: list[Draft], parts: list[Draft], sheets: Sequence[Sheet], reading: Reading) -> Draft:
    """Join the parts to the tasks, and gather their links. Several task tables are a product each."""
    for draft in tasks:
        joined = [part for part in parts if not part.matrix and joining.join(draft, part, reading)]
        resolver = links.Resolver(draft, reading)
        links.gather(
            draft, resolver, _pairs([part for part in parts if part not in joined], sheets, resolver)
        )
        for part in joined:
            part.taken = True
    return tasks[0] if len(tasks) == 1 else joining.as_products(tasks)


def _pairs(parts: list[Draft], sheets: Sequence[Sheet], resolver: links.Resolver) -> list[Pair] | None:
    """The links outside the task table's own lists; None where there are none."""
    tasks = resolver.draft
    found = [link_tables.of_matrix_columns(tasks, resolver)] if tasks.matrix else []
    for sheet in sorted(sheets, key=lambda sheet: sheet.grid.hidden):
        if sheet.grid.hidden and not tasks.hidden and (found or tasks.links):
            continue
        own = [draft for draft in sheet.drafts if draft in parts or draft.kind == "links"]
        has_rival = any(draft.times() and draft.links + draft.matrix for draft in sheet.drafts)
        has_other = any(draft.taken and draft not in own for draft in sheet.drafts)
        if tasks not in sheet.drafts and (has_rival or has_other):
            continue
        before = len(found)
        for draft in own:
            if (pairs := _pairs_in(draft, resolver)) is not None:
                found.append(pairs)
                draft.taken = True
        is_meant = vocabulary.table_named(sheet.grid.name)[0] == "links"
        if len(found) == before and (is_meant or not (tasks.links or found)):
            lines = sheet.around if tasks in sheet.drafts else sheet.lines
            if (pairs := link_tables.of_lines(lines, sheet.grid.place, resolver)) is not None:
                found.append(pairs)
                sheet.gave_links = True
            elif (
                is_meant
                and not tasks.links
                and any(figures.rough(c) for line in lines[:50] for c in line.cells)
            ):
                cause = (
                    "this should hold the links, but is neither a list of pairs nor a matrix of the tasks."
                )
                resolver.reading.fault(sheet.grid.place, cause)
    return [pair for pairs in found for pair in pairs] if found else None


def _pairs_in(draft: Draft, resolver: links.Resolver) -> list[Pair] | None:
    if draft.kind == "links":
        return link_tables.of_headed(draft, resolver)
    if draft.matrix:
        return link_tables.of_matrix_columns(draft, resolver)
    key = draft.own.get("task") or draft.own.get("description")
    if key is None or not draft.links:
        return None
    found: list[Pair] = []
    for what, column in draft.links:
        before, after = (column, key) if what == "predecessors" else (key, column)
        if (pairs := link_tables.of_columns(draft, before.cells, after.cells, resolver)) is None:
            return None
        found += pairs
    return found
