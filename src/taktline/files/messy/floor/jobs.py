"""A row for each order or product: an order book, a list of cars, or jobs × machines either way round."""

import re
from collections.abc import Iterator

from taktline.files.messy import dates, vocabulary
from taktline.files.messy.answers import flag
from taktline.files.messy.draft import Draft, Field, is_nothing, text_of
from taktline.files.messy.floor import demand, rates, roles, setups
from taktline.files.messy.floor.block import (
    CLEAR,
    FAINT,
    LIKELY,
    POSSIBLE,
    SURE,
    Block,
    Proposal,
    is_unique,
    quoted,
)
from taktline.files.messy.floor.output import Output, told_apart
from taktline.files.messy.floor.roles import NO_STAGES
from taktline.files.messy.ids import loose
from taktline.plant import values
from taktline.plant.errors import listed
from taktline.plant.headers import plain

_PERIODS = {"word.days": "day", "role.week": "week"}
_MOST_VALUES = 12
"""A text column with more different values than this holds names, and no options."""


def propose(block: Block) -> Iterator[Proposal]:
    yield from _Jobs(block).proposals()
    yield from _turned(block)


def _is_machine(column: Field) -> bool:
    """Such as `M2`, or `Time on machine 2`."""
    tail = " ".join(vocabulary.split(column.name)[-2:])
    return "machine" in (roles.member_of(column.heading), roles.member_of(tail))


def _are_numbered(columns: list[Field]) -> bool:
    """Such as `p1`, `p2`, or `A`, `B`: names that only count."""
    return len(columns) > 1 and all(re.fullmatch(r"[^\W\d]?[ _-]?\d*", column.heading) for column in columns)


def _is_marks(column: Field) -> bool:
    return all(values.is_flag(cell) or vocabulary.means(cell, "yes", "no") for cell in column.sample())


class _Jobs:
    """The columns of a table whose rows are the jobs."""

    def __init__(self, block: Block) -> None:
        self.block = block
        self.quantity = block.one("quantity", holds=("figures",))
        self.due = block.one("due") or block.one("end", "to", holds=("dates",))
        self.release = block.one("release") or block.one("start", "from", holds=("dates",))
        self.is_dated = bool(self.due or self.release)
        self.has_dates = self.is_dated or any(block.holds(column) == "dates" for column in block.fields)
        self._find_keys()
        told = (*self.keys, self.quantity, self.due, self.release)
        spare = [c for c in block.fields if c not in told and block.is_timed(c)]
        timed = (column for column in spare if block.role(column).name not in NO_STAGES)
        self.figures = [column for column in timed if not self._is_option(column, spare)]
        self.evident = [column for column in self.figures if block.is_stage(column)]
        self.series = [column for column in self.evident if _is_machine(column)]
        self.stages = self.figures if self._are_all_stages() else self.evident

    def _find_keys(self) -> None:
        block, first = self.block, self.block.fields[0]
        self.order, self.product = block.label("order"), block.label("product")
        if self.product and not block.role(self.product).sure:
            self.product = block.label("family") or self.product
        self.is_keyed = bool(self.order or self.product)
        self.is_book = block.asked == "orders" or (not self.is_keyed and block.says("about.orders"))
        serial = block.label("serial", "step")
        label = (
            first
            if block.role(first).name in ("", "description", "rate") and block.holds(first) == "text"
            else None
        )
        if not self.is_keyed:
            self.product = label or serial or block.label("description", "family")
            if self.is_book and (others := [c for c in block.unexplained("text") if c is not self.product]):
                self.order, self.product = self.product, others[0]
        elif not self.order and (self.due or not is_unique(self.product or first)):
            self.order = next((column for column in (serial, label) if column and is_unique(column)), None)
        self.keys = [column for column in (self.order, self.product) if column]

    def _are_all_stages(self) -> bool:
        """Whether the figures whose headings say nothing are times too, by the company that they keep."""
        block = self.block
        if block.asked == "products":
            return True
        if block.context.names["stage"] or len(self.series) > 1:
            return False
        is_ours = not self.order and any(plain(column.heading) == "product" for column in self.keys)
        is_book = self.is_book or self.quantity or self.has_dates or len(self.keys) > 1
        is_matrix = len(self.figures) > 1 + self.is_keyed and not is_book
        is_line = bool(self.evident) and not (self.order or self.has_dates)
        is_matrix = is_matrix or is_line or (self.is_keyed and _are_numbered(self.figures))
        return is_ours or is_matrix or 2 * len(self.evident) >= len(self.figures)

    def _is_option(self, column: Field, others: list[Field]) -> bool:
        is_ruled = self.block.context.knows("option", [column.heading])
        if is_ruled or plain(column.heading).startswith("option:"):
            return True
        if self.block.is_named(column) or _is_machine(column) or not _is_marks(column):
            return False
        return "0" in column.first_texts() or all(map(_is_marks, others))

    def proposals(self) -> Iterator[Proposal]:
        block = self.block
        strength = FAINT if block.one("assembly") else self._strength() if self.is_keyed else self._unkeyed()
        is_orders = (
            self.is_book or self.order or self.has_dates or (self.product and not is_unique(self.product))
        )
        kind = "orders" if is_orders else "products"
        if block.asked == "orders" or (block.asked == "products" and not self.is_dated):
            kind = block.asked
        label = "an order book" if kind == "orders" else "products and their demand"
        label = "a row for each job, and a column for each machine" if self.stages else label
        why = quoted(*self.keys, self.quantity, self.release, self.due, *self.stages[:4])
        answers = (("jobs", "rows"),) if self.stages and not self.is_keyed else ()
        if strength or block.asked == kind:
            yield Proposal(kind, strength, label, why, lambda: self._make(kind), answers)
        if kind == "products" and self.figures and not block.asked and len(block.unexplained("text")) > 1:
            yield Proposal("orders", FAINT, "an order book", why, lambda: self._make("orders"))

    def _unkeyed(self) -> int:
        """The strength where no heading says order or product."""
        block = self.block
        labels = self.product.first_texts()[:20] if self.product else []
        are_jobs = bool(labels) and all(roles.member_of(label) == "job" for label in labels)
        are_jobs = are_jobs or block.context.knows("product", labels)
        if block.role(block.fields[0]).name == "rate" and self.stages:
            return LIKELY
        if len(self.evident) > 1:
            return CLEAR if are_jobs or self.series or block.is_named(self.evident[0]) else POSSIBLE
        if (self.quantity and self.due) or (are_jobs and len(self.stages) > 1):
            return LIKELY
        return FAINT if self.figures or self.quantity or self.has_dates else 0

    def _strength(self) -> int:
        block, key = self.block, self.keys[0]
        has_steps = block.label("operation", "operator", "reason") or (
            block.label("step") and not is_unique(key)
        )
        is_listed = self.quantity and (self.due or (self.order and is_unique(key) and not self.stages))
        if has_steps or (block.label("stage", "machine", "station") and not is_listed):
            return POSSIBLE if self.is_dated or self.quantity else FAINT
        if len(self.series) > 1 or (self.is_dated and (self.quantity or self.order or self.stages)):
            return SURE
        # "No." and "Job" head lists of tasks too, which have one time and perhaps a count.
        may_be_tasks = key.meanings("tasks").keys() - {"product"} or block.label("description")
        if may_be_tasks and len(self.evident) == 1 and block.role(self.evident[0]).name == "time":
            return LIKELY if self.quantity and self.order and self.product else POSSIBLE
        if len(self.stages) > 1:
            is_mix = all(roles.member_of(column.heading) == "job" for column in self.stages)
            return FAINT if is_mix else CLEAR if self.evident or self.quantity else LIKELY
        if (
            self.quantity
            or self.is_dated
            or (self.order and (self.product or block.label("colour", "family")))
        ):
            return CLEAR if not self.figures or self.quantity else LIKELY
        if self.figures:
            return POSSIBLE if may_be_tasks else LIKELY
        return LIKELY if block.label("colour", "family") or any(map(_is_marks, block.fields)) else FAINT

    def _make(self, kind: str) -> list[Draft]:
        block, output = self.block, Output(self.block)
        if kind == "orders":
            self._ask_about_dates()
        self._ask_about_figures()
        # Products with dates are ordered once each, and keep their times.
        is_split = (
            kind == "orders" and not self.order and self.stages and self.product and is_unique(self.product)
        )
        draft = output.table(kind)
        timed = output.table("products") if is_split else draft
        if kind == "orders":
            self._orders(output, draft)
        if timed.kind == "products":
            self._products(output, timed, with_demand=not is_split)
        output.take(timed, "colour", block.one("colour"))
        minutes = rates.minutes_for(output, self.stages)
        headings = [_stage_name(column) or f"M{at}" for at, column in enumerate(self.stages, 1)]
        names = told_apart(headings)
        for column, heading, name in zip(self.stages, headings, names, strict=True):
            output.take(timed, f"stage:{name}", column)
            rates.to_times(timed.own[f"stage:{name}"], minutes)
            if name != heading:
                output.warn(f'two columns are headed "{column.heading}". The later is the stage "{name}".')
        if guessed := [column.label for column in self.stages if not block.is_stage(column)]:
            output.warn(f"{listed(guessed, most=len(guessed))}: taken as times, one column per stage.")
        if self.quantity and len(self.stages) == 1:
            output.warn(f'"{self.stages[0].label}" was taken as the time for one unit, and not for all.')
        made = timed.own.get("order") if self.stages and timed.kind == "orders" else timed.own.get("product")
        if made:
            setups.of_products(output, made.texts(), names)
        output.take_ours(draft)
        self._options(output, timed)
        return output.finish()

    def _orders(self, output: Output, draft: Draft) -> None:
        block, order, product = self.block, self.order, self.product
        if order and not product and not self.stages and not is_unique(order) and not block.one("family"):
            order, product = None, order
        family = next((column for column in block.all("family") if column is not product), None)
        if not product and not self.stages and family not in block.answers:
            product, family = family or block.label("description"), None
        if order:
            output.take(draft, "order", order, self._ids(output, order, product))
        elif product and is_unique(product):
            output.take(draft, "order", product)
        else:
            draft.add("order", map(str, range(1, block.size + 1)))
        if product:
            output.take(draft, "product", product)
        output.take(draft, "quantity", self.quantity)
        if self.quantity and (blank := self.quantity.cells.count("") + self.quantity.cells.count(None)):
            output.warn(
                f'"{self.quantity.label}" is blank for {blank:,} of the orders, which count as one unit each.'
            )
        for name, column in (("release", self.release), ("due", self.due)):
            output.take(draft, name, column, _moments(block, output, column) if column else None)
        output.take(draft, "family", family)
        output.take(draft, "weight", block.one("weight", holds=("figures",)))
        output.take(draft, "after", block.one("after"))
        if (priority := block.one("priority", holds=("figures",))) and "weight" not in draft.own:
            output.used.add(priority)
            cause = f'column "{priority.label}" was left out: it does not say whether 1 is the most urgent.'
            output.warn(f"{cause} If higher counts more: {flag('weight', priority.label)}")

    def _ids(self, output: Output, order: Field, product: Field | None) -> list[str]:
        """The lines of one sales order have its number, and are an order each."""
        ids = order.texts()
        is_ours = plain(order.heading) == "order" and plain(self.block.draft.name) == "orders"
        if len(set(ids)) == len(ids) or not product or self.stages or is_ours:
            return ids
        output.warn(
            f'some of "{order.label}" stand on several rows. Each row is an order, the later with /2, /3 …'
        )
        return told_apart(ids, "{}/{}")

    def _products(self, output: Output, draft: Draft, with_demand: bool) -> None:
        block = self.block
        if key := self.product or self.order:
            output.take(draft, "product", key)
        else:
            draft.add("product", (f"J{at + 1}" for at in range(block.size)))
        if with_demand and self.quantity:
            output.take(draft, "demand", self.quantity)
        elif with_demand and self.stages and (not key or not roles.is_about(key.heading, "product")):
            draft.add("demand", [1] * block.size)
        output.take(draft, "family", next((c for c in block.all("family") if c is not key), None))
        output.take(draft, "stock", block.one("stock", holds=("figures",)))

    def _ask_about_dates(self) -> None:
        block = self.block
        strangers = [
            c
            for c in block.all("date", "week", "month", "")
            if block.holds(c) == "dates" or block.role(c).name
        ]
        strangers = [column for column in strangers if block.holds(column) != "clocks"]
        names = {"due": "when each order is due"} if not self.due else {}
        names |= {"release": "when each order may start"} if not self.release else {}
        if strangers and names:
            raise block.question(strangers if self.due else strangers[:1], "dates", names)

    def _ask_about_figures(self) -> None:
        block = self.block
        strangers = [c for c in self.figures if c not in self.stages and not _is_marks(c)]
        has_times = block.context.kinds & {"products", "routings"}
        names = {"quantity": "the units to make"} if not self.quantity else {}
        is_export = self.quantity and self.order and self.product
        if not block.context.names["stage"] and (self.stages or not (has_times or is_export)):
            names["stages"] = f"times: {listed([column.label for column in strangers])}, a stage each"
        if not self.due and strangers and dates.of_number(strangers[0].sample()[0]):
            names["due"] = "when each order is due"
        if strangers and names:
            raise block.question(strangers, "figures", names)

    def _options(self, output: Output, draft: Draft) -> None:
        """Marks are options. So are the values of text columns, in a list of single units."""
        block = self.block
        is_units = draft.kind == "orders" and not (
            self.quantity or self.stages or block.context.names["option"]
        )
        for column in output.spare():
            is_ruled = any(
                name.startswith(f"{loose(column.heading)}=") for name in block.context.names["option"]
            )
            if is_ruled or block.is_named(column) or (_is_marks(column) and not block.role(column).name):
                output.pass_on(draft, column)
            elif is_units and column in block.unexplained("text") and column.heading:
                held = list(dict.fromkeys(text for text in column.texts() if not is_nothing(text)))
                if len(held) <= _MOST_VALUES and len(held) < block.size:
                    for value in held:
                        marks = ("x" if text == value else None for text in column.texts())
                        output.put(draft, f"option:{column.heading} = {value}", marks, column)


def _stage_name(column: Field) -> str:
    if plain(column.heading).startswith("stage:"):
        return column.heading.partition(":")[2].strip()
    heading = vocabulary.heading(column.heading)
    return heading.name if heading.unit and not heading.remark else column.heading


def _moments(block: Block, output: Output, column: Field) -> list[object]:
    """A date, with the time of day that stands in the next column. Or one that is counted in days or weeks."""
    period = next((size for word, size in _PERIODS.items() if vocabulary.mentions(column.heading, word)), "")
    if period and all(re.fullmatch(r"\d{1,3}", text_of(cell)) for cell in column.sample()):
        labels = Field(period, list(dict.fromkeys(filter(None, column.texts()))), label=column.label)
        days = dict(zip(labels.texts(), demand.ends(block, labels), strict=True))
        return list(map(days.get, column.texts()))
    beside = next((c for c in block.fields if c.index == column.index + 1), None)
    if not beside or block.holds(column) != "dates" or block.holds(beside) != "clocks":
        return column.cells
    if block.role(beside).name not in (block.role(column).name, "date"):
        return column.cells
    output.used.add(beside)
    times = (dates.clock(cell) for cell in beside.cells)
    pairs = zip(column.texts(), times, strict=True)
    return [f"{day} {dates.written_clock(time)}" if day and time else day for day, time in pairs]


def _turned(block: Block) -> Iterator[Proposal]:
    """A row for each machine, and a column for each job."""
    first = block.fields[0]
    key = block.label("machine", "stage", "station") or (first if block.holds(first) == "text" else None)
    jobs = [c for c in block.fields if c is not key and block.is_timed(c)]
    jobs = [c for c in jobs if not block.role(c).sure or len(c.heading) == 1]
    jobs = [c for c in jobs if block.role(c).name not in NO_STAGES or roles.member_of(c.heading) == "job"]
    if len(jobs) < 2 or (key and not is_unique(key)):
        return
    labels = key.first_texts()[:20] if key else []
    is_machines = bool(key) and (
        block.role(key or first).name in ("machine", "stage")
        or all(roles.member_of(label) == "machine" for label in labels)
        or block.context.knows("stage", labels)
    )
    is_jobs = all(roles.member_of(column.heading) == "job" for column in jobs)
    is_jobs = is_jobs or block.context.knows("product", (column.heading for column in jobs))
    is_jobs = is_jobs or (is_machines and _are_numbered(jobs))
    is_work = bool(block.label("operation"))
    if is_work and all(roles.is_about(column.heading, "order") for column in jobs):
        is_machines, is_work = True, False
    strength = (
        FAINT
        if is_work
        else SURE
        if is_machines and is_jobs
        else POSSIBLE
        if is_machines or is_jobs
        else FAINT
    )

    def make() -> list[Draft]:
        output = Output(block)
        draft = output.table("products", [0] * len(jobs))
        draft.place, draft.numbers = block.place._replace(across=True), [column.index + 1 for column in jobs]
        draft.header_row = 0
        names = [_stage_name(column) if column.heading else f"J{at + 1}" for at, column in enumerate(jobs)]
        output.put(draft, "product", told_apart(names))
        rows = key.texts() if key else [f"M{at + 1}" for at in range(block.size)]
        minutes = rates.minutes_for(output, jobs)
        for at, name in enumerate(told_apart(rows)):
            role = roles.of(name)
            if role.sure and role.name in NO_STAGES and role.name != "quantity":
                raise block.draft.at(at).error(
                    f'"{name}" is no machine. Give it in a table with a row for each job.'
                )
            ours = "demand" if role.name == "quantity" else f"stage:{name or f'M{at + 1}'}"
            output.put(draft, ours, (column.cells[at] for column in jobs))
            draft.own[ours].unit = "" if ours == "demand" else output.unit(jobs[0])
            if ours != "demand":
                rates.to_times(draft.own[ours], minutes)
        if "demand" not in draft.own and block.context.alone:
            draft.add("demand", [1] * len(jobs))
        output.used.update(jobs, [key] if key else [])
        if (count := block.one("count")) and key:
            output.take(stages := output.table("stages"), "stage", key, told_apart(rows))
            output.take(stages, "machines", count)
        return output.finish()

    label = "a row for each machine, and a column for each job"
    yield Proposal("products", strength, label, quoted(key, *jobs[:3]), make, (("jobs", "columns"),))
