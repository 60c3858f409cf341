import datetime
from fractions import Fraction

import pytest

from taktline.plant.clock import Clock
from taktline.report.words import duration, moment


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
