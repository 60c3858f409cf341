"""The one portfolio: it picks from a verb's methods, races them on one incumbent, and words refusals."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence, Set
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from taktline.plant.errors import InputError, listed
from taktline.solving.budget import Budget
from taktline.solving.incumbent import Incumbent
from taktline.solving.meanwhile import unless_answered
from taktline.solving.method import Feature, Method
from taktline.solving.race import race

Best = TypeVar("Best", bound=Incumbent[Any])


@dataclass(frozen=True)
class Round(Generic[Best]):
    """Methods that race for a while. Those that cannot solve the problem, or are not worthwhile, stay out."""

    methods: Sequence[Method[Best]]
    budget: Budget
    """A share of the incumbent's, and of its threads."""
    until: Callable[[], bool] = lambda: False
    """Ends the round early."""
    afresh: Collection[Method[Best]] = ()
    """Methods that are set up anew, on this round's budget: those that run in one piece, or cool as it is spent.

    The others are set up once, on the incumbent's whole budget, and go on where an earlier round left them.
    """


@dataclass(frozen=True)
class Portfolio(Generic[Best]):
    """A verb's methods, and its tactics for `auto`.

    `rounds` is a generator, so each round can depend on what the ones before it found. Without it, all the
    methods race at once.
    """

    methods: Sequence[Method[Best]]
    rounds: Callable[[Best], Iterable[Round[Best]]] | None = None
    stand_in: Callable[[Best, Budget], object] | None = None
    """Has a try, with no kernel, while one is being compiled on first use."""

    def run(self, best: Best) -> None:
        """Improve the incumbent until it is done, or the rounds or its budget are over."""
        with unless_answered(best, self.stand_in):
            self._run_rounds(best)

    def _run_rounds(self, best: Best) -> None:
        running: dict[Method[Best], list[Iterator[object]]] = {}
        for turn in self.rounds(best) if self.rounds else [Round(self.methods, best.budget)]:
            if best.done() or best.budget.expired:
                return
            searches = []
            for method in (method for method in turn.methods if self.admits(method, best)):
                if method in turn.afresh:
                    searches += list(method.search(best, turn.budget))
                    continue
                if method not in running:
                    running[method] = list(method.search(best, best.budget))
                searches += running[method]
            race(searches, turn.budget, _either(best.done, turn.until))

    def admits(self, method: Method[Best], best: Best) -> bool:
        """Whether a round would run this method."""
        able = method in self.methods and method.can_solve(best.objective, best.features)
        return able and method.worthwhile(best)


def run_alone(method: Method[Best], best: Best) -> None:
    """Run the method that `--method` asked for, worthwhile or not."""
    refuse_unless_able(method, best.features, [best.objective])
    if not best.done():
        with unless_answered(best):
            race(method.search(best, best.budget), best.budget, best.done)


def refuse_unless_able(
    method: Method[Any], features: Set[Feature], objectives: Iterable[str], asked: str = ""
) -> None:
    """Raise InputError with the reason. `asked` is the value of `--method`, where that is not the method's name."""
    if lacking := method.lacks(features):
        reason = "cannot keep " + " or ".join(lacking)
    elif absent := sorted(feature.value for feature in method.needs - features):
        reason = "is only for " + " with ".join(absent)
    elif others := [name for name in objectives if name not in method.minimises]:
        reason = f"cannot minimise {listed(others)}"
    else:
        return
    raise InputError(f"--method {asked or method.name} {reason}. Use --method auto.")


def _either(one: Callable[[], bool], other: Callable[[], bool]) -> Callable[[], bool]:
    return lambda: one() or other()
