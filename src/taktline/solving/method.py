"""How methods, bounds and dominance rules say what they can do.

One that forgets a constraint makes a false proof. So each is used only on problems all of whose features it names,
and a new feature is safe from the moment that a problem reports it.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Set
from dataclasses import dataclass
from enum import Enum
from typing import Generic, ParamSpec, TypeVar

from taktline.plant.values import Number
from taktline.solving.budget import Budget

Best = TypeVar("Best")
_Given = ParamSpec("_Given")


class Feature(Enum):
    """Something that a problem holds beyond the plainest case. Each verb lists its own, in `features.py`.

    The value is the feature in a planner's words, and fits the sentence "--method mip cannot keep …".
    """


@dataclass(frozen=True, kw_only=True, eq=False)
class Rule:
    """A dominance rule or any other shortcut, with the features that it stays valid under.

    List them one by one. Only a verb's general method may say "all", and is then tested on each new one.
    """

    keeps: Set[Feature] = frozenset()
    needs: Set[Feature] = frozenset()
    """Features that the problem must have. They count as kept."""

    def holds_for(self, features: Set[Feature]) -> bool:
        return self.needs <= features and not self.lacks(features)

    def lacks(self, features: Set[Feature]) -> list[str]:
        """In words, those of the features that this does not name."""
        return sorted(each.value for each in features if each not in self.keeps and each not in self.needs)


@dataclass(frozen=True, kw_only=True, eq=False)
class Bound(Rule, Generic[_Given]):
    """A proven lower bound on one objective."""

    objective: str
    compute: Callable[_Given, Number]


def best_bound(
    bounds: Iterable[Bound[_Given]],
    objective: str,
    features: Set[Feature],
    /,
    *given: _Given.args,
    **named: _Given.kwargs,
) -> Number:
    """The highest of the bounds that hold for these features. Failing any it is 0: no objective is negative."""
    valid = (bound for bound in bounds if bound.objective == objective and bound.holds_for(features))
    return max((bound.compute(*given, **named) for bound in valid), default=0)


@dataclass(frozen=True, kw_only=True, eq=False)
class Method(Rule, Generic[Best]):
    """One way to look for plans or proofs. `Best` is the verb's incumbent, which also holds the problem."""

    name: str
    minimises: Collection[str]
    proves: bool
    """Whether it raises the bound."""
    search: Callable[[Best, Budget], Iterable[Iterator[object]]]
    """Sets up a generator for each thread that it can use. Each yields after a slice of work.

    A method that runs in one piece, as CP-SAT does, may do its work here and return none. Import kernels and
    solvers inside this function, so that listing the methods stays cheap.
    """
    worthwhile: Callable[[Best], bool] = lambda _: True
    """Whether `auto` gains by it, as judged by the problem's size. Never a test of validity."""

    def can_solve(self, objective: str, features: Set[Feature]) -> bool:
        return objective in self.minimises and self.holds_for(features)
