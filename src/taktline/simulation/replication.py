"""One replication: the makespan of the units asked for and, where the line settles, its long run."""

from dataclasses import dataclass, field

from taktline.simulation.run import Outcome, OutOfTimeError, Run, Tally
from taktline.simulation.warm_up import Span
from taktline.solving.kernels.compiling import Ints

BATCHES = 20
"""Of a single replication, for its interval: few enough to be long, and so nearly independent."""


@dataclass
class Replication:
    whole: Tally | None = None
    """From the empty line until the last of the units has left. None where time ran out."""
    peaks: Ints | None = None
    outcome: Outcome | None = None
    warm_up: Tally | None = None
    window: Tally | None = None
    """After the warm-up, while launches go on."""
    long_peaks: Ints | None = None
    batches: list[float] = field(default_factory=list)
    """The time per good unit in successive parts of the window."""
    complete: bool = False


def replicate(run: Run, units: int, span: Span | None, batches: int = BATCHES) -> Replication:
    """When the last unit is launched a copy of the line runs empty, and the line itself goes on being fed."""
    found = Replication()

    def empty(copy: Run) -> None:
        found.whole = copy.until(finished=units).tally()
        found.peaks, found.outcome = copy.peaks(), copy.outcome()

    def reach(finished: int) -> float:
        if found.whole is None and run.until(finished=finished, launched=units).clock["launched"] == units:
            empty(run.fork())
            run.allow()
        return float(run.until(finished=finished).clock["now"])

    run.allow(units)
    try:
        if span:
            time, count = reach(span.warm_up), run.good
            found.warm_up = run.tally()
            for mark in sorted(
                {span.warm_up + -(-span.measured * part // batches) for part in range(1, batches + 1)}
            ):
                later = reach(mark)
                if (good := run.good) > count:
                    found.batches.append((later - time) / (good - count))
                    count, time = good, later
            found.window, found.long_peaks = run.tally().since(found.warm_up), run.peaks()
        if found.whole is None:
            empty(run)
        found.complete = True
    except OutOfTimeError:
        if found.window is None and found.warm_up and run.clock["finished"] > found.warm_up.finished:
            found.window, found.long_peaks = run.tally().since(found.warm_up), run.peaks()
    return found
