"""The figures of a result, from replications that the search never saw: a winner's own are too kind to it."""

from collections.abc import Iterator
from typing import Any

from taktline.investing.layout import Layout
from taktline.investing.methods.racing import MANY_LOOKS
from taktline.investing.payback import Earnings
from taktline.investing.problem import Problem, hours_in
from taktline.investing.search import Found
from taktline.investing.solution import Purchase, Solution
from taktline.investing.trials import Trials
from taktline.simulation.estimates import Estimate
from taktline.simulation.run import OutOfTimeError

_LEAST, _USUAL, _MOST = 2, 20, 400
"""Replications: those made however late it is, since an interval needs two; those of `simulate`; and the most."""
_FINE_ENOUGH = 1e-3
"""The half-width of the throughput's interval, as a share, at which no more replications are made."""
_MOST_RIVALS = 3


class Appraisal:
    def __init__(self, problem: Problem, trials: Trials, found: Found, earnings: Earnings | None) -> None:
        self.problem, self.trials, self.earnings = problem, trials, earnings
        self.layout, self._front = found.layout, found.front
        self._rivals = found.rivals[:_MOST_RIVALS]
        self._purchases = list(Solution(problem, found.layout).purchases())
        self._replicate()

    def _replicate(self) -> None:
        """Round by round. The answer and today's line get as much work as all the others together."""
        trials, chief = self.trials, [self.layout, self.problem.today]
        others = [*self._front, *self._rivals, *(own.without for own in self._purchases)]
        lead, count = max(1, min(4, len(others) // len(chief))), _LEAST
        trials.run(chief, range(_LEAST), come_what_may=True)
        try:
            while True:
                trials.run(others, range(count))
                trials.run(chief, range(min(lead * count, _MOST)))
                output = self.output(self.layout)
                if count >= _MOST or (count >= _USUAL and (output.margin or 0) <= _FINE_ENOUGH * output.mean):
                    return
                count += max(2, count // 2)
        except OutOfTimeError:
            return

    def _measured(self, layout: Layout) -> bool:
        return len(self.trials.made(layout)) >= (_LEAST if self.trials.simulator.random else 1)

    def output(self, layout: Layout) -> Estimate:
        return self.trials.output(layout, self.trials.made(layout))

    def gain(self, before: Layout, after: Layout) -> Estimate:
        return self.trials.gain(before, after, self.trials.made(before, after))

    def _worth(self, before: Layout, after: Layout) -> dict[str, Any]:
        """The cost and the gain of going from one line to the other."""
        cost = self.problem.cost(after) - self.problem.cost(before)
        if not self._measured(before) or not self._measured(after):
            return {"cost": float(cost), **dict.fromkeys(("gain", "low", "high", "payback_months"))}
        gain = self.gain(before, after)
        low, high = gain.interval or (gain.mean, gain.mean)
        more = gain.mean * self.output(before).mean
        months = self.earnings.months(cost, more) if self.earnings and low > 0 else None
        return {"cost": float(cost), "gain": gain.mean, "low": low, "high": high, "payback_months": months}

    def measures(self) -> dict[str, Any]:
        problem, output = self.problem, self.output(self.layout)
        worth, earnings = self._worth(problem.today, self.layout), self.earnings
        return {
            "throughput": output.mean,
            "throughput_interval": output.interval,
            "cost": problem.cost(self.layout),
            "throughput_today": output.mean / (1 + worth["gain"]),
            "gain": worth["gain"],
            "gain_interval": [worth["low"], worth["high"]],
            "payback_months": worth["payback_months"],
            "weekly_hours": earnings and earnings.weekly_time * hours_in(problem.time_unit),
            "shift_hours": self.trials.simulator.weekly_time * hours_in(problem.time_unit) or None,
            "replications": len(self.trials.made(self.layout)),
            "warm_up_units": self.trials.runs.span.warm_up,
            "measured_units": self.trials.runs.span.measured,
            "time_unit": problem.time_unit,
        }

    def solution(self) -> dict[str, Any]:
        return self._lines(self.layout) | {
            "today": self._lines(self.problem.today)["stages"],
            "purchases": list(map(self._purchase, self._purchases)),
            "rivals": list(self._close_rivals()),
            "places": self.problem.places,
            "random": self.trials.simulator.random,
        }

    def _lines(self, layout: Layout) -> dict[str, Any]:
        return Solution(self.problem, layout).to_json()

    def _purchase(self, purchase: Purchase) -> dict[str, Any]:
        name = self.problem.stages[purchase.stage].name
        what = {"change": purchase.change, "stage": name, "added": purchase.added}
        return what | self._worth(purchase.without, self.layout)

    def _close_rivals(self) -> Iterator[dict[str, Any]]:
        """Those that the fresh replications do not show to be worse either."""
        for rival in filter(self._measured, self._rivals):
            worth = self._worth(self.layout, rival)
            if worth["gain"] + MANY_LOOKS * (worth["high"] - worth["gain"]) >= 0:
                figures = {name: worth[name] for name in ("gain", "low", "high")}
                yield self._lines(rival) | {"cost": float(self.problem.cost(rival))} | figures

    def front(self) -> Iterator[dict[str, Any]]:
        """Each point's throughput is the answer's, times their ratio on common random numbers."""
        problem, answer, best = self.problem, self.output(self.layout).mean, 0.0
        for layout in filter(self._measured, self._front):
            throughput = answer * (1 + self.gain(self.layout, layout).mean)
            if throughput > best or layout == self.layout:
                best = max(best, throughput)
                values = {
                    "places" if problem.spreads else "cost": problem.outlay(layout),
                    "throughput": throughput,
                }
                yield {
                    "objectives": [
                        {"name": name, "value": own, "bound": None} for name, own in values.items()
                    ],
                    "solution": self._lines(layout),
                    "measures": self._worth(problem.today, layout),
                }

    def cautions(self) -> Iterator[str]:
        count = len(self.trials.made(self.layout))
        if self.trials.simulator.random and count < _USUAL // 2:
            yield f"Time ran short: the figures rest on {count} replications. Raise --time-limit."
        if not all(map(self._measured, [*self._front, *(own.without for own in self._purchases)])):
            yield "There was no time to measure every purchase and every point of the curve. Raise --time-limit."
        if self.problem.target and self.output(self.layout).mean < self.problem.target * (1 - 1e-9):
            yield "In the fresh replications this line falls just short of the target. Ask for a little more."
