"""The .alb format of the line balancing benchmarks, with task directions for two-sided lines, and setup times."""

import re

from taktline.plant import limits
from taktline.plant.errors import refuse
from taktline.plant.place import Place
from taktline.plant.table import Table

_READ = ("number of tasks", "cycle time", "number of stations", "task times", "task directions")
_LINKS = "precedence relations"
_SETUPS = ("setup times forward", "setup times backward")


def matches(text: str) -> bool:
    return text.lstrip().startswith("<") and "<task times>" in text.casefold()


def read(text: str, file: str, warnings: list[str]) -> list[Table]:
    sections = _sections(text)
    for name in sorted(sections.keys() - {*_READ, *_SETUPS, _LINKS, "order strength"}):
        warnings.append(f"{file}: the section <{name}> was left out.")
    times = _pairs(sections.get("task times", []), file)
    limits.hold(Place(file), "tasks", len({task for _, task, _ in times}), limits.MOST_TASKS)
    sides = {task: side for _, task, side in _pairs(sections.get("task directions", []), file)}
    links = linked([task for _, task, _ in times], _pairs(sections.get(_LINKS, []), file), file)
    for row, stated in sections.get("number of tasks", []):
        if stated != str(len(times)):
            raise Place(file, row=row).error(f"{stated} tasks are stated, but {len(times)} have a time.")
    rows = [(task, time, links[task], sides.get(task)) for _, task, time in times]
    settings = [
        (setting, row, value)
        for section, setting in (("cycle time", "cycle time"), ("number of stations", "stations"))
        for row, value in sections.get(section, [])
    ]
    return [
        Table(
            "tasks", ("task", "time", "predecessors", "side"), rows, Place(file), [row for row, *_ in times]
        ),
        Table(
            "settings",
            ("setting", "value"),
            [s[::2] for s in settings],
            Place(file),
            [s[1] for s in settings],
        ),
        *_walks(sections, file),
    ]


def _walks(sections: dict[str, list[tuple[int, str]]], file: str) -> list[Table]:
    """Lines of `from,to:time`. A pair that only one section lists takes no time in the other."""
    times: dict[tuple[str, str], dict[str, str]] = {}
    numbers: dict[tuple[str, str], int] = {}
    for name in _SETUPS:
        for row, line in sections.get(name, []):
            if not (found := re.fullmatch(r"([^\s,:]+)\s*,\s*([^\s,:]+)\s*:\s*(\S+)", line)):
                raise Place(file, row=row).error(f'"{line}" is not a setup time such as 4,5:32.')
            pair = found[1], found[2]
            if times.setdefault(pair, {}).setdefault(name, found[3]) != found[3]:
                raise Place(file, row=row).error(f"the setup from {pair[0]} to {pair[1]} has two times.")
            numbers.setdefault(pair, row)
    rows = [(*pair, *(own.get(name, "0") for name in _SETUPS)) for pair, own in times.items()]
    header = ("from", "to", "time", "return")
    return [Table("walks", header, rows, Place(file), list(numbers.values()))] if rows else []


def linked(tasks: list[str], arcs: list[tuple[int, str, str]], file: str) -> dict[str, list[str]]:
    """Each task's predecessors, from rows of (row, before, after)."""
    links: dict[str, list[str]] = {task: [] for task in tasks}
    refuse(
        Place(file, row=row).says(f'the link {before},{after} names "{end}", which is not a task.')
        for row, before, after in arcs
        for end in (before, after)
        if end not in links
    )
    for _, before, after in arcs:
        links[after].append(before)
    return links


def _sections(text: str) -> dict[str, list[tuple[int, str]]]:
    sections: dict[str, list[tuple[int, str]]] = {}
    current: list[tuple[int, str]] = []
    for row, line in enumerate(map(str.strip, text.splitlines()), 1):
        if line.casefold() == "<end>":
            break
        if line.startswith("<"):
            current = sections.setdefault(line.strip("<>").casefold(), [])
        elif line:
            current.append((row, line))
    return sections


def _pairs(lines: list[tuple[int, str]], file: str) -> list[tuple[int, str, str]]:
    split = [(row, line, re.split(r"[\s,]+", line)) for row, line in lines]
    refuse(
        Place(file, row=row).says(f'"{line}" is not two values.') for row, line, two in split if len(two) != 2
    )
    return [(row, first, second) for row, _, (first, second) in split]
