"""Scholl's .IN2 format: the number of tasks, one time a line, then links until `-1,-1`."""

import re

from taktline.files.alb import linked
from taktline.plant import limits
from taktline.plant.errors import InputError
from taktline.plant.place import Place
from taktline.plant.table import Table


def matches(text: str) -> bool:
    return re.match(r"\s*[0-9]{1,9}[ \t]*[\r\n]\s*[0-9.]+[ \t]*([\r\n]|$)", text) is not None


def read(text: str, file: str) -> list[Table]:
    lines = [(row, line) for row, raw in enumerate(text.splitlines(), 1) if (line := raw.strip(" \t\x1a"))]
    size = int(lines[0][1])
    times = lines[1 : size + 1]
    limits.hold(Place(file), "tasks", len(times), limits.MOST_TASKS)
    if len(times) < size:
        raise InputError(f"{file}: {size} tasks are stated, but only {len(times)} lines follow.")
    arcs = []
    for row, line in lines[size + 1 :]:
        ends = re.split(r"[\s,]+", line)
        if ends[0] == "-1":
            break
        if len(ends) != 2:
            raise Place(file, row=row).error(f'"{line}" is not a link such as 1,2.')
        arcs.append((row, ends[0], ends[1]))
    links = linked([str(task + 1) for task in range(size)], arcs, file)
    rows = [(task, time, links[task]) for task, (_, time) in zip(links, times, strict=True)]
    return [Table("tasks", ("task", "time", "predecessors"), rows, Place(file), [row for row, _ in times])]
