"""Lists of tasks in a cell, in every notation that people and their spreadsheets produce."""

import bisect
import datetime
import functools
import itertools
import json
import re
import unicodedata
from collections.abc import Iterator, Sequence

from taktline.files.messy import vocabulary
from taktline.files.messy.answers import Reading
from taktline.files.messy.draft import Draft, is_nothing, text_of, texts_in
from taktline.files.messy.ids import Names, loose
from taktline.plant import limits
from taktline.plant.errors import InputError, listed
from taktline.plant.place import Place
from taktline.plant.questions import AmbiguityError

_BRACKETS = {"[]", "()", "{}"}
_BETWEEN = re.compile(r"[,;\n、]")
_WITHIN = re.compile(r"[\s/&+|]+")
_SPACED_DIGITS = re.compile(r"\d\s+\d")
_RANGE = re.compile(r"\s*(?:\.{2,3}|[-–—~:])\s*|\s+(\w+)\s+")
_NUMBERED = re.compile(r"(\D*)(\d{1,15})")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MOST_WARNINGS = 20
"""About lists that a spreadsheet changed. One more then stands for all the rest."""


class Resolver:
    """Turns a cell into ids. What names no task is passed on as typed, for building the plant to refuse."""

    def __init__(self, draft: Draft, reading: Reading) -> None:
        self.draft, self.reading = draft, reading
        self.ids = draft.ids()
        self.names = Names([*self.ids, *draft.members])
        self.order = list(dict.fromkeys(self.ids))
        self.rank = {name: at for at, name in enumerate(self.order)}
        self.room = limits.MOST_LINKS
        self.told: set[str] = set()

    @functools.cached_property
    def _described(self) -> dict[str, list[str]]:
        found: dict[str, dict[str, None]] = {}
        for name, text in zip(self.ids, self.draft.texts("description"), strict=False):
            found.setdefault(loose(text), {})[name] = None
        return {text: list(names) for text, names in found.items() if text}

    @functools.cached_property
    def _numbered(self) -> dict[str, list[tuple[int, str]]]:
        series: dict[str, list[tuple[int, str]]] = {}
        for name in self.order:
            if parts := _NUMBERED.fullmatch(name):
                series.setdefault(parts[1].casefold(), []).append((int(parts[2]), name))
        return {prefix: sorted(members) for prefix, members in series.items()}

    def find(self, text: str) -> str | None:
        """The task with this id, or the only one with this description."""
        if name := self.names.find(text):
            return name
        alike = self._described.get(loose(text), ())
        return alike[0] if len(alike) == 1 else None

    def resolve(self, cell: object, owner: str, what: str) -> list[str] | None:
        """`what` is `predecessors`, `successors` or `apart`. None for a cell that is no list at all."""
        if isinstance(cell, str) and cell in self.names.exact and cell[0] != "[":
            found = [cell]
        elif self.reading.columns and (given := self.reading.answer(f"{what} of {owner}")):
            found = self._text(given, owner, what)
        elif isinstance(cell, list | tuple):
            if any(isinstance(item, list | tuple | dict | set) for item in cell):
                return None
            texts = [text for text in texts_in(cell) if self.find(text) or not _is_none(text)]
            found = [self.find(text) or text for text in texts]
        elif isinstance(cell, dict | set):
            return None
        elif isinstance(cell, datetime.date) and not self.find(text_of(cell)):
            found = self._from_date(cell.day, cell.month, cell.year, text_of(cell), owner, what)
        elif isinstance(cell, float) and not self.find(text_of(cell)):
            found = self._from_number(text_of(cell), owner, what) or self._text(text_of(cell), owner, what)
        else:
            found = self._text(text_of(cell), owner, what)
        if self.draft.members:
            found = [leaf for name in found for leaf in self.draft.members.get(name, [name])]
        self.spend(len(found))
        return list(dict.fromkeys(found))

    def spend(self, links: int) -> None:
        self.room -= links
        if self.room < 0:
            raise self.draft.place.error(f"there are more links than the limit of {limits.MOST_LINKS:,}.")

    def pair_from_number(self, cell: float, place: Place) -> list[str]:
        """The pair `9,10` became 9.1. Of the readings, one whose first task stands higher up is meant."""
        text = text_of(cell)
        if given := self.reading.answer(f"pair of {place.line}"):
            return given.split(",")
        readings = ((text + zeros).split(".") for zeros in ("", "0", "00"))
        named = ([self.names.find(name) or "" for name in names] for names in readings)
        fitting = [pair for pair in named if set(pair) <= self.rank.keys() and pair[0] != pair[1]]
        fitting = [pair for pair in fitting if self.rank[pair[0]] < self.rank[pair[1]]] or fitting
        if len(fitting) > 1:
            raise self._doubt(place, fitting, f"the number {text}", place.line, "pair")
        return fitting[0] if fitting else []

    def _text(self, text: str, owner: str, what: str) -> list[str]:
        if not text:
            return []
        if text[0] == "[" and (items := _json_list(text)) is not None:
            return self.resolve(items, owner, "") or []
        if text in self.names.exact:
            return [text]
        if not _SPACED_DIGITS.search(text) and (name := self.find(text)):
            return [name]
        text = unicodedata.normalize("NFKC", text)
        if text[0] + text[-1] in _BRACKETS:
            text = text[1:-1]
        if _is_none(text):
            return []
        if (date := _date(text)) and not all(map(self.find, re.split(r"[/.]", text))):
            return self._from_date(*date, text, owner, what)
        parts = (part.strip() for part in _BETWEEN.split(text))
        return [name for part in parts if part for name in self._part(part, owner, what)]

    def _part(self, part: str, owner: str, what: str) -> list[str]:
        if part in self.names.exact:
            return [part]
        words = [word for word in _WITHIN.split(part) if word]
        for names in (part.split(), words):
            if len(names) > 1 and all(name in self.names.exact for name in names):
                return names
        if len(words) == 1 and (name := self.names.find(part)):
            return [name]
        bare = part.strip("'\"").removesuffix("FS").rstrip(".")
        if (name := self.find(part) or self.find(bare)) and not _SPACED_DIGITS.search(part):
            return [name]
        if _is_none(part):
            return []
        if len(alike := self._described.get(loose(part), ())) > 1:
            cause = f'task "{owner}" names "{part}", which describes the tasks {listed(alike)}. Name one by its id.'
            self.reading.fault(self._place_of(owner), cause)
            return []
        if found := self._range(part, owner) or self._from_number(part, owner, what):
            return found
        words = [word for word in words if self.find(word) or not vocabulary.means(word, "and")]
        if len(words) > 1 and (any(map(self.find, words)) or any(map(str.isdigit, part))):
            return [name for word in words for name in self._part(word, owner, what)]
        return [part]

    def _range(self, part: str, owner: str) -> list[str]:
        for joint in itertools.islice(_RANGE.finditer(part), 5):
            if joint[1] and not vocabulary.means(joint[1], "through"):
                continue
            start, stop = part[: joint.start()], part[joint.end() :]
            prefix = parts[1] if (parts := _NUMBERED.fullmatch(start)) else ""
            first, last = self.names.find(start), self.names.find(stop) or self.names.find(prefix + stop)
            if first and last and (found := self._between(first, last)):
                if len(found) > 2:
                    cause = f'"{part}" was read as all the tasks from "{first}" to "{last}".'
                    self._warn("range", owner, cause)
                return found
        return []

    def _between(self, first: str, last: str) -> list[str]:
        one, other = _NUMBERED.fullmatch(first), _NUMBERED.fullmatch(last)
        if one and other and one[1].casefold() == other[1].casefold():
            series = self._numbered.get(one[1].casefold(), [])
            start = bisect.bisect_left(series, (int(one[2]), ""))
            stop = bisect.bisect_left(series, (int(other[2]) + 1, ""))
            return [name for _, name in series[start:stop]]
        return self.order[self.rank[first] : self.rank[last] + 1] if {first, last} <= self.rank.keys() else []

    def _from_number(self, text: str, owner: str, what: str) -> list[str]:
        """`2,3` became 2.3, `2,10` became 2.1, and `101,102` became 101102."""
        if re.fullmatch(r"\d+\.\d+", text):
            readings = [(text + zeros).split(".") for zeros in ("", "0", "00", "000")]
        elif re.fullmatch(r"\d+(\.\d+){2,}", text):
            readings = [text.split(".")]
        elif re.fullmatch(r"\d{4,15}", text):
            readings = [f"{int(text):,}".split(",")]
            if any(group.startswith("0") and group not in self.names.exact for group in readings[0]):
                return []
        else:
            return []
        return self._settle(readings, f"the number {text}", owner, what)

    def _from_date(self, day: int, month: int, year: int, text: str, owner: str, what: str) -> list[str]:
        """`2/3` or `2-3` became a date in this year, `1.2.3` one in 2003, and `3-45` one in 1945."""
        low, high = sorted((day, month))
        readings = [[str(low), str(high)], [str(number) for number in range(low, high + 1)]]
        if year and not 2020 <= year < 2030:
            readings = [[str(low), str(high), str(year % 100)]]
            if day == 1 and year % 100 > 31:
                readings.append([str(month), str(year % 100)])
            readings = [names for names in readings if all(map(self.find, names))] or [[str(low), str(high)]]
        return self._settle(readings, f"the date {text}", owner, what) or [text]

    def _settle(self, readings: list[list[str]], became: str, owner: str, what: str) -> list[str]:
        """The one reading that names only other tasks; where several do, the one that fits the rows' order."""
        named = ([self.names.find(name) or "" for name in names] for names in readings)
        distinct = dict.fromkeys(map(tuple, named))
        fitting = [names for names in distinct if all(names) and len({owner, *names}) > len(names)]
        own, sign = self.rank.get(owner), {"predecessors": -1, "successors": 1}.get(what)
        if own is not None and sign:
            in_order = [n for n in fitting if all(sign * (self.rank.get(name, own) - own) > 0 for name in n)]
            fitting = in_order or fitting
        if not fitting:
            return []
        if len(fitting) > 1:
            raise self._doubt(self._place_of(owner), fitting, became, owner, what)
        cause = f"{became} looks like a list that a spreadsheet changed. It was read as {listed(fitting[0])}."
        self._warn(f"{owner} {what}" if len(self.told) < _MOST_WARNINGS else "many", owner, cause)
        return list(fitting[0])

    def _doubt(
        self, place: Place, lists: Sequence[Sequence[str]], became: str, owner: str, what: str
    ) -> InputError:
        answers = {f"the tasks {listed(names)}": {f"{what} of {owner}": ",".join(names)} for names in lists}
        question = f'a spreadsheet turned the {what} of "{owner}" into {became}. Which were typed?'
        return AmbiguityError(place, question, list(itertools.starmap(self.reading.choice, answers.items())))

    def _place_of(self, task: str) -> Place:
        return self.draft.at(self.ids.index(task)) if task in self.rank else self.draft.place

    def _warn(self, topic: str, owner: str, cause: str) -> None:
        if topic not in self.told:
            self.told.add(topic)
            more = " So were the others like it." if topic in ("range", "many") else ""
            self.reading.warn(self._place_of(owner), cause + more)


def _is_none(text: str) -> bool:
    return is_nothing(text) or (vocabulary.means(text, "none") and "#" not in text) or loose(text) == "0"


def _json_list(text: str) -> list[object] | None:
    try:
        items = json.loads(text)
    except (ValueError, RecursionError):
        return None
    plain = isinstance(items, list) and not any(isinstance(item, list | dict) for item in items)
    return items if plain else None


def _date(text: str) -> tuple[int, int, int] | None:
    """The day, month and year of a date as a CSV export writes it. Day and month may be swapped."""
    if found := re.fullmatch(r"(\d{4})-(\d\d)-(\d\d)([ T]00:00:00)?", text):
        return int(found[3]), int(found[2]), int(found[1])
    if found := re.fullmatch(r"(\d\d?)[/.](\d\d?)[/.]((?:19|20)\d\d)", text):
        return int(found[1]), int(found[2]), int(found[3])
    if (found := re.fullmatch(r"(\d\d?)[-. ]+([A-Za-z]{3})", text)) and found[2].lower() in _MONTHS:
        return int(found[1]), _MONTHS.index(found[2].lower()) + 1, 0
    return None


def gather(draft: Draft, resolver: Resolver, pairs: Sequence[tuple[str, str]] | None) -> None:
    """Make the columns `predecessors` and `apart` lists of ids. `pairs` are the links from other sheets."""
    ids = resolver.ids
    if "apart" in draft.own:
        cells = draft.own["apart"].cells
        for at, cell in enumerate(cells):
            if (found := resolver.resolve(cell, ids[at], "apart")) is not None:
                cells[at] = found
    if not draft.links and pairs is None:
        return
    own: list[list[str]] = [[] for _ in ids]
    unread: dict[int, object] = {}
    later = list(pairs or ())
    for what, column in draft.links:
        for at, cell in enumerate(column.cells):
            if (found := resolver.resolve(cell, ids[at], what)) is None:
                unread[at] = cell
            elif what == "predecessors":
                own[at] += found
            else:
                later += _after(draft, resolver, at, found)
    for what, name, cell in draft.inherited:
        found = resolver.resolve(cell, name, what) or []
        later += [(other, name) if what == "predecessors" else (name, other) for other in found]
    extra: dict[str, list[str]] = {}
    for before, after in later:
        extra.setdefault(after, []).append(before)
    lists = (list(dict.fromkeys([*own[at], *extra.get(name, ())])) for at, name in enumerate(ids))
    gathered = draft.add("predecessors", (unread.get(at, names) for at, names in enumerate(lists)))
    if draft.links:
        gathered.index, gathered.label = draft.links[0][1].index, ", ".join(c.label for _, c in draft.links)


def _after(draft: Draft, resolver: Resolver, at: int, found: list[str]) -> Iterator[tuple[str, str]]:
    for name in found:
        if name in resolver.rank:
            yield resolver.ids[at], name
        else:
            cause = f'task "{resolver.ids[at]}" lists successor "{name}", which is not a task.'
            resolver.reading.fault(draft.at(at), cause)
