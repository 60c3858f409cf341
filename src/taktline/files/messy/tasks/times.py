"""Which columns hold the tasks' times: one, one per product, stopwatch readings, or the parts of a sum."""

import re
import statistics
from collections.abc import Sequence

from taktline.files.messy import vocabulary
from taktline.files.messy.answers import Reading, flag
from taktline.files.messy.draft import Draft, Field
from taktline.files.messy.vocabulary import LIKELY, OURS, TIMES
from taktline.plant import units
from taktline.plant.errors import listed
from taktline.plant.questions import AmbiguityError

_ROUNDING = 0.03
"""The share by which two columns may differ and be the same times: 0.35 min is typed for 20.5 s."""
_WIDEST_SPREAD = 1.6
"""Readings of one time seldom differ by more than this factor."""
_MOST_RIVALS = 12
"""Columns that are compared in pairs, or offered as answers."""
_USUAL_FACTORS = (60, 1 / 60, 3600, 1 / 0.036, 0.036)
"""Between seconds and minutes, hours or TMU, for columns that do not name their units."""


def assign(draft: Draft, has_products: bool, reading: Reading) -> None:
    if not _as_answered(draft, reading) and "time" not in draft.own:
        _choose(draft, has_products, reading)
    if "time" in draft.own:
        _no_double_factors(draft, draft.own["time"])


def _as_answered(draft: Draft, reading: Reading) -> bool:
    """`time=A,B` is the mean, `time=A+B` the sum, and `products=A,B` one time for each."""
    for given, theirs in reading.columns.items():
        for name, sign in (("time", ","), ("time", "+"), ("products", ",")):
            found = [draft.called(part) for part in theirs.split(sign)]
            columns = [column for column in found if column]
            if given.casefold() == name and len(columns) == len(found) and "time" not in draft.own:
                reading.used.add(given)
                if name == "products":
                    _as_products(draft, columns)
                else:
                    _as_parts(draft, columns, summed=sign == "+")
                return True
    return False


def _choose(draft: Draft, has_products: bool, reading: Reading) -> None:
    """`timed` columns have a heading that speaks of a time. `spare` ones only hold figures."""
    timed = [column for column in draft.rest if _is_timed(column)]
    if draft.times():
        for column in (column for column in timed if _sureness(column) == OURS):
            draft.take("time", column)
        return
    others = [column for column in draft.rest if column not in timed]
    spare = [column for column in others if column.holds_figures() and not _is_other(column)]
    series, sure = _series([*timed, *spare])
    parts = parts_of_a_sum([*timed, *spare])
    single = [column for column in timed if column not in series and column not in parts]
    models = [column for column in spare if vocabulary.mentions(column.heading, "product")]
    if len(models) > 1 and not has_products and all(_sureness(column) == LIKELY for column in single):
        _infer_products(draft, models)
    elif single:
        single += _greatest_beside_least(draft, single)
        _among_rivals(draft, _distinct(draft, single), reading)
    elif series and (sure or _are_close(series)):
        if not sure:
            _ask(draft, series, reading, "could be readings of one time, or the times of several products")
        _as_parts(draft, series, summed=False)
    elif len(parts) > 1:
        _as_parts(draft, parts, summed=True)
    elif len(spare) + len(timed) == 1 and not has_products:
        [column] = spare + timed
        draft.take("time", column)
        draft.warn(f'"{column.label}" is the only column of figures, and was taken as the time.')
    elif timed or (spare and not all(column.heading for column in spare)):
        _ask(draft, sorted([*timed, *spare], key=lambda column: column.index), reading)
    elif spare and not has_products:
        spanned = [column for column in spare if vocabulary.is_timed(column.group)] or spare
        _infer_products(draft, spanned, [column.heading for column in spanned])


def _greatest_beside_least(draft: Draft, rivals: list[Field]) -> list[Field]:
    """Beside `Time max`, `Time min` is not in minutes, and is no likelier to be meant."""
    found = []
    for column in rivals:
        wanted = vocabulary.key(column.heading).replace("min", "max")
        if "min" in column.heading.casefold():
            twins = [other for other in draft.rest if vocabulary.key(other.heading) == wanted]
            found += [other for other in twins if other not in rivals]
            column.unit = "" if twins else column.unit
    return found


def _sureness(column: Field) -> int:
    return max(column.meanings("tasks").get(name, 0) for name in TIMES)


def _is_timed(column: Field) -> bool:
    return _sureness(column) == OURS or (_sureness(column) > 0 and column.holds_figures())


def _is_other(column: Field) -> bool:
    if vocabulary.is_timed(column.group) or _is_part(column) or _stem(column) is not None:
        return False
    meanings = column.meanings("tasks")
    is_model = vocabulary.mentions(column.heading, "product") and "product" not in meanings
    known = meanings and (max(meanings.values()) > LIKELY or not meanings.keys() <= {"work", "description"})
    return bool(known and not is_model) or vocabulary.means(column.heading, "other", "total")


def parts_of_a_sum(columns: Sequence[Field]) -> list[Field]:
    """Such as `Value` and `Waste`."""
    parts = [column for column in columns if _is_part(column) and column.holds_figures()]
    return parts if len(parts) > 1 else []


def _is_part(column: Field) -> bool:
    return vocabulary.means(column.name, "tasks.part")


def _stem(column: Field) -> str | None:
    """`obs` for `Obs 3`, where that word may stand for a reading; None for any other heading."""
    name = column.name
    if len(re.findall(r"\d+", name)) != 1 or len(name) > 30:
        return None
    stem = re.sub(r"\d+(st|nd|rd|th)?|[#._]", " ", name).strip()
    return vocabulary.key(stem) if len(stem) < 2 or _is_reading(stem) else None


def _is_reading(text: str) -> bool:
    name = vocabulary.heading(text).name
    return len(vocabulary.key(name)) > name.isascii() and (
        vocabulary.mentions(name, "tasks.reading") or vocabulary.means(name, "tasks.reading", "tasks.time")
    )


def _series(columns: Sequence[Field]) -> tuple[list[Field], bool]:
    """Numbered columns with one stem, and whether their words prove that they are readings."""
    by_stem: dict[str, list[Field]] = {}
    for column in columns:
        if (stem := _stem(column)) is not None:
            by_stem.setdefault(stem, []).append(column)
    stem, found = max(by_stem.items(), key=lambda item: len(item[1]), default=("", []))
    sure = bool(found) and (len(stem) > stem.isascii() or _is_reading(found[0].group))
    if len(found) < 2 or not (sure or (len(found) > 2 and stem in ("", "t", "r", "c", "o"))):
        return [], False
    return found, sure


def _are_close(columns: Sequence[Field]) -> bool:
    readings = zip(*(column.rough() for column in columns), strict=True)
    rows = [list(filter(None, row)) for row in readings]
    spreads = [max(row) / min(row) for row in rows if row]
    return bool(spreads) and statistics.median(spreads) < _WIDEST_SPREAD


def _distinct(draft: Draft, rivals: list[Field]) -> list[Field]:
    """The rivals that are neither a copy of another, in any unit, nor a step on the way to another."""
    if len(rivals) > _MOST_RIVALS or len(rivals) == 1:
        return rivals
    if ours := [column for column in rivals if _sureness(column) == OURS]:
        rivals = [column for column in rivals if _sureness(column) > LIKELY]
    figures = {column: column.rough() for column in rivals}
    kept: list[Field] = []
    rivals = sorted(
        rivals, key=lambda c: (c not in ours, -len(set(figures[c])), units.seconds_in(c.unit) or 1)
    )
    for column in rivals:
        if twin := next((other for other in kept if _is_copy(other, column, figures)), None):
            draft.rest.remove(column)
            draft.warn(f'column "{column.label}" was left out: it holds the same times as "{twin.label}".')
        else:
            kept.append(column)
    for column in kept if len(kept) > 1 else ():
        others = [other for other in kept if other is not column]
        if _is_their_sum(column, others, figures) or _is_their_detail(column, others, figures):
            return [column]
        if all(_follows_from(draft, column, other, figures) for other in others):
            return [ours[0] if ours else column]
    return sorted(kept, key=lambda column: column.index)


Figures = dict[Field, list[float | None]]


def _mostly(pairs: Sequence[tuple[float, float]], slack: float = 0) -> bool:
    """Whether the two figures agree in nearly all rows. A total or a stray row may differ."""
    agreed = sum(abs(one - other) <= _ROUNDING * abs(one) + slack for one, other in pairs)
    return bool(pairs) and agreed >= len(pairs) - len(pairs) // 8


def _is_copy(one: Field, other: Field, figures: Figures) -> bool:
    rows = list(zip(figures[one], figures[other], strict=True))
    pairs = [(a, b) for a, b in rows if a is not None and b is not None]
    if len(pairs) < sum(b is not None for _, b in rows) - 1:
        return False
    if one.unit == other.unit and all(a == b for a, b in rows):
        return bool(pairs) and not one.group and not vocabulary.heading(other.heading).remark
    sizes = units.seconds_in(one.unit), units.seconds_in(other.unit)
    ratios = [float(sizes[1] / sizes[0])] if sizes[0] and sizes[1] else _USUAL_FACTORS
    steps = (step for step in (1, 0.1, 0.01) if all(abs(b / step - round(b / step)) < 1e-6 for _, b in pairs))
    slack = min(next(steps, 0), 0.1) / 2
    # A clock cell's rough figure is in seconds already, whatever its heading says.
    has_clock = any(not isinstance(cell, int | float) for cell in (*one.sample()[:1], *other.sample()[:1]))
    if one.unit != other.unit and has_clock and all(a == b for a, b in pairs):
        return True
    return any(ratio != 1 and _mostly([(a / ratio, b) for a, b in pairs], slack) for ratio in ratios)


def _is_their_sum(column: Field, others: list[Field], figures: Figures) -> bool:
    rows = zip(figures[column], *(figures[other] for other in others), strict=True)
    return len(others) > 1 and _mostly([(own, sum(filter(None, rest))) for own, *rest in rows if own])


def _is_their_detail(column: Field, others: list[Field], figures: Figures) -> bool:
    """Blocks, operations and steps each have a column: all add up alike, and the steps have the most rows."""
    own = list(filter(None, figures[column]))
    theirs = [list(filter(None, figures[other])) for other in others]
    return all(len(fewer) < len(own) and abs(sum(fewer) - sum(own)) <= 0.002 * sum(own) for fewer in theirs)


def _follows_from(draft: Draft, column: Field, other: Field, figures: Figures) -> bool:
    """Whether it is the other time with the table's own rating, allowance or both."""
    if not column.meanings("tasks").keys() & {"standard", "normal"}:
        return False
    blank: list[float | None] = [None] * len(draft.numbers)
    ratings, allowances = (
        draft.own[name].rough() if name in draft.own else blank for name in ("rating", "allowance")
    )
    rated = [(value or 1) / (100 if (value or 1) > 3 else 1) for value in ratings]
    allowed = [1 + (value or 0) / (100 if (value or 0) >= 1 else 1) for value in allowances]
    both = [one * two for one, two in zip(rated, allowed, strict=True)]
    for factors in (both, rated, allowed):
        rows = zip(figures[column], figures[other], factors, strict=True)
        if set(factors) != {1} and _mostly([(a, b * factor) for a, b, factor in rows if a and b], 0.005):
            return True
    return False


def _among_rivals(draft: Draft, rivals: list[Field], reading: Reading) -> None:
    if len(rivals) == 1:
        draft.take("time", rivals[0])
        if _sureness(rivals[0]) == LIKELY:
            draft.warn(f'"{rivals[0].label}" was taken as the time.')
    elif len({column.group for column in rivals} - {""}) == len(rivals) or all(
        vocabulary.mentions(column.heading, "product") for column in rivals
    ):
        _infer_products(draft, rivals)
    else:
        _ask(draft, rivals, reading)


def _ask(draft: Draft, rivals: Sequence[Field], reading: Reading, doubt: str = "") -> None:
    """The question is put only if this table is taken."""
    labels = [column.label for column in rivals]
    choices = [reading.choice(f'"{label}"', {"time": label}) for label in labels[:_MOST_RIVALS] if not doubt]
    if len(labels) > 1 and not any("," in label for label in labels):
        if doubt:
            choices.append(reading.choice("their mean", {"time": ",".join(labels)}))
        remarked = all(vocabulary.heading(column.heading).remark for column in rivals)
        if doubt or remarked or min(map(_sureness, rivals)) <= LIKELY:
            choices.append(reading.choice("one product each", {"products": ",".join(labels)}))
        if not doubt and max(map(_sureness, rivals)) == LIKELY and not any("+" in label for label in labels):
            choices.append(reading.choice("their sum", {"time": "+".join(labels)}))
    question = f"{listed(labels)} {doubt or 'could each be the time'}. Which is meant?"
    draft.doubt = AmbiguityError(draft.place, question, choices)


def product_name(column: Field) -> str:
    """`Basic`, from `Time (Basic)`, `Basic time` or `Time` under `Basic`."""
    heading = vocabulary.heading(column.heading)
    if not _sureness(column):
        return heading.name if heading.unit and not heading.remark and heading.name else column.heading
    words = re.split(r"[\s_]+", heading.name)
    words = [
        word for word in words if len(word) < 2 or not vocabulary.means(word, "tasks.time", "tasks.standard")
    ]
    return heading.remark or column.group or " ".join(words).strip(" -:") or column.label


def _as_products(draft: Draft, columns: Sequence[Field]) -> None:
    names = [product_name(column) for column in columns]
    for column, name in zip(columns, names, strict=True):
        draft.take(f"product:{name if name and names.count(name) == 1 else column.label}", column)


def _infer_products(draft: Draft, columns: Sequence[Field], names: Sequence[str] = ()) -> None:
    _as_products(draft, columns)
    names = names or [column.label for column in columns]
    draft.warn(f"{listed(names)}: taken as times, one column per product.")


def _as_parts(draft: Draft, columns: Sequence[Field], summed: bool) -> None:
    draft.parts, draft.summed = list(columns), summed
    draft.rest = [column for column in draft.rest if column not in columns]
    labels = [column.label for column in columns]
    if summed:
        draft.warn(f"the time is the sum of {listed(labels)}.")
    else:
        other = f" If they are products: {flag('products', ','.join(labels))}" if len(labels) < 6 else ""
        draft.warn(f"the time is the mean of the readings {listed(labels)}.{other}")


def _no_double_factors(draft: Draft, time: Field) -> None:
    meanings = time.meanings("tasks")
    included = ["rating"] if meanings.keys() & {"standard", "normal"} else []
    included += ["allowance"] if "standard" in meanings else []
    for name in included:
        if column := draft.own.pop(name, None):
            draft.warn(f'column "{column.label}" was left out: "{time.label}" already includes the {name}.')
