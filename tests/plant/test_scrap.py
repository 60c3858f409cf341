"""Plans launch just the demand, and say what scrap will leave of it."""

import pytest

import taktline
from taktline.plant.scrap import not_covered

PLANT = {
    "stages": [{"stage": "Cast", "scrap": "10%"}, {"stage": "Paint", "scrap": "10%", "rework": "50%"}],
    "products": [
        {"product": "A", "demand": 50, "Cast": 1, "Paint": 1},
        {"product": "B", "demand": 10, "Cast": 1},
    ],
}


@pytest.mark.parametrize(("verb", "flags"), [("schedule", {}), ("allocate", {"days": 2}), ("plan", {})])
def test_the_warning_counts_the_good_units(verb, flags):
    """Paint loses 0.1 / (1 − 0.5) of its units. So A keeps 0.9 × 0.8 of 50 and B 0.9 of 10: 45 in all."""
    result = getattr(taktline, verb)(PLANT, iterations=1, threads=1, **flags)
    assert [line for line in result.warnings if "scrap" in line and not line.startswith("Simulate")] == [
        "Nothing extra is launched to cover scrap: of the 60 units asked for, expect about 45 good ones. "
        'To make up for it on average, ask for 82: 70 of "A", 12 of "B".'
    ]


def test_a_small_loss_is_not_rounded_away_and_none_is_not_mentioned():
    def warnings(scrap):
        products = [{"product": "A", "demand": 10, "S": 1}]
        return list(not_covered(taktline.read(stages=[{"stage": "S", "scrap": scrap}], products=products)))

    assert "expect about 9.9 good ones" in warnings("1%")[0]
    assert warnings(0) == []
