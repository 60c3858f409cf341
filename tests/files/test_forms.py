"""One line of eight tasks, saved in eighteen ways."""

import shlex
from fractions import Fraction
from pathlib import Path

import pytest

import taktline
from taktline.files.reading import understand
from taktline.plant.questions import AmbiguityError

FORMS = Path(__file__).parent / "forms"
TIMES = [42, 35, 18, 64, 27, 51, 22, 38]
LINKS = {(1, 2), (1, 3), (2, 4), (2, 5), (3, 5), (3, 6), (4, 7), (5, 7), (6, 8), (7, 8)}
ASKING = ("two-rival-times.xlsx", "sheet-per-model.xlsx")


def links(plant):
    row = {task.id: number for number, task in enumerate(plant.tasks, 1)}
    return {(row[before], row[task.id]) for task in plant.tasks for before in task.predecessors}


@pytest.mark.parametrize("name", sorted({path.name for path in FORMS.glob("[a-z]*")} - set(ASKING)))
def test_each_form_is_the_same_line(name):
    plant = taktline.read(FORMS / name)
    scale = {"semicolons.csv": 10, "bulletin.csv": 100}.get(name, 1)
    assert [task.time for task in plant.tasks] == [Fraction(time, scale) for time in TIMES]
    assert understand(understand(FORMS / name).tables).plant() == plant
    assert links(plant) == ({(n, n + 1) for n in range(1, 8)} if name == "bulletin.csv" else LINKS)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("bulletin.csv", "order of work"),
        ("comma-became-a-number.xlsx", "2.3"),
        ("links-as-a-matrix.xlsx", "triangular"),
        ("title-and-total.xlsx", "row 22 was left out: a total"),
        ("total-under-header.xlsx", "row 2 was left out: a total"),
        ("hidden-look-alike.xlsx", "hidden"),
        ("korean.csv", "cp949"),
        ("links-on-a-sheet.xlsx", "11 tasks are stated"),
    ],
)
def test_an_inference_is_a_warning(name, words):
    assert words in "\n".join(taktline.read(FORMS / name).warnings)


def test_what_else_the_forms_hold():
    clock = taktline.read(FORMS / "clock-cells.xlsx")
    assert (clock.time_unit, clock.tasks[1].side, clock.tasks[1].deviation) == ("s", "E", 3)
    assert taktline.read(FORMS / "korean.csv").time_unit == "s"
    assert taktline.read(FORMS / "operations.json").setting("cycle time", int) == 80


@pytest.mark.parametrize(
    ("name", "works"), [(ASKING[0], ["380", "297"]), (ASKING[1], ["297", "349", "Deluxe: 349"])]
)
def test_each_printed_flag_picks_its_reading(cli, name, works):
    asked = cli("show", FORMS / name)
    assert asked.status == 2
    offers = [line.rpartition(": ")[2] for line in asked.err.splitlines()[1:]]
    for flags, work in zip(offers, works, strict=True):
        assert work in cli("show", FORMS / name, *shlex.split(flags)).out


def test_a_choice_carries_its_arguments():
    with pytest.raises(AmbiguityError) as asked:
        taktline.read(FORMS / "sheet-per-model.xlsx")
    both = asked.value.choices[-1]
    plant = taktline.read(FORMS / "sheet-per-model.xlsx", sheet=both.sheet, column=both.column)
    assert (plant.tasks[0].times, plant.tasks[8].times) == ({"Basic": 42, "Deluxe": 46}, {"Deluxe": 20})


def test_show_says_what_was_taken(cli):
    out = cli("show", FORMS / "title-and-total.xlsx").out
    for words in (
        '"Line 3"',
        "rows 12 to 19",
        "header in row 11",
        'time from "Time (s)"',
        "Time unit: s",
        "297 s",
    ):
        assert words in out
