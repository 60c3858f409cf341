"""The general method: the plain lot-sizing model on CP-SAT, with every row exact."""

from collections.abc import Iterator
from fractions import Fraction

from ortools.sat.python.cp_model import CpModel, CpSolver, CpSolverSolutionCallback, IntVar, LinearExpr

from taktline.allocation.methods.lot_sizing.incumbent import BestLots, grain
from taktline.allocation.solution import Solution
from taktline.plant.values import Number
from taktline.solving import cpsat, wide_rows
from taktline.solving.budget import Budget
from taktline.solving.wide_rows import Terms, TooLarge, at_most


def prove(best: BestLots, budget: Budget) -> Iterator[None]:
    """Look only for better plans than the best, until there is none."""
    try:
        model = _Model(best)
        while not best.done():
            ceiling = None if best.value is None else best.value - grain(best.pieces, best.objective)
            if ceiling is not None:
                at_most(model.model, model.total, ceiling)
            answer = cpsat.solve(
                model.model, budget, on_solution=model.offer, done=best.done, linearization_level=2
            )
            if answer.infeasible and ceiling is None:
                best.prove_none()
            elif answer.infeasible or answer.bound is not None:
                beyond = [] if ceiling is None else [ceiling + grain(best.pieces, best.objective)]
                best.prove(min(beyond + ([] if answer.bound is None else [answer.bound * model.step])))
            if not answer.optimal:
                break
    except TooLarge:
        pass
    yield


class _Model:
    def __init__(self, best: BestLots) -> None:
        self.best, self.problem, self.model = best, best.problem, CpModel()
        problem, model = self.problem, self.model
        self.made = [self._product(product) for product in range(len(problem.products))]
        """By product and day."""
        self.runs = [self._any_of(sorted(setup.products)) for setup in problem.order_book.setups]
        for day, hours in enumerate(problem.hours):
            for stage, speed in enumerate(problem.capacities):
                terms = [
                    (row[stage] / (speed or Fraction(1)), made[day])
                    for row, made in zip(problem.work, self.made, strict=True)
                ]
                for row, runs in zip(problem.order_book.setup_loads, self.runs, strict=True):
                    terms.append((row[stage], runs[day]))
                at_most(model, [term for term in terms if term[0]], hours[stage])
        if problem.max_types:
            for today in zip(*(self._any_of([product]) for product in range(len(self.made))), strict=True):
                model.add(LinearExpr.sum(list(today)) <= problem.max_types)
        totals = self._totals()
        for name, limit in best.limits.items():
            at_most(model, totals[name], limit)
        self.total = totals[best.objective]
        self.step: Number = wide_rows.minimise(model, self.total)

    def offer(self, solver: CpSolverSolutionCallback | CpSolver) -> None:
        by_day = zip(*([solver.value(units) for units in row] for row in self.made), strict=True)
        quantities = tuple({at: units for at, units in enumerate(today) if units} for today in by_day)
        self.best.offer(Solution(self.problem, quantities, tuple({} for _ in quantities)))

    def _product(self, product: int) -> list[IntVar]:
        problem, model = self.problem, self.model
        demand, lot, made, shorts = problem.demands[product], problem.lot, [], []
        for day, released in zip(problem.days, problem.order_book.released[product], strict=True):
            most = min(demand, released)
            made.append(model.new_int_var(0, most if day.share else 0, ""))
            model.add(LinearExpr.sum(made) <= most)
            if lot > 1:
                shorts.append(model.new_bool_var(""))
                model.add(made[-1] == lot * model.new_int_var(0, most // lot, "") + demand % lot * shorts[-1])
        model.add_at_most_one(shorts)
        return made

    def _any_of(self, products: list[int]) -> list[IntVar]:
        """By day: whether any of these is made."""
        flags = [self.model.new_bool_var("") for _ in self.problem.days]
        for product in products:
            for flag, units in zip(flags, self.made[product], strict=True):
                self.model.add(units <= self.problem.demands[product] * flag)
        return flags

    def _totals(self) -> dict[str, Terms]:
        book, model, backlogs, stocks = self.problem.order_book, self.model, [], []
        for made, dues, demand in zip(self.made, book.due, self.problem.demands, strict=True):
            for day, due in enumerate(dues):
                backlogs.append(model.new_int_var(0, max(due, 0), ""))
                stocks.append(model.new_int_var(0, demand - due, ""))
                model.add(LinearExpr.sum(made[: day + 1]) - due == stocks[-1] - backlogs[-1])
        setups = zip(book.setups, self.runs, strict=True)
        return {
            "backlog": [(1, units) for units in backlogs],
            "stock": [(1, units) for units in stocks],
            "changeover": [(sum(setup.times), flag) for setup, runs in setups for flag in runs],
        }
