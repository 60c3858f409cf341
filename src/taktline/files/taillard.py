"""Taillard's flow shop format: jobs and machines, then one line of times per machine."""

import re

from taktline.files.numbered import NumberLine
from taktline.plant.errors import refuse
from taktline.plant.place import Place
from taktline.plant.table import Table


def without_captions(text: str) -> str:
    """Taillard's own files have two lines of words, which most copies drop."""
    return re.sub(r"(?im)^[ \t]*(number of jobs|processing times).*$", "", text)


def matches(lines: list[NumberLine]) -> bool:
    return len(lines) > 1 and len(lines[0].numbers) in (2, 5)


def read(lines: list[NumberLine], file: str) -> list[Table]:
    sizes, *times = lines
    jobs, machines = sizes.numbers[:2]
    if len(starts := _instances(lines)) > 1:
        cause = (
            f"this Taillard file holds {len(starts)} instances, and the second starts here. "
            "Save the one that you want in a file of its own."
        )
        raise Place(file, row=starts[1]).error(cause)
    if len(times) != machines:
        cause = f"as a Taillard file, it states {machines} machines, but has times for {len(times)}."
        raise Place(file, row=sizes.row).error(cause)
    refuse(
        Place(file, row=row).says(f"there are {jobs} jobs, but this machine has {len(numbers)} times.")
        for row, numbers in times
        if len(numbers) != jobs
    )
    stages = [f"M{machine + 1}" for machine in range(machines)]
    products = [[f"J{job + 1}", 1, *(line.numbers[job] for line in times)] for job in range(jobs)]
    return [
        Table(
            "products", ["product", "demand", *(f"stage:{stage}" for stage in stages)], products, Place(file)
        ),
        Table("stages", ["stage"], [[stage] for stage in stages], Place(file), [line.row for line in times]),
    ]


def _instances(lines: list[NumberLine]) -> list[int]:
    """The row of each instance's sizes. Taillard's own files hold ten, one after another."""
    starts, at = [], 0
    while matches(lines[at : at + 2]) and len(lines[at + 1].numbers) == lines[at].numbers[0]:
        starts.append(lines[at].row)
        at += 1 + lines[at].numbers[1]
    return starts
