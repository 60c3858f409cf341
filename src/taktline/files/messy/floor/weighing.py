"""Deciding what each table is, before it is read. Where two readings are close, or none fits, the user is asked."""

import dataclasses
from collections.abc import Iterator, Sequence

from taktline.files.grid import NumberedRow
from taktline.files.messy import vocabulary
from taktline.files.messy.answers import LEAVE_OUT, Reading
from taktline.files.messy.draft import Draft, texts_in
from taktline.files.messy.floor import demand, jobs, lines, logs, people, plain, regions, routings, setups
from taktline.files.messy.floor.block import (
    CLEAR,
    ENOUGH,
    FAINT,
    POSSIBLE,
    SURE,
    Block,
    Context,
    Proposal,
    is_unique,
)
from taktline.files.messy.ids import loose
from taktline.files.messy.kinds import KINDS
from taktline.files.messy.tables import blocks, choosing, header
from taktline.files.messy.tables.blocks import Sheet
from taktline.plant import limits
from taktline.plant.errors import listed
from taktline.plant.questions import AmbiguityError, Choice
from taktline.plant.records import RECORDS

_SHAPES = (demand, setups, routings, logs, people, lines, jobs)
_NAME_BONUS, _VERB_BONUS = 3, 2
_ABOUT = {"changeovers": "word.setup", "stops": "word.downtime", "machines": ""}
"""The words that name a kind of table, where they are not in the section `about.` + its name."""
_NEEDS: dict[str, tuple[str, ...]] = {"balance": ("tasks",), "design": ("tasks",)}
_NEEDS |= dict.fromkeys(("schedule", "sequence", "allocate"), ("orders", "products", "routings"))
_NEEDS |= dict.fromkeys(("simulate", "invest"), ("orders", "products", "routings", "stages"))
_BESIDE_TASKS = {"skills", "operators", "walks", "shifts", "orders"}
"""Next to a list of tasks, a sheet that looks like stages or products is more often a summary of them."""
_TASKS = "the tasks of an assembly line"
_MOST_NAMES = 5_000


@dataclasses.dataclass
class _Open:
    """A sheet that is not beyond doubt, with its blocks and the strength of its plain reading as tasks."""

    sheet: Sheet
    blocks: list[Block]
    outside: list[NumberedRow]
    tasks: Draft | None = None
    strength: int = 0


class Scales:
    """Weighs all the sheets of an input, and puts the drafts of the winning readings on them."""

    def __init__(self, sheets: Sequence[Sheet], reading: Reading) -> None:
        self.reading = reading
        is_all_hidden = all(sheet.grid.hidden for sheet in sheets)
        self.sheets = [
            sheet
            for sheet in sheets
            if not sheet.grid.hidden or is_all_hidden or choosing.is_asked(sheet.grid.name, reading)
        ]
        tables = [s for s in self.sheets if not s.drafts or not all(map(_is_settings, s.drafts))]
        self.is_lone = len(tables) == 1
        self.context = Context(reading, alone=self.is_lone and not reading.beside)
        self.is_untold = all(d.kind in ("settings", "links") for sheet in sheets for d in sheet.drafts)
        """Whether no heading is known anywhere, so that tasks may be told by their cells alone."""
        self.named: set[str] = set()
        """The kinds that stand on a sheet of their own name."""
        for sheet in sheets:
            for draft in sheet.drafts:
                self._learn(draft)
        for noun, names in reading.beside.items():
            self.context.names[noun].update(map(loose, names))
            self.context.kinds.update([f"{noun}s"] if names else [])

    def weigh(self) -> None:
        opened = [each for sheet in self.sheets if (each := self._opened(sheet))]
        for each in opened:
            self._learn_open(each)
        opened = self._without_routes(opened)
        ranked = {block: self._ranked(each, block) for each in opened for block in each.blocks}
        strong = [found[0].kind for found in ranked.values() if found and found[0].strength >= CLEAR]
        has_others = bool(
            strong or self.context.kinds - {"settings"} or any(e.strength >= ENOUGH for e in opened)
        )
        may_be_tasks = self._may_be_tasks(opened, ranked)
        self.context.kinds.update(kind for kind in strong if kind != "stages")
        largest = max(ranked, key=lambda block: block.size * len(block.fields), default=None)
        for each in opened:
            chosen = {}
            for block in each.blocks:
                must = block is largest and (self.is_lone or not has_others) and not self._has_own_table(each)
                must = must and not (strong and len(each.blocks) > 1)
                proposal = self._as_task_list(each, block, ranked[block]) if may_be_tasks else None
                if proposal := proposal or self._choice(block, ranked[block], must):
                    chosen[block] = proposal
            self._put(each, chosen)

    def _learn(self, draft: Draft) -> None:
        """The names that a table lists, which may head the columns of another."""
        self.context.headings.update(column.heading.casefold() for column in draft.fields[:30])
        noun = {"stages": "stage", "rules": "option", "products": "product", "operators": "operator"}.get(
            draft.kind
        )
        for column in draft.fields[:3] if noun else ():
            if noun and noun in column.meanings(draft.kind) and (draft.kind != "stages" or is_unique(column)):
                names = texts_in(column.cells[:_MOST_NAMES])
                parts = [part for name in names if noun == "option" for part in name.split("&")]
                if not self.is_lone:
                    self.context.names[noun].update(map(loose, [*names, *parts]))

    def _learn_tasks(self, draft: Draft) -> None:
        self.context.kinds.add("tasks")
        for column in draft.fields:
            if column.meanings("tasks").keys() & {"task", "work", "description", "serial", "zone"}:
                self.context.names["task"].update(map(loose, texts_in(column.cells[:_MOST_NAMES])))

    def _learn_open(self, each: _Open) -> None:
        for block in each.blocks if not self.is_lone else ():
            key = block.label("stage", "machine", "station")
            if key and (block.one("count", "buffer") or block.says("about.stages")) and is_unique(key):
                self.context.names["stage"].update(map(loose, key.texts()))

    def _asked(self, sheet: Sheet) -> str:
        is_meant = self.is_lone or choosing.is_asked(sheet.grid.name, self.reading)
        is_settings = bool(sheet.drafts) and all(map(_is_settings, sheet.drafts))
        return self.reading.table_for(sheet.grid.name, is_meant and not is_settings)

    def _opened(self, sheet: Sheet) -> _Open | None:
        """None where the sheet's tables are settled as they were found."""
        asked, (name, surely) = self._asked(sheet), vocabulary.table_named(sheet.grid.name)
        if asked == LEAVE_OUT:
            sheet.drafts, sheet.lines, sheet.around = [], [], []
            self.reading.note(sheet.grid.place, "left out, as you asked.")
            return None
        drafts = [draft for draft in sheet.drafts if draft.numbers]
        if sheet.drafts and not drafts and surely:
            return None
        is_named = surely == vocabulary.OURS and all(draft.kind == name for draft in drafts[:1])
        if (
            drafts
            and (not asked or asked == drafts[0].kind)
            and all(self._is_settled(d, is_named) for d in drafts)
        ):
            for draft in drafts:
                self._settle(draft, is_named)
            return None
        each = _Open(sheet, [], [])
        if sheet.grid.rows:
            found, each.outside = regions.of(sheet)
            for region in found:
                region.draft.name = sheet.grid.name
                regions.drop_others(region.draft)
            each.blocks = [
                Block(region.draft, self.context, region.title, sheet.grid.title) for region in found
            ]
        else:
            each.blocks = [Block(dataclasses.replace(draft, told=[]), self.context) for draft in drafts]
        each.blocks = [block for block in each.blocks if block.fields]
        if main := max(each.blocks, key=lambda block: block.size * len(block.fields), default=None):
            main.asked, main.is_main = asked, True
        self._try_tasks(each, drafts, asked, name)
        return each

    def _is_settled(self, draft: Draft, is_named: bool) -> bool:
        if draft.kind in ("tasks", "links"):
            return draft.kind == "tasks" and (is_named or (draft.as_typed and bool(draft.header_row)))
        if draft.as_typed and draft.header_row:
            return True
        if plain.is_ours(draft, self.context) and (
            is_named or draft.kind not in ("allocation", "outages", "walks")
        ):
            return is_named or plain.suffices(draft, self.context)
        return plain.suffices(draft, self.context) and (is_named or draft.kind not in header.FLOOR_KINDS)

    def _settle(self, draft: Draft, is_named: bool) -> None:
        self.context.kinds.add(draft.kind)
        self.named.update([draft.kind] if is_named else [])
        draft.why = f"the {draft.kind}, by its {'name' if is_named else 'headings'}"
        if draft.kind == "tasks":
            self._learn_tasks(draft)
            if len(self.sheets) > 1 and self.named != {d.kind for s in self.sheets for d in s.drafts}:
                plain.as_tasks(draft, self.context)

    def _try_tasks(self, each: _Open, drafts: list[Draft], asked: str, name: str) -> None:
        found = [draft for draft in drafts if draft.kind == "tasks"]
        # "Order" and "After" fit an order book best, but beside a time they head numbered tasks as well.
        found = found or [dataclasses.replace(d, kind="tasks") for d in drafts if _is_headed_as_tasks(d)]
        if (
            not found
            and each.sheet.grid.rows
            and (asked == "tasks" or (self.is_untold and all(d.kind == "links" for d in drafts)))
        ):
            found = [blocks.forced(dataclasses.replace(each.sheet), "tasks")]
        weighed = [
            (plain.as_tasks(draft, self.context), draft) for draft in found if draft.numbers and draft.fields
        ]
        if weighed:
            each.strength, each.tasks = max(weighed, key=lambda pair: pair[0])
            is_named = name == "tasks" and not vocabulary.mentions(each.sheet.grid.name, "about.orders")
            each.strength += (each.strength > 0) * (is_named * _VERB_BONUS + self._verb_bonus("tasks"))
            if (
                each.strength > CLEAR
                and not self.is_lone
                and not any(b.label("order", "product") for b in each.blocks)
            ):
                self._learn_tasks(each.tasks)

    def _verb_bonus(self, kind: str) -> int:
        """Only for a lone table: beside others, the verb may find what it needs there."""
        return _VERB_BONUS * (self.context.alone and kind in _NEEDS.get(self.reading.verb, ()))

    def _has_own_table(self, each: _Open) -> bool:
        return any(
            d.kind not in ("tasks", "links", "settings") and self._is_settled(d, False)
            for d in each.sheet.drafts
        )

    def _without_routes(self, opened: list[_Open]) -> list[_Open]:
        """Two sheets of one shape, of which one lists machines and the other times, are one table of routings."""
        single = [each for each in opened if len(each.blocks) == 1 and len(each.blocks[0].fields) > 2]
        for route in (each for each in single if len(single) > 1 and routings.is_route(each.blocks[0])):
            places = route.blocks[0].fields
            for other in (each for each in single if each is not route):
                block = other.blocks[0]
                key, *times = block.fields
                is_twin = len(block.fields) == len(places) and key.texts() == places[0].texts()
                if is_twin and all(map(block.is_timed, times)) and not block.label("operation"):
                    made = routings.side_by_side(block, key, places[1:], times)
                    made[0].why = f'routings, with the machines of each step from "{route.sheet.grid.name}"'
                    other.sheet.drafts, other.sheet.around = made, other.outside
                    route.sheet.drafts, route.sheet.lines, route.sheet.around = [], [], []
                    self.context.kinds.add(made[0].kind)
                    return [each for each in opened if each not in (route, other)]
        return opened

    def _ranked(self, each: _Open, block: Block) -> list[Proposal]:
        found = [self._with_hints(block, proposal) for shape in _SHAPES for proposal in shape.propose(block)]
        if each.tasks and each.strength and _overlap(each.tasks, block.draft):
            tasks = each.tasks
            why = (
                ", ".join(f'"{c.label}"' for c in tasks.fields[:6] if c.meanings("tasks")) or "what it holds"
            )
            found.append(Proposal("tasks", each.strength, _TASKS, why, lambda: [tasks]))
        if "tasks" in self.context.kinds:
            found = [
                p
                for p in found
                if p.kind in {*_BESIDE_TASKS, "tasks", block.asked} or self._says(block, p.kind)
            ]
        return sorted(found, key=lambda proposal: -proposal.strength)

    def _says(self, block: Block, kind: str) -> bool:
        is_named = vocabulary.table_named(block.draft.name)[0] == kind
        return is_named or block.says(_ABOUT.get(kind, f"about.{kind}"))

    def _with_hints(self, block: Block, proposal: Proposal) -> Proposal:
        bonus = _NAME_BONUS * self._says(block, proposal.kind)
        bonus += self._verb_bonus(proposal.kind) * (proposal.strength > POSSIBLE)
        return proposal._replace(strength=proposal.strength + bonus)

    def _may_be_tasks(self, opened: list[_Open], ranked: dict[Block, list[Proposal]]) -> bool:
        """Whether one table is in doubt, and the others are only such as go with tasks."""
        in_doubt = [found for found in ranked.values() if found and found[0].strength >= POSSIBLE]
        settled = (sheet for sheet in self.sheets if all(each.sheet is not sheet for each in opened))
        others = {draft.kind for sheet in settled for draft in sheet.drafts}
        return not self.reading.beside and others <= {"settings", "products", "links"} and len(in_doubt) <= 1

    def _takes_tasks(self, block: Block) -> bool:
        """Whether the verb could do anything with this table as tasks."""
        is_balanced = self.reading.verb == "simulate" and any(
            "station" in column.meanings("tasks") for column in block.fields
        )
        return is_balanced or "tasks" in _NEEDS.get(self.reading.verb, ("tasks",))

    def _as_task_list(self, each: _Open, block: Block, ranked: list[Proposal]) -> Proposal | None:
        """Things with a time each are tasks, unless they are plainly something else. Programs rely on that."""
        tasks = next((proposal for proposal in ranked if proposal.kind == "tasks"), None)
        if not tasks or not each.tasks or block.asked or self.reading.answer("jobs"):
            return None
        if not self._takes_tasks(block):
            return None
        rivals = [p for p in ranked if p is not tasks and p.strength >= max(POSSIBLE, tasks.strength - 1)]
        stronger = (rival for rival in rivals if rival.strength > tasks.strength + 1)
        if any(self._is_beyond_doubt(block, rival) for rival in stronger):
            return None
        if not plain.lists_tasks(each.tasks, self.context):
            return None
        for rival in rivals:
            flags = self._offer(block, rival).flags
            each.tasks.warn(f"this table was taken for {_TASKS}. If it holds {rival.label}: {flags}")
        return tasks

    def _is_beyond_doubt(self, block: Block, rival: Proposal) -> bool:
        """A name such as `downtime` or `products` settles it, but `parts` and `machines` suit tasks too."""
        if not self._says(block, rival.kind):
            return rival.strength >= SURE
        is_ours = vocabulary.table_named(block.draft.name) == (rival.kind, vocabulary.OURS)
        is_loose = rival.kind in ("products", "orders", "stages") and not is_ours
        return not is_loose or rival.strength - _NAME_BONUS >= SURE

    def _choice(self, block: Block, ranked: list[Proposal], must: bool) -> Proposal | None:
        """`must` says that the input is nothing without this block."""
        way = self.reading.answer("jobs", ("rows", "columns"))
        if way and any(("jobs", way) in proposal.answers for proposal in ranked):
            ranked = [p for p in ranked if ("jobs", way) in p.answers or not p.answers]
            if not block.asked and ranked[0].strength < CLEAR:
                return next(proposal for proposal in ranked if proposal.answers)
        if block.asked:
            fitting = [proposal for proposal in ranked if proposal.kind == block.asked]
            if len(fitting) > 1 and fitting[0].strength == fitting[1].strength and fitting[0].answers:
                raise self._question(block, fitting, must)
            return fitting[0]._replace(why="") if fitting else _as_asked(block)
        named = vocabulary.table_named(block.draft.name)
        if named[1] == vocabulary.OURS and not any(proposal.strength >= ENOUGH for proposal in ranked):
            return None
        ranked = [p for p in ranked if p.kind not in self.named or p.kind in ("tasks", "changeovers")]
        best = ranked[0] if ranked else None
        close = [
            p for p in ranked if best and p.strength >= max(best.strength - 1, min(best.strength, ENOUGH))
        ]
        if len({p.kind for p in close}) == 1 and best and all(p.strength < best.strength for p in close[1:]):
            close = close[:1]
        is_side = bool(self.named - {"settings"}) or "tasks" in self.context.kinds
        least = ENOUGH if must or not is_side or (best and best.kind == "tasks") else CLEAR
        if best and best.strength >= least and len(close) == 1:
            return best
        is_close = best and best.strength >= (least if is_side else POSSIBLE) and block.size > 2
        # An answer is about a sheet's main table, so one beside it is left out, and named.
        if (must and (ranked or any(map(block.is_timed, block.fields)))) or (is_close and block.is_main):
            raise self._question(block, ranked, must)
        return None

    def _key(self, block: Block) -> str:
        """That of the answer which says what a block is."""
        is_only = self.is_lone and not self.reading.is_one_of_several
        return "table" if is_only else f"table of {block.draft.name}"

    def _offer(self, block: Block, proposal: Proposal) -> Choice:
        answers = {self._key(block): proposal.kind, **dict(proposal.answers)}
        return self.reading.choice(proposal.label, answers)

    def _question(self, block: Block, ranked: list[Proposal], must: bool) -> AmbiguityError:
        key = self._key(block)
        offered = list({(p.kind, p.answers): p for p in reversed(ranked)}.values())[::-1]
        offered.sort(key=lambda proposal: -proposal.strength)
        choices = [self._offer(block, proposal) for proposal in offered]
        if not choices:
            choices.append(self.reading.choice(_TASKS, {key: "tasks"}))
        if not must:
            choices.append(self.reading.choice("none of these: leave it out", {key: LEAVE_OUT}))
        headings = [column.label for column in block.draft.fields]
        found = f"the columns {listed(headings, most=40)}" if block.draft.header_row else "no header"
        size = f"{block.size:,} row{'s' * (block.size != 1)}"
        text = f"this table has {size} and {found}, which does not settle what it is. What does it hold?"
        return AmbiguityError(block.place, text, choices)

    def _put(self, each: _Open, chosen: dict[Block, Proposal]) -> None:
        """Replace the sheet's plain drafts where another reading has won."""
        sheet = each.sheet
        won = {block: proposal for block, proposal in chosen.items() if proposal.kind != "tasks"}
        for proposal in (proposal for proposal in chosen.values() if proposal.kind == "tasks"):
            [tasks] = proposal.make()
            if tasks not in sheet.drafts:
                sheet.drafts = [draft for draft in sheet.drafts if not _overlap(draft, tasks)] + [tasks]
                sheet.around = [
                    line for line in sheet.lines if line.number < (tasks.header_row or tasks.numbers[0])
                ]
            tasks.why = _why(proposal)
            sheet.drafts += people.share_out(tasks, self.reading)
        if not won:
            sheet.drafts = [draft for draft in sheet.drafts if self._stays(each, draft, bool(chosen))]
            return
        kept = [d for d in sheet.drafts if not any(_overlap(d, block.draft) for block in won)]
        kept = [d for d in kept if d.kind != "tasks" or len(chosen) > len(won)]
        sheet.drafts = list(self._made(won)) + kept
        left = [block.draft for block in each.blocks if block not in won]
        sheet.left = [draft for draft in left if not any(_overlap(draft, other) for other in kept)]
        rows = {number for draft in kept for number in (draft.header_row, *draft.numbers)}
        sheet.around = sorted(
            (line for line in each.outside if line.number not in rows), key=lambda n: n.number
        )
        numbers = {
            number for draft in sheet.left for number in (draft.header_row, *draft.numbers[:_MOST_NAMES])
        }
        sheet.notes = [line for line in sheet.lines[:_MOST_NAMES] if line.number in numbers]

    def _stays(self, each: _Open, draft: Draft, is_tasks: bool) -> bool:
        """A doubtful list of tasks is no table, unless it may complete a sure one."""
        if draft.kind == "tasks":
            return (
                is_tasks or "tasks" in self.context.kinds or each.strength >= ENOUGH or not self.context.kinds
            )
        is_named = vocabulary.table_named(draft.name)[0] == draft.kind
        return is_named or draft.kind == "links" or self._is_settled(draft, False) or not each.blocks

    def _made(self, won: dict[Block, Proposal]) -> Iterator[Draft]:
        for block, proposal in won.items():
            # Beyond twice a limit the rows need not be understood first. Demand may hold any number of zeros.
            if (
                (most := KINDS[proposal.kind].most_rows)
                and block.size > 2 * most
                and "demand" not in proposal.label
            ):
                limits.hold(block.place, proposal.kind, block.size, most)
            drafts = proposal.make()
            drafts[0].why = _why(proposal)
            yield from drafts


def _is_settings(draft: Draft) -> bool:
    return draft.kind == "settings" and plain.suffices(draft, Context(Reading()))


def _is_headed_as_tasks(draft: Draft) -> bool:
    meanings = [column.meanings("tasks") for column in draft.fields]
    is_timed = any(vocabulary.is_timed(column.heading) for column in draft.fields)
    is_linked = any("predecessors" in meaning for meaning in meanings)
    return draft.kind == "orders" and is_timed and is_linked and all(meanings)


def _why(proposal: Proposal) -> str:
    return f"{proposal.label}, by {proposal.why}" if proposal.why else f"{proposal.label}, as you said"


def _as_asked(block: Block) -> Proposal:
    """No shape fits, so the columns are named by their headings, and what is missing is told."""
    assert block.asked in RECORDS
    block.draft.kind = block.asked
    return Proposal(block.asked, FAINT, f"the {block.asked}", "", lambda: [block.draft])


def _overlap(one: Draft, other: Draft) -> bool:
    """Whether two drafts of one sheet share any cell."""

    def cells(draft: Draft) -> tuple[set[int], set[int]]:
        down, across = set(draft.numbers[:_MOST_NAMES]), {column.index + 1 for column in draft.fields}
        return (across, down) if draft.place.across else (down, across)

    return all(own & theirs for own, theirs in zip(cells(one), cells(other), strict=True))
