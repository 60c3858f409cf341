"""Figures that a file seems to hold, and does not."""

import datetime
import io
import zipfile
from fractions import Fraction
from pathlib import Path

import pytest
import xlsxwriter

import taktline
from taktline import InputError
from taktline.files.reading import Upload, understand

STUDY = {
    "Tasks": [["task", "Sheets", "Zeit (s)", "predecessors"], ["a", 4, 7], ["b", 5, 8, "a"], ["c", 2, 9, "a"]]
}


def formulas(text="=B2^2", **cells):
    def edit(workbook):
        for cell, saved in cells.items():
            workbook.worksheets()[0].write_formula(cell, text, None, saved)

    return edit


@pytest.mark.parametrize(
    "cells", [{"C2": 0, "C3": 0, "C4": 0}, {"C2": "", "C3": "", "C4": ""}, {"C3": 0}, {"D3": 0}, {"A4": 0}]
)
def test_a_formula_that_was_never_calculated_is_refused(book, cells):
    with pytest.raises(InputError, match=r'row \d: in column .* "=B2\^2" is a formula with no saved value'):
        book(STUDY, formulas(**cells))


@pytest.mark.parametrize(
    ("text", "time"), [("=B2*1.1", "4.4"), ("=SUM($B$2:B4)/2", "5.5"), ("=-(1-AVERAGE(B2,B3))+C2", "10.5")]
)
def test_plain_arithmetic_is_worked_out(book, text, time):
    plant = book(STUDY, formulas(text, C3=0))
    assert plant.tasks[1].time == Fraction(time)
    assert "worked out" in plant.warnings[0]


@pytest.mark.parametrize("text", ["=C3+1", "=B2/0", "=B9*2", "=A2", "=Other!B2", "=SUM(D9:XFD1048576)"])
def test_other_formulas_are_not(book, text):
    with pytest.raises(InputError, match="formula with no saved value"):
        book(STUDY, formulas(text, C3=0))


def test_a_cycle_time_that_was_never_calculated_is_refused(book):
    plant = book({"Tasks": [["Takt"], [], ["task", "time"], ["a", 4], ["b", 5]]}, formulas(B1=0))
    with pytest.raises(InputError, match="formula with no saved value"):
        taktline.balance(plant)


def test_formulas_that_are_not_needed_do_no_harm(book):
    rows = [["task", "time", "comment"], ["a", 4], ["b", 5], ["Total"]]
    assert [task.time for task in book({"Tasks": rows}, formulas(C2=0, C3=0, B4=0)).tasks] == [4, 5]


def test_a_zero_among_saved_values_is_read(book):
    plant = book(STUDY, formulas(C2=8, C3=0))
    assert [task.time for task in plant.tasks] == [8, 0, 9]
    assert 'the formula in "C3" was read as 0' in plant.warnings[0]


def test_a_zero_that_a_spreadsheet_calculated_is_read(xlsx):
    """Once it has calculated a workbook, a spreadsheet no longer marks it for calculation."""
    with (
        zipfile.ZipFile(io.BytesIO(xlsx(STUDY, formulas(C3=0)))) as book,
        zipfile.ZipFile(saved := io.BytesIO(), "w") as copy,
    ):
        for part in book.namelist():
            copy.writestr(part, book.read(part).replace(b' fullCalcOnLoad="1"', b""))
    plant = taktline.read(Upload(saved.getvalue(), "line.xlsx"))
    assert [task.time for task in plant.tasks] == [7, 0, 9]
    assert not any("formula" in warning for warning in plant.warnings)


def with_outage(start, end):
    return {
        "products": [["product", "stage:Weld"], ["A", 5]],
        "outages": [["machine", "from", "to"], ["Weld", start, end]],
        "settings": [["setting", "value"], ["time unit", "min"]],
    }


@pytest.mark.parametrize("start", ["10:30", "10:30:00", "10:30 AM", datetime.time(10, 30)])
def test_an_outage_at_a_time_of_day_is_refused(book, start):
    with pytest.raises(InputError, match=r'"outages", row 2: .*from .* is a time of day'):
        book(with_outage(start, 900))


def test_an_outage_may_have_its_own_unit(book):
    [outage] = book(with_outage("1.5 h", "2 h 10 min")).outages
    assert (outage.start, outage.end) == (90, 130)


@pytest.mark.parametrize("date_1904", [False, True])
@pytest.mark.parametrize("shown_as", ["h:mm:ss", "[h]:mm:ss"])
def test_clock_cells_of_a_day_or_more(date_1904, shown_as):
    hours = [12, 24, 30, 48, 1476, 9612]
    with xlsxwriter.Workbook(content := io.BytesIO(), {"date_1904": date_1904}) as workbook:
        sheet = workbook.add_worksheet("tasks")
        sheet.write_column("A1", ["task", *"abcdef"])
        sheet.write_column(
            "B1", ["time", *(h / 24 for h in hours)], workbook.add_format({"num_format": shown_as})
        )
    plant = taktline.read(Upload(content.getvalue(), "line.xlsx"), column={"clock": "hours"})
    assert ([task.time / 3600 for task in plant.tasks], plant.time_unit) == (hours, "s")


@pytest.mark.parametrize(
    "content",
    [
        "task,time\n1,0.7166666667\n2,0.6000000000000001\n",
        "Nr.;Zeit (min)\n1;0,7166666667\n2;0,6000000000000001 min\n",
        "task,time\n1,0:00.716666667\n2,0:00.6\n",
        '[{"task": 1, "time": 0.7166666666666667}, {"task": 2, "time": 0.6000000000000001}]',
        "<task times>\n1 0.7166666667\n2 0.6000000000000001\n",
        "2\n0.7166666667\n0.6000000000000001\n",
    ],
)
def test_long_decimals_count_alike_in_every_format(text, content):
    assert [task.time for task in text(content).tasks] == [Fraction(43, 60), Fraction(3, 5)]


def test_a_first_edition_workbook_keeps_its_digits():
    """It was saved when every digit counted, from the times 0.7166666667 and 47/3."""
    plant = understand(Path(__file__).with_name("first-edition.xlsx")).plant()
    assert [task.time for task in plant.tasks] == [Fraction("0.7166666667"), Fraction(47, 3)]
