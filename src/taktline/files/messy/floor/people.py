"""Operators, what each can do, and a bulletin with a row for each of them."""

import itertools
import statistics
from collections.abc import Iterator

from taktline.files.messy import figures, vocabulary
from taktline.files.messy.answers import Reading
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
    is_unique,
    quoted,
)
from taktline.files.messy.floor.output import Output, firsts

_PERCENTAGES = (20, 200)
"""The figures that may be an operator's efficiency, in percent."""
_FAR = 8
"""No operator takes this many times a task's time, or that much less."""
_Skill = tuple[int, str, str, object]
"""A row's index, the operator, the task and the cell."""


def propose(block: Block) -> Iterator[Proposal]:
    operator = block.label("operator")
    if operator and (work := block.label("operation", "machine")):
        yield from _long(block, operator, work)
    yield from _matrix(block, operator)
    if operator or block.says("about.operators"):
        yield from _operators(block, operator or block.label("description", "serial"))


def _operators(block: Block, key: Field | None) -> Iterator[Proposal]:
    efficiency, present, absent = block.one("efficiency"), block.one("present"), block.one("absent")

    def make() -> list[Draft]:
        output = Output(block)
        draft = output.table("operators")
        for name, column in (("operator", key), ("efficiency", efficiency), ("present", present)):
            output.take(draft, name, column)
        if absent:
            output.take(
                draft,
                "present",
                absent,
                ("no" if vocabulary.means(t, "yes") else None for t in absent.texts()),
            )
        output.take(draft, "station", block.label("station"))
        return output.finish()

    if key and is_unique(key):
        is_plain = not block.label("operation") and len(block.unexplained("figures")) < 2
        strength = CLEAR if is_plain and (efficiency or present or absent) else FAINT
        yield Proposal("operators", strength, "operators", quoted(key, efficiency, present, absent), make)


def _long(block: Block, operator: Field, work: Field) -> Iterator[Proposal]:
    figure = block.one("efficiency") or block.one("time", holds=("figures", "clocks"))
    is_known = block.context.knows("task", work.first_texts()) and "tasks" in block.context.kinds
    is_bulletin = block.one("time") and not is_known

    def make() -> list[Draft]:
        output = Output(block)
        draft = output.table("skills")
        output.take(draft, "operator", operator, filled_down(operator))
        output.take(draft, "equipment" if block.role(work).name == "machine" else "task", work)
        output.take(draft, block.role(figure).name if figure else "", figure)
        return output.finish()

    is_log = block.one("date", "start", "quantity")
    strength = FAINT if is_bulletin or is_log else SURE + 1 if is_known else CLEAR if figure else POSSIBLE
    yield Proposal("skills", strength, "who can do which task", quoted(operator, work, figure), make)


def _is_graded(column: Field) -> bool:
    return all(figures.rough(c) is not None or vocabulary.means(c, "yes", "no") for c in column.sample(10))


def _matrix(block: Block, operator: Field | None) -> Iterator[Proposal]:
    """Operators × tasks, either way round."""
    key = operator or block.label("operation") or block.label("description") or block.fields[0]
    knows = block.context.knows
    columns = [c for c in block.fields if c is not key and c.heading and _is_graded(c)]
    columns = [
        c for c in columns if knows("task", [c.heading]) or not block.role(c).sure or len(c.heading) == 1
    ]
    if len(columns) < 2:
        return
    headings = [column.heading for column in columns]
    are_people = all(roles.member_of(text) == "operator" for text in headings) or knows("operator", headings)
    is_turned = not operator and (
        are_people or block.role(key).name == "operation" or knows("task", key.first_texts())
    )
    has_percent = any("%" in text_of(cell) for cell in columns[0].sample())
    if is_turned:
        strength = SURE + 1 if are_people else CLEAR + 1 if has_percent else FAINT
    elif knows("task", headings):
        strength = SURE + 1 if operator or not knows("product", key.first_texts()) else FAINT
    else:
        strength = (CLEAR if has_percent else LIKELY) if operator else POSSIBLE if has_percent else 0
        strength = strength or FAINT * (block.role(key).name == "description")
    if block.label("after") or (block.one("time", sure=True) and "tasks" not in block.context.kinds):
        strength = min(strength, FAINT)

    def make() -> list[Draft]:
        output = Output(block)
        output.used.update([key, *columns])
        found = [
            (at, *((c.heading, name) if is_turned else (name, c.heading)), c.cells[at])
            for at, name in enumerate(key.texts())
            for c in columns
        ]
        _skills(output, found, output.unit(columns[0]))
        return output.finish()

    if strength or block.says("about.skills") or block.asked == "skills":
        yield Proposal(
            "skills", strength, "a matrix of who can do which task", quoted(key, *columns[:3]), make
        )


def _skills(output: Output, found: list[_Skill], unit: str) -> None:
    block = output.block
    able = [
        each for each in found if not is_nothing(each[3]) and not vocabulary.means(text_of(each[3]), "no")
    ]
    meaning = _meaning(block, [cell for *_, cell in able], unit)
    draft = output.table("skills", [at for at, *_ in able])
    output.put(draft, "operator", (each[1] for each in able))
    output.put(draft, "task", (each[2] for each in able))
    if meaning != "levels":
        output.put(draft, meaning, (None if figures.rough(cell) is None else cell for *_, cell in able))
        draft.own[meaning].unit = unit if meaning == "time" else ""
    everyone = firsts(each[1] for each in found)
    people = output.table("operators", [found[at][0] for at in everyone])
    output.put(people, "operator", (found[at][1] for at in everyone))
    # Without any row of skills an operator could do everything.
    skilled = {each[1] for each in able}
    if idle := [found[at][1] for at in everyone if found[at][1] not in skilled]:
        output.put(people, "present", (None if found[at][1] in skilled else "no" for at in everyone))
        output.warn(f"{', '.join(idle)}: with no skill listed, taken as not present.")


def _meaning(block: Block, cells: list[object], unit: str) -> str:
    """`efficiency`, `time`, or `levels`, which only say who can do what."""
    numbers = [figure for cell in cells if (figure := figures.rough(cell)) is not None]
    labels = {
        "efficiency": "efficiencies",
        "time": "times",
        "levels": "levels of skill: any but 0 can do the task",
    }
    if given := block.reading.answer("skills", list(labels)):
        return given
    if set(numbers) <= {1}:
        return "levels"
    if any("%" in text_of(cell) for cell in cells) or block.says("word.efficiency"):
        return "efficiency"
    if unit or block.says("word.time"):
        return "time"
    usual, typical = statistics.median(numbers), block.context.task_time
    is_share = _PERCENTAGES[0] <= usual <= _PERCENTAGES[1] or (max(numbers) <= 2 and min(numbers) < 1)
    if typical and is_share and not 1 / _FAR < usual / typical < _FAR:
        return "efficiency"
    return block.reading.ask(
        block.place, "what are the figures for each operator and task?", "skills", labels
    )


def share_out(tasks: Draft, reading: Reading) -> list[Draft]:
    """Where a bulletin lists a shared operation once for each operator: keep one row, and return the operators."""
    columns = {roles.of(column.heading).name: column for column in reversed(tasks.fields)}
    operator, work, time = (columns.get(role) for role in ("operator", "operation", "time"))
    if not (operator and work and time) or "product" in columns or "order" in columns:
        return []
    names, rows = operator.texts(), list(zip(work.texts(), time.texts(), strict=True))
    again = [
        at
        for at, (above, own) in enumerate(itertools.pairwise(rows), 1)
        if all(own) and own == above and names[at] and names[at] != names[at - 1]
    ]
    if not again:
        return []
    labels = {
        "once": "its operators share it, so its work counts once",
        "each": "it is done once for each row",
    }
    question = f'"{rows[again[0]][0]}" stands on a row for each of several operators. Which is meant?'
    if reading.ask(tasks.at(again[0]), question, "shared", labels) == "each":
        if not any(column.meanings("tasks").keys() & {"task", "serial"} for column in tasks.fields):
            work.heading = "description"
        return []
    kept = firsts(names)
    people = Draft(
        "operators", tasks.name, tasks.place, [], [tasks.numbers[at] for at in kept], as_typed=True
    )
    people.implied = people.reshaped = True
    people.add("operator", (names[at] for at in kept))
    tasks.fields.remove(operator)
    if (pace := columns.get("efficiency")) and len(firsts(zip(names, pace.texts(), strict=True))) <= len(
        set(names)
    ):
        people.add("efficiency", (pace.cells[at] for at in kept)).unit = pace.unit
        tasks.fields.remove(pace)
    tasks.drop(dict.fromkeys(again, "the same operation, for another operator"))
    return [people]
