import random
from fractions import Fraction

import pytest

import taktline
from taktline.plant import values


@pytest.mark.parametrize(
    ("cell", "meant"),
    [
        (0.6000000000000001, "3/5"),
        ("0.30000000000000004", "3/10"),
        (2.9999999999999996, "3"),
        (0.7166666667, "43/60"),
        ("0.716666667", "43/60"),
        (43.1 / 60, "431/600"),
        (12.34 / 3600, "617/180000"),
        (1 / 7, "1/7"),
        ("0.71666667", "0.71666667"),
        ("0.500000001", "0.500000001"),
        ("0.3333333334", "0.3333333334"),
        ("0.12345678912345678", "0.123456789123457"),
        ("1e-12", "1e-12"),
    ],
)
def test_a_long_decimal_means_what_a_spreadsheet_shows_or_the_fraction_it_came_from(cell, meant):
    assert values.number(cell) == Fraction(meant)


def test_arbitrary_digits_are_left_alone():
    rng = random.Random(1)
    cells = [f"{rng.uniform(0, 9):.{rng.randint(4, 14)}f}" for _ in range(3000)]
    assert [cell for cell in cells if values.number(cell) != Fraction(cell)] == []


def test_every_number_is_written_so_that_it_reads_back():
    rng = random.Random(2)
    numbers = [Fraction(rng.randint(1, 10**6), rng.choice([60, 7, 10**9, 99991, 3600])) for _ in range(1000)]
    for number in [*numbers, Fraction("0.7166666667")]:
        assert values.number(values.to_cell(number)) == number


def test_a_result_of_the_first_edition_is_checked_with_its_digits_as_they_stand():
    """As thirtieths, the three tasks would take 0.1 and overrun the cycle by a hundred-millionth."""
    tasks = [{"task": name, "time": 0.033333333} for name in "ABC"]
    placed = [
        {"task": name, "station": 1, "position": 1, "side": None, "start": start}
        for name, start in zip("ABC", [0, 0.033333333, 0.066666666], strict=True)
    ]
    stored = {
        "format": 1,
        "kind": "balance",
        "plant": {"tasks": tasks},
        "options": {"cycle_time": 0.099999999},
        "solution": {"cycle_time": 0.099999999, "length": 1, "assignments": placed},
    }
    checked = taktline.check(taktline.read(stored))
    assert (checked.violations, checked.edition) == ((), 1)
    assert taktline.check(taktline.read(checked.to_dict())).violations == ()
    assert taktline.check(taktline.read(stored | {"edition": 2})).violations
