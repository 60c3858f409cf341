"""Each method runs only on the features that it names, and is right on every pair of them."""

import itertools
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest

from taktline.plant.errors import InputError
from taktline.sequencing import bounds, methods
from taktline.sequencing.features import BY_KIND, Feature
from taktline.sequencing.incumbent import BestOrder
from taktline.sequencing.objectives import OF_ANY_DAY
from taktline.solving import method as declaring
from taktline.solving.budget import Budget
from taktline.solving.race import race
from tests.sequencing.days import distinct_orders, exactly, keeps_limit, random_day

EXHAUSTIVE = (methods.CPSAT, methods.COLUMN_GENERATION)
WITH = {
    Feature.EXCESS: {"count": "excess"},
    Feature.BATCH_LIMIT: {"batch_limit": 2},
    Feature.LARGEST_DEVIATION: {"power": None},
    Feature.LATE_WEIGHT: {"lateness": Fraction(5, 2)},
}
PAIRS = [
    pytest.param(method, pair, id=f"{method.name}-{pair[0].name}-{pair[1].name}")
    for method in methods.METHODS
    for pair in itertools.combinations(
        [feature for feature in Feature if feature in method.keeps & BY_KIND], 2
    )
]
"""Dates, changeovers and `--keep` are in `test_dates`."""


class MadeUp(declaring.Feature):
    MOON = "the phases of the moon"


def day_with(pair, seed):
    fields = {"count": "windows", "batch_limit": None, "power": Fraction(2), "lateness": Fraction(1)}
    for feature in pair:
        fields |= WITH.get(feature, {})
    days = (random_day(f"{seed} {attempt}", 5, **fields) for attempt in range(1000))
    return next(day for day in days if day.features >= set(pair) and distinct_orders(day))


@pytest.mark.parametrize(("method", "pair"), PAIRS)
def test_a_method_alone_from_the_worst_order(method, pair):
    day = day_with(pair, f"{method.name} {pair}")
    orders = distinct_orders(day)
    fewest = min(exactly(day, order, "rules") for order in orders)
    for objective in (name for name in OF_ANY_DAY if name in method.minimises):
        limits = {} if objective == "rules" else {"rules": fewest}
        within = [order for order in orders if not limits or exactly(day, order, "rules") == fewest]
        values = [exactly(day, order, objective) for order in within]
        best = BestOrder(day, objective, limits, (), Budget(slices=400 if method in EXHAUSTIVE else 2))
        best.offer(np.array(within[values.index(max(values))]))
        if not best.done():
            race(method.search(best, best.budget), best.budget, best.done)
        assert sorted(best.order) == list(range(5))
        assert keeps_limit(day, best.order)
        assert best.bound <= min(values) <= best.value == exactly(day, best.order, objective)
        assert best.done() or method not in EXHAUSTIVE


@pytest.mark.parametrize("objective", ["rules", "colour", "level", "overload"])
def test_the_general_method_needs_no_first_order(objective):
    day = random_day(3, 5, power=Fraction(2), batch_limit=None)
    best = BestOrder(day, objective, {}, (), Budget())
    methods.CPSAT.search(best, best.budget)
    assert best.bound == best.value == min(exactly(day, order, objective) for order in distinct_orders(day))


@pytest.mark.parametrize("objective", ["rules", "colour", "level", "overload"])
def test_a_made_up_feature_runs_no_method_and_uses_no_bound(objective):
    day = next(day for day in map(random_day, range(99)) if bounds.lower_bound(day, objective))
    day = replace(day)
    vars(day)["features"] = day.features | {MadeUp.MOON}
    best = BestOrder(day, objective, {}, (), Budget(slices=10))
    methods.run("auto", best, [])
    assert (best.plan, best.budget.used, bounds.lower_bound(day, objective)) == (None, 0, 0)
    assert len(set(day.kinds([objective]))) == len(day.units)
    for asked in ("edd", "mip"):
        with pytest.raises(InputError, match=f"--method {asked} cannot keep .*the phases of the moon"):
            methods.run(asked, best, [])
