"""What the replications show, in the plant's units."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from taktline.simulation.engine.state import BLOCKED, BUSY, CHANGEOVER, DOWN, STARVED, STATES, WAITING
from taktline.simulation.estimates import Estimate, estimate
from taktline.simulation.problem import Problem, Stage
from taktline.simulation.replication import BATCHES, Replication
from taktline.simulation.run import Tally
from taktline.simulation.warm_up import Span
from taktline.solving.kernels.compiling import Floats, Ints


class Buffer(NamedTuple):
    name: str
    stage: int
    queue: int
    """Its index among the kernel's queues."""


def buffers(problem: Problem) -> list[Buffer]:
    found, first = [], 0
    for index, stage in enumerate(problem.stages):
        if stage.private:
            found += [Buffer(machine.name, index, first + at) for at, machine in enumerate(stage.machines)]
        else:
            found.append(Buffer(stage.name, index, len(problem.machines) + 1 + index))
        first += len(stage.machines)
    return found


def _effectiveness(shares: Mapping[str, float], stage: Stage) -> dict[str, float]:
    """OEE and its three factors. Quality is the share of passes that end well, which the plant gives."""
    planned, running = 1 - shares["off"], shares["busy"] + shares["blocked"] + shares["starved"]
    factors = {
        "availability": min(1.0, running / planned) if running else 0.0,
        "performance": shares["busy"] / running if running else 0.0,
        "quality": float(1 - stage.scrap - stage.rework),
    }
    return factors | {"oee": math.prod(factors.values())}


@dataclass(frozen=True)
class Findings:
    problem: Problem
    ticks: int
    span: Span | None
    replications: list[Replication]

    def is_complete(self, replications: int) -> bool:
        """Whether there was time for everything, so that the seed alone gives these figures again."""
        done = sum(found.complete for found in self.replications)
        return done == (replications if self.problem.random else 1) and not (self.span and self.span.guessed)

    @cached_property
    def windows(self) -> list[Tally]:
        """What the throughput is measured over."""
        return [tally for found in self.replications if (tally := found.window or found.whole)]

    @cached_property
    def over_whole_run(self) -> bool:
        """Whether shares and queues are those of the units asked for, since they have no long-run value."""
        return self.span is None or (self.span.growing and all(found.whole for found in self.replications))

    @cached_property
    def total(self) -> Tally:
        tallies = (
            [found.whole for found in self.replications if found.whole]
            if self.over_whole_run
            else self.windows
        )
        return Tally._make(sum(values) for values in zip(*tallies, strict=True))

    @cached_property
    def peaks(self) -> Ints:
        each = (found.peaks if self.over_whole_run else found.long_peaks for found in self.replications)
        peaks: Ints = np.max([own for own in each if own is not None], axis=0)
        return peaks

    @cached_property
    def shares(self) -> Floats:
        return self.total.spent / self.total.time

    def time_per(self, units: int) -> float:
        time, count = (sum(getattr(window, name) for window in self.windows) for name in ("time", "finished"))
        return float(time * units / (count * self.ticks))

    @cached_property
    def throughput(self) -> Estimate:
        """All good units over all time, which unlike a mean of ratios has no upward bias."""
        good, finished = (sum(getattr(own, name) for own in self.windows) for name in ("good", "finished"))
        if not good:
            return Estimate(0.0, None)
        # Where scrap makes the counts differ, these are the residuals of the ratio, moved to its mean.
        each, time = good / len(self.windows), sum(window.time for window in self.windows)
        paces = [(window.time + (each - window.good) * time / good) / each for window in self.windows]
        if len(paces) == 1 and len(self.replications[0].batches) >= BATCHES // 4:
            paces = self.replications[0].batches
        pace, mean = estimate(paces, random=self.problem.random), good / finished / self.time_per(1)
        return Estimate(mean, None if pace.margin is None else mean * pace.margin / pace.mean)

    @cached_property
    def makespan(self) -> Estimate | None:
        times = [found.whole.time / self.ticks for found in self.replications if found.whole]
        return estimate(times, random=self.problem.random) if times else None

    @cached_property
    def stage_shares(self) -> list[Floats]:
        ends = np.cumsum([len(stage.machines) for stage in self.problem.stages])
        return [part.mean(axis=0) for part in np.split(self.shares, ends[:-1])]

    @cached_property
    def strains(self) -> list[float]:
        """By stage: the time that it needs for each unit, were it never blocked or starved."""
        problem = self.problem
        if not problem.is_plain:
            return [self._strain(shares) for shares in self.stage_shares]
        return [
            float(load / stage.capacity / len(problem.order)) / max(1e-9, 1 - float(shares[DOWN]))
            for stage, load, shares in zip(problem.stages, problem.loads, self.stage_shares, strict=True)
        ]

    def _strain(self, shares: Floats) -> float:
        """Changeovers, rework and waits for resources follow from no formula, so this one is measured."""
        working = float(shares[[BUSY, CHANGEOVER, WAITING]].sum())
        there = working + float(shares[[BLOCKED, STARVED]].sum())
        return working / max(1e-9, there) * self.total.time / (self.ticks * (self.total.good or 1))

    def measures(self) -> dict[str, Any]:
        problem, total = self.problem, self.total
        warm_ups = [found.warm_up.time / self.ticks for found in self.replications if found.warm_up]
        return {
            "throughput": self.throughput.mean,
            "throughput_interval": self.throughput.interval,
            "period": self.time_per(problem.part_set),
            "makespan": self.makespan and self.makespan.mean,
            "makespan_interval": self.makespan and self.makespan.interval,
            "wip": total.wip_area / total.time,
            "flow_time": total.wip_area / (total.finished * self.ticks),
            "bottleneck": problem.stages[int(np.argmax(self.strains))].name,
            "units": problem.units,
            "part_set": problem.part_set,
            "replications": len(self.replications),
            "warm_up_units": self.span.warm_up if self.span else 0,
            "warm_up_time": estimate(warm_ups).mean if warm_ups else 0,
            "measured_units": self.windows[0].finished,
            "yield": self._yield(),
        }

    def _yield(self) -> float:
        """The share of the pieces launched that come out good."""
        problem, floor = self.problem, self.problem.floor
        if not any(stage.scrap for stage in problem.stages):
            return 1.0
        pieces = sum(lot.quantity for lot in floor.lots) / len(floor.lots) if floor.lots else floor.carrier
        return min(1.0, self.total.good * floor.counted / (self.total.finished * pieces))

    def to_json(self) -> dict[str, Any]:
        return {
            "machines": self._machines(),
            "stages": self._stages(),
            "buffers": [
                {
                    "buffer": buffer.name,
                    "stage": self.problem.stages[buffer.stage].name,
                    "places": self.problem.stages[buffer.stage].places,
                    "mean_queue": float(self.total.queue_area[buffer.queue] / self.total.time),
                    "max_queue": int(self.peaks[buffer.queue]),
                }
                for buffer in buffers(self.problem)
            ],
            "replications": [
                {
                    "throughput": window.good * self.ticks / window.time,
                    "makespan": found.whole and found.whole.time / self.ticks,
                }
                for found, window in zip(self.replications, self.windows, strict=True)
            ],
        }

    def _stages(self) -> list[dict[str, Any]]:
        return [
            {"stage": stage.name, "machines": len(stage.machines), "capacity": 1 / strain if strain else None}
            for stage, strain in zip(self.problem.stages, self.strains, strict=True)
        ]

    def _machines(self) -> list[dict[str, Any]]:
        rows: list[dict[str, Any]] = []
        for index, stage in enumerate(self.problem.stages):
            for machine in stage.machines:
                queue = len(rows) if stage.private else len(self.problem.machines) + 1 + index
                shares = dict(zip(STATES, self.shares[len(rows)].tolist(), strict=True))
                rows.append(
                    {
                        "machine": machine.name,
                        "stage": stage.name,
                        **shares,
                        "max_queue": int(self.peaks[queue]),
                        **_effectiveness(shares, stage),
                    }
                )
        return rows
