"""The laws of failure and repair that fit a downtime log.

SciPy fits each of a few laws by maximum likelihood, and Schwarz's criterion (BIC) picks one, so that a second
parameter must earn its place. The law gives the shape. Its mean is always the log's own, which keeps the machine's
availability as it was. The mean's interval is that of a gamma law with the same spread, exact for exponential times.
"""

import functools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from taktline.plant.clock import Clock
from taktline.plant.errors import listed
from taktline.plant.line import Line
from taktline.simulation.stop_log import History, StopLog
from taktline.solving.clock import clock as solvers_clock

FEW_STOPS = 30
"""Below this, the interval of an exponential mean is wider than −30% to +45%, and a warning says so."""
_FOR_A_SHAPE = 15
"""With fewer times, no shape can be told from the exponential."""
_SCIPY_NAMES = {"exponential": "expon", "weibull": "weibull_min", "gamma": "gamma", "lognormal": "lognorm"}
_CONSTANT = 1e-3
"""A cv below this is a time that is always the same, as where a log gives every stop ten minutes."""
_POINTS = 60
"""Of the data and of the law, which a result keeps for its chart."""


class Law(NamedTuple):
    distribution: str
    mean: float
    cv: float
    shape: float | None
    """SciPy's: Weibull's and gamma's k, or the lognormal's σ."""
    interval: tuple[float, float]
    """Of the mean, at 95%."""


@dataclass(frozen=True)
class Fit:
    history: History
    between: Law | None
    """None where the log is too short to say."""
    repair: Law
    used: bool
    """Whether it is simulated. A stage's own `mtbf` or `availability` comes first."""

    def to_json(self) -> dict[str, Any]:
        history, between = self.history, self.between
        return {
            "machine": history.name,
            "stage": history.stage,
            "stops": len(history.repairs),
            "used": self.used,
            "mtbf": between and between.mean,
            "mtbf_interval": between and list(between.interval),
            "mttr": self.repair.mean,
            "mttr_interval": list(self.repair.interval),
            "between": between and _drawn(between, history.gaps),
            "repair": _drawn(self.repair, history.repairs),
        }


@dataclass(frozen=True)
class Fits:
    fits: Sequence[Fit] = ()
    reasons: Sequence[dict[str, Any]] = ()

    @classmethod
    def of(cls, line: Line, clock: Clock, warnings: list[str]) -> Self:
        """Without a log this does nothing, and SciPy is not imported."""
        if not line.plant.stops:
            return cls()
        log = StopLog.of(line, clock, warnings)
        given = {row.id for row in line.stages if row.mtbf is not None or row.availability is not None}
        fits = cls([_fitted(history, history.stage in given) for history in log.histories()], log.reasons())
        warnings.extend(fits._cautions(line))
        return fits

    def of_machine(self, name: str) -> Fit | None:
        return next((fit for fit in self.fits if fit.used and name in fit.history.machines), None)

    def to_json(self) -> dict[str, Any]:
        return (
            {"fits": [fit.to_json() for fit in self.fits], "reasons": list(self.reasons)} if self.fits else {}
        )

    def _cautions(self, line: Line) -> Iterator[str]:
        used = [fit for fit in self.fits if fit.used]
        if names := [fit.history.name for fit in self.fits if fit.between and not fit.used]:
            yield f'The stops of {listed(names)} are not simulated: the stage\'s "mtbf" or "availability" is.'
        if names := [fit.history.name for fit in self.fits if not fit.between]:
            yield f"The log is too short to give a time between failures for {listed(names)}, and is not used there."
        if few := [fit for fit in used if len(fit.history.repairs) < FEW_STOPS]:
            yield _how_unsure(few)
        stages = {fit.history.stage for fit in used}
        spared = (own.id for stage in line.machines for own in stage if own.stage in stages)
        if names := [name for name in spared if not self.of_machine(name)]:
            yield f"The log has no stop of {listed(names)}, which will therefore never fail in the simulation."
        if names := [row.id for row in line.stages if row.id in stages and row.failures == "busy"]:
            yield (
                f"The log does not say when {listed(names)} stood idle, so all its working time is taken as busy. "
                "It will fail less often than it did."
            )


def _how_unsure(few: Sequence[Fit]) -> str:
    fit = min(few, key=lambda own: len(own.history.repairs))
    assert fit.between
    low, high = (end / fit.between.mean for end in fit.between.interval)
    count = len(fit.history.repairs)
    others = f" {len(few) - 1:,} more have fewer than {FEW_STOPS} stops." * (len(few) > 1)
    return (
        f'"{fit.history.name}" has only {count} stop{"s" * (count > 1)} in the log, so its true time between '
        f"failures may be {low:.1f} to {high:.1f} times the fitted one.{others} "
        "The throughput's interval does not include this doubt."
    )


def _fitted(history: History, overruled: bool) -> Fit:
    between = None
    if history.failures and history.uptime > 0:
        between = fit_law(history.gaps, history.uptime / history.failures, history.failures)
    repair = fit_law(history.repairs, math.fsum(history.repairs) / len(history.repairs), len(history.repairs))
    return Fit(history, between, repair, used=between is not None and not overruled)


@functools.lru_cache(maxsize=1024)  # `plan` and `study` meet the same log again and again.
def fit_law(times: tuple[float, ...], mean: float, count: int) -> Law:
    """The shape of these times, with a mean that rests on `count` of them."""
    name, shape, cv, spread = "exponential", None, 1.0, 1.0
    if len(times) >= _FOR_A_SHAPE:
        spread = float(np.std(times, ddof=1) / np.mean(times))
        if spread < _CONSTANT:
            return Law("constant", mean, 0.0, None, (min(mean, *times), max(mean, *times)))
        name, shape = _likeliest(np.array(times) / mean)
        cv = float(_with_mean(name, shape, 1.0).std())
    weight = count / max(cv, spread) ** 2
    high, low = mean * weight / _stats().gamma.ppf([0.025, 0.975], weight)
    return Law(name, mean, cv, shape, (float(low), float(high)))


def _likeliest(times: Any) -> tuple[str, float | None]:
    scores = {}
    for name, scipy_name in _SCIPY_NAMES.items():
        family = getattr(_stats(), scipy_name)
        with np.errstate(all="ignore"):
            *shapes, _, scale = family.fit(times, floc=0)
            likelihood = family.logpdf(times, *shapes, scale=scale).sum()
        if math.isfinite(likelihood):
            scores[name, float(shapes[0]) if shapes else None] = (
                len(shapes) * math.log(len(times)) - 2 * likelihood
            )
    return min(scores, key=scores.__getitem__)


def _with_mean(name: str, shape: float | None, mean: float) -> Any:
    family, shapes = getattr(_stats(), _SCIPY_NAMES[name]), () if shape is None else (shape,)
    return family(*shapes, scale=mean / family.mean(*shapes))


def _drawn(law: Law, times: Sequence[float]) -> dict[str, Any]:
    """`data` and `curve` are pairs: a time, and the share of times that are shorter."""
    ranked = sorted(times)
    ranks = np.unique(np.linspace(0, len(ranked) - 1, min(len(ranked), _POINTS)).round().astype(int)).tolist()
    shares = np.linspace(0.005, 0.995, _POINTS)
    constant = law.distribution == "constant"
    curve = (
        np.full(_POINTS, law.mean)
        if constant
        else _with_mean(law.distribution, law.shape, law.mean).ppf(shares)
    )
    return {
        "distribution": law.distribution,
        "cv": law.cv,
        "data": [[ranked[rank], (rank + 0.5) / len(ranked)] for rank in ranks],
        "curve": np.column_stack([curve, shares]).tolist(),
    }


@functools.cache
def _stats() -> Any:
    with solvers_clock.paused():
        import scipy.stats

    return scipy.stats
