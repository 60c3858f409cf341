"""What the annealing kernel works on."""

from typing import NamedTuple

from taktline.scheduling.builder.lots.placing import Lots, Plan
from taktline.solving.kernels.compiling import Floats, Ints, Scalars, Words


class Prices(NamedTuple):
    """How scores become energy. All but the last two are by score."""

    limits: Floats  # the value up to which a score is free
    excess: Floats  # the price of each unit beyond that
    guides: Floats  # the price of each unit, wherever it lies
    ranking: Ints  # the scores in the order in which they decide between two plans
    pressures: Floats  # by machine: its share of the guidance by how late the machines run


class Course(Scalars):
    runs: int = 1
    """How often the list is repeated."""
    stride: int = 1
    """Lots from one copy of the floor to the next."""
    lookahead: int = 0
    """Lots that are timed beyond a move, before it may be given up on an estimate."""
    reach: float = 1.0
    """The typical distance of a move, in lots."""
    calendar: int = 0
    """The bottleneck's. Energy counts its working time, so that a night is not a cliff."""
    thrift: float = 1.0
    """See `builder.lots.machines`."""
    mean_weight: float = 1.0
    leeway: float = 0.0
    """The energy that a move may win back after the lots that it changed."""
    can_reorder: int = 1
    can_spread: int = 1
    energy: float = 0.0
    first: int = 0
    end: int = 0
    """The last move changed the list from `first` up to this position."""
    timed_until: int = 0
    """The last trial wrote the copies up to this one."""
    work: int = 0
    improved: int = 0
    tried: int = 0


class Copies(NamedTuple):
    """The floor before every `stride`-th lot, and at the end. Each has two sides: the current plan's and a trial's."""

    sides: Ints  # by copy: the current plan's
    states: Ints  # [side, copy, …]
    scores: Floats  # [side, copy, score]


class Annealing(NamedTuple):
    course: Course
    rng: Words
    lots: Lots
    trial: Plan
    current: Plan
    best: Plan
    best_scores: Floats
    copies: Copies
    prices: Prices
    settled: Ints  # by stage: 1 where the plan names each lot's machine, 0 where the builder always chooses
    choices: Ints  # the stages with several machines
    families: Ints  # by lot
    lengths: Ints  # by lot: its work at all stages
    moved: Ints  # room for the lots that a move carries
