"""Methods, bounds and the incumbent, on plans that are plain numbers."""

from dataclasses import dataclass

import pytest

import taktline
from taktline.solving.budget import Budget
from taktline.solving.clock import clock
from taktline.solving.incumbent import Incumbent
from taktline.solving.job import Job
from taktline.solving.method import Bound, Feature, Method, best_bound
from taktline.solving.options import SolverOptions
from taktline.solving.portfolio import Portfolio, Round, run_alone


class Has(Feature):
    OVENS = "ovens"
    CRANES = "cranes"


def method(name, log, **declared):
    def slices():
        for count in range(100):
            log.append(f"{name}{count}")
            yield

    return Method(name=name, minimises={"cost"}, proves=False, search=lambda *_: [slices()], **declared)


@pytest.mark.parametrize(
    ("features", "ran"),
    [(set(), "ab"), ({Has.OVENS}, "bc"), ({Has.CRANES}, ""), ({Has.OVENS, Has.CRANES}, "")],
)
def test_only_methods_that_name_every_feature_run(features, ran):
    log = []
    methods = [method("a", log), method("b", log, keeps={Has.OVENS}), method("c", log, needs={Has.OVENS})]
    Portfolio(methods).run(Incumbent("cost", features, Budget(slices=6)))
    assert {entry[0] for entry in log} == set(ran)


def test_a_bound_that_does_not_name_a_feature_is_not_used():
    bounds = [
        Bound(objective="cost", compute=lambda: 9),
        Bound(objective="cost", compute=lambda: 4, keeps={Has.OVENS}),
        Bound(objective="other", compute=lambda: 99, keeps=set(Has)),
    ]
    assert [best_bound(bounds, "cost", held) for held in (set(), {Has.OVENS}, {Has.CRANES})] == [9, 4, 0]


def test_a_search_goes_on_in_the_next_round_unless_it_is_set_up_afresh():
    log = []
    both = [method("a", log), method("b", log)]

    def rounds(best):
        yield Round(both, best.budget.share(0.5), afresh=both[1:])
        yield Round(both, best.budget, afresh=both[1:])

    Portfolio(both, rounds).run(Incumbent("cost", set(), Budget(slices=4)))
    assert log == ["a0", "b0", "a1", "b0"]


def test_a_refusal_names_what_the_method_cannot_keep():
    with pytest.raises(taktline.InputError, match="--method a cannot keep cranes or ovens"):
        run_alone(method("a", []), Incumbent("cost", set(Has), Budget()))


@dataclass
class Plan:
    cost: int
    valid: bool = True

    def violations(self):
        return [] if self.valid else ["It is too heavy."]

    def measures(self):
        return {}

    def to_json(self):
        return {"cost": self.cost}


class Faulty:
    def __init__(self, fault):
        self.fault = fault

    def value(self, plan, objective):
        return plan.cost

    def minimise(self, objective, limits, start, budget):
        best = Incumbent(objective, set(), budget, bound=3)
        best.keep(Plan(9), 9)
        best.keep(Plan(5), 5)
        self.fault(best)
        return best.found("There is no plan.")


FAULTS = [
    lambda best: best.prove(6),
    lambda best: best.prove_none(),
    lambda best: best.keep(Plan(3, valid=False), 3),
]


def solved(fault):
    return Job("balance", taktline.Plant(), SolverOptions(), Budget()).optimise(Faulty(fault), ["cost"])


@pytest.mark.parametrize("fault", FAULTS)
def test_after_a_contradiction_the_user_gets_the_best_checked_plan_and_no_proof(fault, monkeypatch):
    monkeypatch.delenv("TAKTLINE_STRICT")
    result = solved(fault)
    assert (result.status, result.objectives) == ("feasible", (("cost", 5, None),))
    assert "Please report" in result.warnings[0]


@pytest.mark.parametrize("fault", FAULTS)
def test_in_the_tests_a_contradiction_is_a_failure(fault):
    with pytest.raises(AssertionError):
        solved(fault)


def test_under_iterations_no_decision_reads_the_clock(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(clock, "now", lambda: now[0])
    whole = Budget(seconds=60, slices=50)
    part = whole.share(0.1)
    now[0] = 59
    assert (whole.spent, part.expired, whole.affords(2)) == (0, False, True)
    now[0] = 61
    assert part.expired
