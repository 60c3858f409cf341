"""Ending a stalled search early. Time is a number that the searches move, so a busy machine changes nothing."""

from types import SimpleNamespace

import pytest

import taktline
from taktline.solving import budget as budgets
from taktline.solving import patience
from taktline.solving.budget import Budget
from taktline.solving.incumbent import Incumbent
from taktline.solving.job import ENDED_EARLY
from taktline.solving.lexicographic import lexicographic
from taktline.solving.options import Options


class Scripted:
    """A plan is its value, which falls by 1 at each of `gains`, in seconds of all searches together."""

    def __init__(self, monkeypatch, gains, *, of_a_core=1.0):
        self.gains, self.seconds, self.spent = list(gains), 0.0, []
        clock = SimpleNamespace(now=lambda: self.seconds)
        monkeypatch.setattr(budgets, "clock", clock)
        monkeypatch.setattr(patience, "clock", clock)
        monkeypatch.setattr(patience, "time", SimpleNamespace(process_time=lambda: self.seconds * of_a_core))

    def value(self, plan, objective):
        return plan

    def minimise(self, objective, limits, start, budget):
        best = Incumbent(objective, set(), budget)
        if start:
            best.keep(start, start)
        while budget.tick():
            self.seconds += 0.01
            self.spent.append(budget.spent)
            if self.gains and self.gains[0] <= self.seconds:
                value = (best.value or 101) - 1
                best.keep(value, value)
                del self.gains[0]
        return best.found("")

    def run(self, objectives=("a",), size=10, may_end_early=True):
        self.budget = Budget(10, may_end_early=may_end_early)
        return lexicographic(self, objectives, self.budget, size=size).plan


def test_a_small_plant_is_soon_done_with_three_objectives(monkeypatch):
    search = Scripted(monkeypatch, [0, 0.1])
    assert search.run("abc") == 99
    assert search.seconds < 5
    assert search.budget.cut_short == {*"abc"}


def test_a_hurried_annealing_still_cools_to_the_end(monkeypatch):
    (search := Scripted(monkeypatch, [0])).run()
    assert search.seconds < 2.5
    assert {int(10 * spent) for spent in search.spent} >= set(range(10))


@pytest.mark.parametrize(
    ("gains", "terms", "of_a_core"),
    [
        ([0], {"may_end_early": False}, 1),
        ([0], {"size": 40}, 1),
        ([], {}, 1),
        ([0, 1, 2.5, 6], {}, 1),
        ([0], {}, 0.1),
    ],
    ids=["a limit is given", "large", "no plan yet", "still gaining", "busy computer"],
)
def test_all_the_time_is_used(monkeypatch, gains, terms, of_a_core):
    (search := Scripted(monkeypatch, gains, of_a_core=of_a_core)).run(**terms)
    assert search.seconds >= 10
    assert not search.budget.cut_short


def test_a_gain_in_the_hurry_brings_the_skipped_time_back(monkeypatch):
    search = Scripted(monkeypatch, [0, 2.3, 9.9])
    assert search.run() == 98
    assert not search.budget.cut_short


@pytest.mark.parametrize(
    ("flags", "settings", "may"),
    [
        ({}, {}, True),
        ({"time_limit": 10}, {}, False),
        ({}, {"time limit": 10}, False),
        ({"iterations": 9}, {}, False),
    ],
)
def test_only_the_default_limit_may_end_early(flags, settings, may):
    plant = taktline.read({"tasks": [{"task": "a", "time": 1}], "settings": settings})
    assert Options.resolve("balance", plant, flags).to_budget().may_end_early is may


@pytest.mark.parametrize("verb", ["schedule", "plan"])
def test_the_result_says_so(monkeypatch, verb):
    monkeypatch.setattr("taktline.solving.lexicographic.wait_for", lambda *_, provable: 0.01)
    monkeypatch.setattr(patience, "_HURRY", 10**9)
    monkeypatch.setattr(Budget, "note_gain", lambda budget, plan: _only_has_a_plan(budget))
    result = getattr(taktline, verb)(taktline.example("card-line-day"), threads=1)
    assert any(ENDED_EARLY in warning for warning in result.warnings)
    assert taktline.check(result).violations == ()


def _only_has_a_plan(budget):
    if budget._patience:
        budget._patience._has_plan = True
