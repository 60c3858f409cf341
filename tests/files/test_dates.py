"""Dates, times of day and weekdays, however they are written."""

import datetime as dt

import pytest

import taktline
from taktline import InputError
from taktline.plant.moments import days_in
from taktline.plant.questions import AmbiguityError

DAY = dt.date(2027, 3, 15)


def dues(text, *cells, heading="Due date", **answers):
    rows = "".join(f"W{at};{cell}\n" for at, cell in enumerate(cells))
    return [order.due for order in text(f"Order;{heading}\n{rows}", **answers).orders]


@pytest.mark.parametrize(
    "written",
    [
        *("2027-03-15", "2027/3/15", "15.03.2027", "15.3.27", "15/03/2027", "3/15/2027", "15-Mar-27"),
        *("20270315", "46461", "March 15, 2027", "Monday, 15th March 2027", "Mo 15.03.2027", "2027-W11-1"),
        *("15. März 2027", "15 mars 2027", "15 de marzo de 2027", "15 de março de 2027", "15 marzo 2027"),
        *(
            "15 Mart 2027",
            "15 marca 2027",
            "15 марта 2027 г.",
            "2027年3月15日",
            "2027년 3월 15일",
            "2027. 3. 15.",
        ),
    ],
)
def test_a_date(text, written):
    assert dues(text, written) == [DAY]


@pytest.mark.parametrize(
    "written",
    [
        *("3/15/2027 2:00 PM", "2027-03-15T14:00:00", "2027-03-15T14:00:00+01:00", "15.03.2027 14:00 Uhr"),
        *(
            "15/03/2027 14h00",
            "15-Mar-27 2 pm",
            "46461.583333333",
            "2027年3月15日 午後2時",
            "2027-03-15 14:00",
        ),
    ],
)
def test_a_date_and_time(text, written):
    assert dues(text, written) == [dt.datetime(2027, 3, 15, 14)]


@pytest.mark.parametrize(
    ("written", "last"),
    [
        ("2027-W09", (3, 7)),
        ("KW 9/2027", (3, 7)),
        ("202703", (3, 31)),
        ("Mar-27", (3, 31)),
        ("202714", (4, 11)),
    ],
)
def test_a_week_or_a_month_is_due_at_its_end(text, written, last):
    assert dues(text, written) == [dt.date(2027, *last)]


def test_the_column_settles_day_against_month(text):
    assert dues(text, "03/04/2027", "03/15/2027") == [dt.date(2027, 3, 4), DAY]
    assert dues(text, "03/04/2027", "15/03/2027") == [dt.date(2027, 4, 3), DAY]
    with pytest.raises(InputError, match='day first in "15/03/2027", and the month first in "03/16/2027"'):
        dues(text, "15/03/2027", "03/16/2027")


def test_or_else_the_user_does(text):
    with pytest.raises(AmbiguityError, match="3 April 2027: --column dates=day-first") as raised:
        dues(text, "03/04/2027", "05/04/2027")
    assert dues(text, "03/04/2027", column=raised.value.choices[1].column) == [dt.date(2027, 3, 4)]


def test_a_number_under_our_own_heading_is_no_date_unasked(text):
    assert dues(text, "480", heading="due") == [480]
    assert taktline.read(orders=[{"order": "A", "due": 46461}]).orders[0].due == 46461
    with pytest.raises(AmbiguityError, match="the date 2027-03-15"):
        dues(text, "46461", heading="due")


def test_a_day_that_never_was_is_refused(text):
    with pytest.raises(InputError, match=r'row 3: .*"31.02.2027" is not a date'):
        dues(text, "15.03.2027", "31.02.2027")


@pytest.mark.parametrize(
    "days",
    [
        *("Mo-Fr", "lun-ven", "Lunes a Viernes", "L-V", "segunda-feira a sexta-feira", "Pzt-Cum", "pon-pt"),
        *("Пн–Пт", "周一至周五", "月〜金", "월~금", "Montag bis Freitag", "weekdays", "Mo/Di/Mi/Do/Fr"),
    ],
)
def test_weekdays(text, days):
    [shift] = text(f"Shift;Days;Start;End\nEarly;{days};6:00 AM;14h30\n").shifts
    assert (days_in(shift.days).weekdays, shift.start, shift.end) == (set(range(5)), "06:00", "14:30")


def test_periods_without_a_date_count_from_the_begin():
    def due(*headings):
        rows = [{"Part": "A", **dict.fromkeys(headings, 5)}]
        plant = taktline.read(orders=rows, settings={"begin": "2027-03-03 06:00"})
        assert "counted from the plan's begin" in plant.warnings[0]
        return [order.due.isoformat()[5:] for order in plant.orders]

    assert due("Thu", "Fri", "Mon") == ["03-04", "03-05", "03-08"]
    assert due("Week 1", "Week 2") == ["03-07", "03-14"]
    assert due("KW 11", "KW 12") == ["03-21", "03-28"]
    assert due("Apr", "May") == ["04-30", "05-31"]


def test_a_stop_runs_past_midnight(book):
    rows = [
        ["Anlage", "Datum", "Von", "Bis", "Grund"],
        ["Säge", DAY, dt.time(23, 50), dt.time(0, 20), "Stau"],
    ]
    [stop] = book({"Tabelle1": rows}).stops
    assert (stop.start, stop.end) == (dt.datetime(2027, 3, 15, 23, 50), dt.datetime(2027, 3, 16, 0, 20))
