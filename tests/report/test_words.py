import datetime
from fractions import Fraction

import pytest

from taktline.plant.clock import Clock
from taktline.plant.wording import apart, instants, to_type
from taktline.report.words import cell_text, duration, elapsed, machine_names, moment, timed, titled


@pytest.mark.parametrize(
    ("value", "unit", "said"),
    [
        (0.583333, "min", "35 s"),
        (45739, "s", "12 h 42 min"),
        (163.25, "s", "163.2 s"),
        (463, "s", "7 min 43 s"),
        (3599.7, "s", "1 h"),
        (-2, "h", "−2 h"),
        (7.5, None, "7.5"),
        (3, "shifts", "3 shifts"),
    ],
)
def test_a_length_of_time_is_said_as_on_the_floor(value, unit, said):
    assert duration(value, unit) == said


def test_a_due_date_ends_its_own_day():
    clock = Clock(datetime.datetime(2027, 3, 1, 6), Fraction(3600))
    assert moment(18, clock, "h") == "Tue 2 Mar 00:00"
    assert moment(18, clock, "h", closing=True) == "Mon 1 Mar 24:00"


@pytest.mark.parametrize(
    ("value", "unit", "said"),
    [
        (Fraction(7, 12), "min", "35 s"),
        (5.8, "min", "5.8 min"),
        (463, "s", "463 s"),
        (45739, "s", "12 h 42 min"),
        (15.0847, "h", "15 h 5 min"),
        (Fraction(32, 3), None, "10.67"),
    ],
)
def test_a_cycle_time_keeps_the_plants_unit_where_that_reads_well(value, unit, said):
    assert timed(value, unit) == said


@pytest.mark.parametrize(
    ("one", "other", "unit", "said"),
    [
        (8, 7, None, ("8", "7")),
        (45739, 45740, "s", ("12 h 42 min 19 s", "12 h 42 min 20 s")),
        (Fraction("5.80001"), Fraction("5.8"), "min", ("5 min 48.001 s", "5 min 48 s")),
        (Fraction("1.0000001"), 1, None, ("1.0000001", "1")),
    ],
)
def test_two_figures_that_differ_never_read_the_same(one, other, unit, said):
    assert apart(one, other, unit) == said


def test_a_limit_to_type_is_never_rounded_down():
    assert [to_type(Fraction(each)) for each in ("7/12", "12.345", "100000/3")] == [
        "0.5834",
        "12.345",
        "33334",
    ]


def test_cells_and_stopwatch_times():
    assert (cell_text(7 / 12), cell_text(0.1 + 0.2), elapsed(45739, "s")) == ("0.583", "0.3", "12:42:19")


def test_a_name_is_not_doubled():
    stages = {"Station 1 1": "Station 1", "S2 1": "S2", "S2 2": "S2", "Oven 1": "Oven", "Big 7": "S3"}
    names = machine_names({"machine": machine, "stage": stage} for machine, stage in stages.items())
    assert list(names.values()) == ["Station 1", "S2 #1", "S2 #2", "Oven 1", "Big 7"]
    assert (titled("Stage", "Stage 2"), titled("Station", 2)) == ("Stage 2", "Station 2")


def test_two_moments_within_a_second_show_their_difference():
    clock = Clock(datetime.datetime(2027, 3, 1, 6), Fraction(1))
    assert instants(60, 79, clock, "s") == ("Mon 1 Mar 06:01", "Mon 1 Mar 06:01:19")
    assert instants(60, 60.25, clock, "s") == ("Mon 1 Mar 06:01", "Mon 1 Mar 06:01 (0.25 s later)")
