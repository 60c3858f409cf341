# Written by `make stub` from the verbs' Options. Do not edit.
"""A planner for mixed-model assembly and flow lines."""

import datetime
from collections.abc import Mapping, Sequence
from fractions import Fraction
from os import PathLike
from typing import Literal

from taktline.plant.errors import InputError
from taktline.plant.plant import Plant
from taktline.solving.loading import Source, read
from taktline.solving.progress import Progress
from taktline.solving.result import Result
from taktline.verbs.functions import day_plant, example, write

__all__ = [
    "InputError",
    "Plant",
    "Progress",
    "Result",
    "allocate",
    "balance",
    "check",
    "day_plant",
    "design",
    "example",
    "invest",
    "plan",
    "read",
    "schedule",
    "sequence",
    "simulate",
    "study",
    "write",
]
__version__: str

def allocate(
    plant: Source,
    /,
    *,
    days: int | None = None,
    lot: int | None = None,
    reassign: bool | None = None,
    max_types: int | None = None,
    begin: datetime.date | None = None,
    method: Literal["auto", "lp"] | None = None,
    time_limit: float | Fraction | None = None,
    seed: int | None = None,
    threads: int | None = None,
    iterations: int | None = None,
    objectives: str | Sequence[str] | None = None,
    pareto: bool | None = None,
    start: Source | None = None,
    progress: Progress | None = None,
) -> Result:
    """How much of each product on which day.

    Parameters
    ----------
    plant
        A plant, a saved result, or whatever `read` takes.
    days
        Days to spread the demand over. Default: the calendar's.
    lot
        Make each product in multiples of so many units. Default: the carrier, or 1.
    reassign
        Move machines to the stages that they "can do", by the day.
    max_types
        The most products on any one day.
    begin
        The date and time at which the plan begins, such as 2027-03-01 06:00.
    method
        auto searches and proves; lp is Wittrock's method. One of: auto, lp. Default auto.
    time_limit
        Seconds for the whole solve. Without it, a stalled search ends sooner. Default 10.
    seed
        Where the random choices start. Default 0.
    threads
        Cores to use. Default: all, up to 8.
    iterations
        Slices of fixed work, instead of a time limit. With one thread, the run is exactly repeatable.
    objectives
        What to minimise, the most important first.
    pareto
        List every trade-off between the first two objectives.
    start
        An earlier result to start from.
    progress
        Watch the solve from another thread, or stop it.
    """

def balance(
    plant: Source,
    /,
    *,
    cycle_time: float | Fraction | None = None,
    stations: int | None = None,
    positions: int | None = None,
    layout: Literal["straight", "u", "two-sided", "two-sided-u", "multi-manned", "bundle"] | None = None,
    max_load: float | Fraction | str | None = None,
    station_space: float | Fraction | None = None,
    model_limit: float | Fraction | str | None = None,
    confidence: float | Fraction | str | None = None,
    parallel: int | None = None,
    max_moves: int | None = None,
    absent: str | Sequence[str] | None = None,
    crew: int | None = None,
    max_tasks: int | None = None,
    max_equipment: int | None = None,
    max_strain: float | Fraction | None = None,
    method: Literal["auto", "annealing", "mip"] | None = None,
    temperature: float | Fraction | None = None,
    final_temperature: float | Fraction | None = None,
    cooling: float | Fraction | None = None,
    trials: int | None = None,
    flips: int | None = None,
    time_limit: float | Fraction | None = None,
    seed: int | None = None,
    threads: int | None = None,
    iterations: int | None = None,
    objectives: str | Sequence[str] | None = None,
    pareto: bool | None = None,
    start: Source | None = None,
    progress: Progress | None = None,
) -> Result:
    """Which task at which station: the fewest `stations` for a `cycle_time`, or the other way round.

    Parameters
    ----------
    plant
        A plant, a saved result, or whatever `read` takes.
    cycle_time
        The time that each station has for a unit. Default: the takt.
    stations
        Instead: the most stations, for which to find the shortest cycle time.
    positions
        Instead: the most places along the line, for which to find the shortest cycle time.
    layout
        The shape of the line. One of: straight, u, two-sided, two-sided-u, multi-manned, bundle.
        Default straight.
    max_load
        The most of the cycle that a station works.
    station_space
        The room that each station has.
    model_limit
        The most that any one product takes at a station: a time, or a share of the cycle. 100% keeps
        every product within the cycle.
    confidence
        How often each station must finish in time, given the deviations.
    parallel
        The most operators at a station that has a task longer than the cycle.
    max_moves
        The most tasks that may leave today's station.
    absent
        Operators who are not there today.
    crew
        For --layout multi-manned: the most operators at a position. Default 2.
    max_tasks
        For --layout bundle: the most tasks for one operator. Default 3.
    max_equipment
        For --layout bundle: the most kinds of machine for one operator. Default 2.
    max_strain
        The most ergonomic points at a station.
    method
        How to search. One of: auto, annealing, mip. Default auto.
    temperature
        For --method annealing: the first temperature. Default 450.
    final_temperature
        For --method annealing: the temperature at which it ends. Default 20.
    cooling
        For --method annealing: the factor from one temperature to the next. Default 0.9.
    trials
        For --method annealing: the moves at each temperature. Default: tasks squared, or cubed above
        100 tasks.
    flips
        For --method annealing: the tasks that change sides in a move. Default 4.
    time_limit
        Seconds for the whole solve. Without it, a stalled search ends sooner. Default 10.
    seed
        Where the random choices start. Default 0.
    threads
        Cores to use. Default: all, up to 8.
    iterations
        Slices of fixed work, instead of a time limit. With one thread, the run is exactly repeatable.
    objectives
        What to minimise, the most important first.
    pareto
        List every trade-off between the first two objectives.
    start
        An earlier result to start from.
    progress
        Watch the solve from another thread, or stop it.
    """

def check(
    source: Source,
    /,
    *,
    cycle_time: float | Fraction | None = None,
    stations: int | None = None,
    positions: int | None = None,
    layout: Literal["straight", "u", "two-sided", "two-sided-u", "multi-manned", "bundle"] | None = None,
    max_load: float | Fraction | str | None = None,
    station_space: float | Fraction | None = None,
    model_limit: float | Fraction | str | None = None,
    confidence: float | Fraction | str | None = None,
    parallel: int | None = None,
    max_moves: int | None = None,
    absent: str | Sequence[str] | None = None,
    crew: int | None = None,
    max_tasks: int | None = None,
    max_equipment: int | None = None,
    max_strain: float | Fraction | None = None,
    temperature: float | Fraction | None = None,
    final_temperature: float | Fraction | None = None,
    cooling: float | Fraction | None = None,
    trials: int | None = None,
    flips: int | None = None,
    same_stage: bool | None = None,
    routing: Literal["free", "round-robin", "fixed"] | None = None,
    buffer: int | None = None,
    days: int | None = None,
    lot: int | None = None,
    reassign: bool | None = None,
    max_types: int | None = None,
    begin: datetime.date | None = None,
    count: Literal["windows", "excess"] | None = None,
    batch_limit: int | None = None,
    norm: float | Fraction | str | None = None,
    late_weight: float | Fraction | None = None,
    station_length: float | Fraction | str | None = None,
    keep: int | None = None,
    derive_rules: bool | None = None,
    mode: Literal["cyclic", "cyclic-batch", "periodic", "free"] | None = None,
    runs: int | None = None,
    sequence: str | Sequence[str] | None = None,
    carrier: int | str | None = None,
    now: float | Fraction | datetime.date | None = None,
    freeze: str | None = None,
    promise: str | None = None,
    pin: str | Sequence[str] | None = None,
    dispatch: Literal["dynamic", "static"] | None = None,
    units: int | None = None,
    replications: int | None = None,
    day: str | int | None = None,
    what_ifs: int | None = None,
    time_limit: float | Fraction | None = None,
    seed: int | None = None,
    threads: int | None = None,
    iterations: int | None = None,
    objectives: str | Sequence[str] | None = None,
    kind: str | None = None,
) -> Result:
    """Rescore a result, or the plan typed in a plant, and list its `violations`.

    Parameters
    ----------
    source
        A plant or a saved result, or whatever `read` takes.
    cycle_time
        For balance, sequence. The time that each station has for a unit. Default: the takt.
    stations
        For balance, design. Instead: the most stations, for which to find the shortest cycle time.
    positions
        For balance. Instead: the most places along the line, for which to find the shortest cycle time.
    layout
        For balance. The shape of the line. Default straight. One of: straight, u, two-sided, two-
        sided-u, multi-manned, bundle.
    max_load
        For balance. The most of the cycle that a station works.
    station_space
        For balance. The room that each station has.
    model_limit
        For balance. The most that any one product takes at a station: a time, or a share of the cycle.
        100% keeps every product within the cycle.
    confidence
        For balance. How often each station must finish in time, given the deviations.
    parallel
        For balance. The most operators at a station that has a task longer than the cycle.
    max_moves
        For balance. The most tasks that may leave today's station.
    absent
        For balance. Operators who are not there today.
    crew
        For balance. For --layout multi-manned: the most operators at a position. Default 2.
    max_tasks
        For balance. For --layout bundle: the most tasks for one operator. Default 3.
    max_equipment
        For balance. For --layout bundle: the most kinds of machine for one operator. Default 2.
    max_strain
        For balance. The most ergonomic points at a station.
    temperature
        For balance. For --method annealing: the first temperature. Default 450.
    final_temperature
        For balance. For --method annealing: the temperature at which it ends. Default 20.
    cooling
        For balance. For --method annealing: the factor from one temperature to the next. Default 0.9.
    trials
        For balance. For --method annealing: the moves at each temperature. Default: tasks squared, or
        cubed above 100 tasks.
    flips
        For balance. For --method annealing: the tasks that change sides in a move. Default 4.
    same_stage
        For design. Do each task at one stage for all products.
    routing
        For design, schedule. Any machine, each machine in turn without overtaking, or the same machines
        in every run. Default free. One of: free, round-robin, fixed.
    buffer
        For design, schedule, simulate. Shared places in front of every stage, instead of the plant's.
    days
        For allocate. Days to spread the demand over. Default: the calendar's.
    lot
        For allocate. Make each product in multiples of so many units. Default: the carrier, or 1.
    reassign
        For allocate. Move machines to the stages that they "can do", by the day.
    max_types
        For allocate. The most products on any one day.
    begin
        For allocate, sequence, schedule, simulate. The date and time at which the plan begins, such as
        2027-03-01 06:00.
    count
        For sequence. How broken rules are counted: the windows that hold too many, or the units too
        many in them. Default windows. One of: windows, excess.
    batch_limit
        For sequence. The most units of one colour in a row.
    norm
        For sequence. Level usage sums each unit's distance from its ideal position to this power; max
        takes the largest.
    late_weight
        For sequence. In level usage, a position late counts as this many positions early.
    station_length
        For sequence. For overload: how long a unit stays within a station, as a time or a share of the
        cycle (130%).
    keep
        For sequence. Keep the first so many units of --start as they are.
    derive_rules
        For sequence. Add a spacing rule for each station that some products overload.
    mode
        For schedule. What repeats: the order, the order in batches, the whole timing, or nothing.
        Default: cyclic for demands that have a common divisor, else free. One of: cyclic, cyclic-batch,
        periodic, free.
    runs
        For schedule. Make so many minimal part sets, instead of the demand.
    sequence
        For schedule, simulate. Keep this launch order: of orders, or of products, repeated to fill the
        demand.
    carrier
        For schedule, simulate. Move so many units as one, or with the word order, each order whole.
    now
        For schedule. Replan from this date and time. What --start had begun by then stays, and nothing
        else starts before.
    freeze
        For schedule. With --now: what was to start within this time keeps its machines and order.
    promise
        For schedule. Finish this order as early as can be, without making an order of --start late.
    pin
        For schedule. These orders keep their machines in --start, and neither start sooner nor finish
        later.
    dispatch
        For simulate. Static follows a saved schedule, and is the default for one. Dynamic sends each
        unit to the machine that will be free soonest. One of: dynamic, static.
    units
        For simulate. Units in each replication. Default: the demand.
    replications
        For simulate. Independent runs. Default 20.
    day
        For simulate. Which day of an allocation or a plan. Default: the busiest.
    what_ifs
        For simulate. At how many stages to try one more machine, and one more buffer place. 0 tries
        none.
    time_limit
        Seconds for the whole solve. Without it, a stalled search ends sooner. Default 10.
    seed
        Where the random choices start. Default 0.
    threads
        Cores to use. Default: all, up to 8.
    iterations
        Slices of fixed work, instead of a time limit. With one thread, the run is exactly repeatable.
    objectives
        What to minimise, the most important first.
    kind
        The verb whose plan to check, where several are typed in.
    """

def design(
    plant: Source,
    /,
    *,
    stations: int | None = None,
    same_stage: bool | None = None,
    routing: Literal["free", "round-robin", "fixed"] | None = None,
    buffer: int | None = None,
    method: Literal["auto", "mip"] | None = None,
    time_limit: float | Fraction | None = None,
    seed: int | None = None,
    threads: int | None = None,
    iterations: int | None = None,
    objectives: str | Sequence[str] | None = None,
    pareto: bool | None = None,
    start: Source | None = None,
    progress: Progress | None = None,
) -> Result:
    """Tasks to stages and the repeating schedule, together.

    Parameters
    ----------
    plant
        A plant, a saved result, or whatever `read` takes.
    stations
        Without a stages table: so many single stations, with no buffers.
    same_stage
        Do each task at one stage for all products.
    routing
        Any machine, each machine in turn without overtaking, or the same machines in every run. One of:
        free, round-robin, fixed. Default free.
    buffer
        Shared places in front of every stage, instead of the plant's.
    method
        Our searches, or the model of Lopes and others on CP-SAT. One of: auto, mip. Default auto.
    time_limit
        Seconds for the whole solve. Without it, a stalled search ends sooner. Default 10.
    seed
        Where the random choices start. Default 0.
    threads
        Cores to use. Default: all, up to 8.
    iterations
        Slices of fixed work, instead of a time limit. With one thread, the run is exactly repeatable.
    objectives
        What to minimise, the most important first.
    pareto
        List every trade-off between the first two objectives.
    start
        An earlier result to start from.
    progress
        Watch the solve from another thread, or stop it.
    """

def invest(
    plant: Source,
    /,
    *,
    places: int | None = None,
    budget: float | Fraction | None = None,
    target: float | Fraction | None = None,
    margin: float | Fraction | None = None,
    working_week: float | Fraction | None = None,
    time_limit: float | Fraction | None = None,
    seed: int | None = None,
    threads: int | None = None,
    iterations: int | None = None,
    pareto: bool | None = None,
    progress: Progress | None = None,
) -> Result:
    """Where buffer places and machines pay best: for so many `places`, a `budget` or a `target`.

    Parameters
    ----------
    plant
        A plant, a saved result, or whatever `read` takes.
    places
        Spread so many buffer places in all, instead of today's.
    budget
        Spend at most so much on machines and buffer places, at the stages' costs.
    target
        Find the cheapest line that yields so many good units an hour.
    margin
        The money that one more good unit earns, for payback times.
    working_week
        Working hours a week, for payback times. Default: those of the shifts.
    time_limit
        Seconds for the whole solve. Without it, a stalled search ends sooner. Default 10.
    seed
        Where the random choices start. Default 0.
    threads
        Cores to use. Default: all, up to 8.
    iterations
        Slices of fixed work, instead of a time limit. With one thread, the run is exactly repeatable.
    pareto
        List the best output for each cost.
    progress
        Watch the solve from another thread, or stop it.
    """

def plan(
    plant: Source,
    /,
    *,
    cycle_time: float | Fraction | None = None,
    stations: int | None = None,
    positions: int | None = None,
    layout: Literal["straight", "u", "two-sided", "two-sided-u", "multi-manned", "bundle"] | None = None,
    max_load: float | Fraction | str | None = None,
    station_space: float | Fraction | None = None,
    model_limit: float | Fraction | str | None = None,
    confidence: float | Fraction | str | None = None,
    parallel: int | None = None,
    max_moves: int | None = None,
    absent: str | Sequence[str] | None = None,
    crew: int | None = None,
    max_tasks: int | None = None,
    max_equipment: int | None = None,
    max_strain: float | Fraction | None = None,
    method: Literal["auto", "annealing", "mip", "lp", "edd", "column-generation", "ffll"] | None = None,
    temperature: float | Fraction | None = None,
    final_temperature: float | Fraction | None = None,
    cooling: float | Fraction | None = None,
    trials: int | None = None,
    flips: int | None = None,
    same_stage: bool | None = None,
    routing: Literal["free", "round-robin", "fixed"] | None = None,
    buffer: int | None = None,
    days: int | None = None,
    lot: int | None = None,
    reassign: bool | None = None,
    max_types: int | None = None,
    begin: datetime.date | None = None,
    count: Literal["windows", "excess"] | None = None,
    batch_limit: int | None = None,
    norm: float | Fraction | str | None = None,
    late_weight: float | Fraction | None = None,
    station_length: float | Fraction | str | None = None,
    keep: int | None = None,
    derive_rules: bool | None = None,
    mode: Literal["cyclic", "cyclic-batch", "periodic", "free"] | None = None,
    runs: int | None = None,
    sequence: str | Sequence[str] | None = None,
    carrier: int | str | None = None,
    now: float | Fraction | datetime.date | None = None,
    freeze: str | None = None,
    promise: str | None = None,
    pin: str | Sequence[str] | None = None,
    dispatch: Literal["dynamic", "static"] | None = None,
    units: int | None = None,
    replications: int | None = None,
    day: str | int | None = None,
    what_ifs: int | None = None,
    time_limit: float | Fraction | None = None,
    seed: int | None = None,
    threads: int | None = None,
    iterations: int | None = None,
    objectives: str | Sequence[str] | None = None,
    pareto: bool | None = None,
    start: Source | None = None,
    progress: Progress | None = None,
) -> Result:
    """Every step that the plant's tables allow, chained.

    Parameters
    ----------
    plant
        A plant, a saved result, or whatever `read` takes.
    cycle_time
        For balance, sequence. The time that each station has for a unit. Default: the takt.
    stations
        For balance, design. Instead: the most stations, for which to find the shortest cycle time.
    positions
        For balance. Instead: the most places along the line, for which to find the shortest cycle time.
    layout
        For balance. The shape of the line. Default straight. One of: straight, u, two-sided, two-
        sided-u, multi-manned, bundle.
    max_load
        For balance. The most of the cycle that a station works.
    station_space
        For balance. The room that each station has.
    model_limit
        For balance. The most that any one product takes at a station: a time, or a share of the cycle.
        100% keeps every product within the cycle.
    confidence
        For balance. How often each station must finish in time, given the deviations.
    parallel
        For balance. The most operators at a station that has a task longer than the cycle.
    max_moves
        For balance. The most tasks that may leave today's station.
    absent
        For balance. Operators who are not there today.
    crew
        For balance. For --layout multi-manned: the most operators at a position. Default 2.
    max_tasks
        For balance. For --layout bundle: the most tasks for one operator. Default 3.
    max_equipment
        For balance. For --layout bundle: the most kinds of machine for one operator. Default 2.
    max_strain
        For balance. The most ergonomic points at a station.
    method
        For balance, design, allocate, sequence, schedule. Each step that has this choice takes it. One
        of: auto, annealing, mip, lp, edd, column-generation, ffll.
    temperature
        For balance. For --method annealing: the first temperature. Default 450.
    final_temperature
        For balance. For --method annealing: the temperature at which it ends. Default 20.
    cooling
        For balance. For --method annealing: the factor from one temperature to the next. Default 0.9.
    trials
        For balance. For --method annealing: the moves at each temperature. Default: tasks squared, or
        cubed above 100 tasks.
    flips
        For balance. For --method annealing: the tasks that change sides in a move. Default 4.
    same_stage
        For design. Do each task at one stage for all products.
    routing
        For design, schedule. Any machine, each machine in turn without overtaking, or the same machines
        in every run. Default free. One of: free, round-robin, fixed.
    buffer
        For design, schedule, simulate. Shared places in front of every stage, instead of the plant's.
    days
        For allocate. Days to spread the demand over. Default: the calendar's.
    lot
        For allocate. Make each product in multiples of so many units. Default: the carrier, or 1.
    reassign
        For allocate. Move machines to the stages that they "can do", by the day.
    max_types
        For allocate. The most products on any one day.
    begin
        For allocate, sequence, schedule, simulate. The date and time at which the plan begins, such as
        2027-03-01 06:00.
    count
        For sequence. How broken rules are counted: the windows that hold too many, or the units too
        many in them. Default windows. One of: windows, excess.
    batch_limit
        For sequence. The most units of one colour in a row.
    norm
        For sequence. Level usage sums each unit's distance from its ideal position to this power; max
        takes the largest.
    late_weight
        For sequence. In level usage, a position late counts as this many positions early.
    station_length
        For sequence. For overload: how long a unit stays within a station, as a time or a share of the
        cycle (130%).
    keep
        For sequence. Keep the first so many units of --start as they are.
    derive_rules
        For sequence. Add a spacing rule for each station that some products overload.
    mode
        For schedule. What repeats: the order, the order in batches, the whole timing, or nothing.
        Default: cyclic for demands that have a common divisor, else free. One of: cyclic, cyclic-batch,
        periodic, free.
    runs
        For schedule. Make so many minimal part sets, instead of the demand.
    sequence
        For schedule, simulate. Keep this launch order: of orders, or of products, repeated to fill the
        demand.
    carrier
        For schedule, simulate. Move so many units as one, or with the word order, each order whole.
    now
        For schedule. Replan from this date and time. What --start had begun by then stays, and nothing
        else starts before.
    freeze
        For schedule. With --now: what was to start within this time keeps its machines and order.
    promise
        For schedule. Finish this order as early as can be, without making an order of --start late.
    pin
        For schedule. These orders keep their machines in --start, and neither start sooner nor finish
        later.
    dispatch
        For simulate. Static follows a saved schedule, and is the default for one. Dynamic sends each
        unit to the machine that will be free soonest. One of: dynamic, static.
    units
        For simulate. Units in each replication. Default: the demand.
    replications
        For simulate. Independent runs. Default 20.
    day
        For simulate. Which day of an allocation or a plan. Default: the busiest.
    what_ifs
        For simulate. At how many stages to try one more machine, and one more buffer place. 0 tries
        none.
    time_limit
        Seconds for the whole solve. Without it, a stalled search ends sooner. Default 10.
    seed
        Where the random choices start. Default 0.
    threads
        Cores to use. Default: all, up to 8.
    iterations
        Slices of fixed work, instead of a time limit. With one thread, the run is exactly repeatable.
    objectives
        What to minimise, the most important first.
    pareto
        List every trade-off between the first two objectives.
    start
        An earlier result to start from.
    progress
        Watch the solve from another thread, or stop it.
    """

def schedule(
    plant: Source,
    /,
    *,
    mode: Literal["cyclic", "cyclic-batch", "periodic", "free"] | None = None,
    routing: Literal["free", "round-robin", "fixed"] | None = None,
    runs: int | None = None,
    buffer: int | None = None,
    sequence: str | Sequence[str] | None = None,
    carrier: int | str | None = None,
    begin: datetime.date | None = None,
    now: float | Fraction | datetime.date | None = None,
    freeze: str | None = None,
    promise: str | None = None,
    pin: str | Sequence[str] | None = None,
    method: Literal["auto", "ffll", "mip"] | None = None,
    time_limit: float | Fraction | None = None,
    seed: int | None = None,
    threads: int | None = None,
    iterations: int | None = None,
    objectives: str | Sequence[str] | None = None,
    pareto: bool | None = None,
    start: Source | None = None,
    progress: Progress | None = None,
) -> Result:
    """When each unit is on which machine.

    Parameters
    ----------
    plant
        A plant, a saved result, or whatever `read` takes.
    mode
        What repeats: the order, the order in batches, the whole timing, or nothing. Default: cyclic for
        demands that have a common divisor, else free. One of: cyclic, cyclic-batch, periodic, free.
    routing
        Any machine, each machine in turn without overtaking, or the same machines in every run. One of:
        free, round-robin, fixed. Default free.
    runs
        Make so many minimal part sets, instead of the demand.
    buffer
        Shared places in front of every stage, instead of the plant's.
    sequence
        Keep this launch order: of orders, or of products, repeated to fill the demand.
    carrier
        Move so many units as one, or with the word order, each order whole.
    begin
        The date and time at which the plan begins, such as 2027-03-01 06:00.
    now
        Replan from this date and time. What --start had begun by then stays, and nothing else starts
        before.
    freeze
        With --now: what was to start within this time keeps its machines and order.
    promise
        Finish this order as early as can be, without making an order of --start late.
    pin
        These orders keep their machines in --start, and neither start sooner nor finish later.
    method
        Our searches, Wittrock's loading, or Sawik's model on CP-SAT. One of: auto, ffll, mip. Default
        auto.
    time_limit
        Seconds for the whole solve. Without it, a stalled search ends sooner. Default 10.
    seed
        Where the random choices start. Default 0.
    threads
        Cores to use. Default: all, up to 8.
    iterations
        Slices of fixed work, instead of a time limit. With one thread, the run is exactly repeatable.
    objectives
        What to minimise, the most important first.
    pareto
        List every trade-off between the first two objectives.
    start
        An earlier result to start from.
    progress
        Watch the solve from another thread, or stop it.
    """

def sequence(
    plant: Source,
    /,
    *,
    count: Literal["windows", "excess"] | None = None,
    batch_limit: int | None = None,
    norm: float | Fraction | str | None = None,
    late_weight: float | Fraction | None = None,
    station_length: float | Fraction | str | None = None,
    cycle_time: float | Fraction | None = None,
    begin: datetime.date | None = None,
    keep: int | None = None,
    derive_rules: bool | None = None,
    method: Literal["auto", "edd", "column-generation", "mip"] | None = None,
    time_limit: float | Fraction | None = None,
    seed: int | None = None,
    threads: int | None = None,
    iterations: int | None = None,
    objectives: str | Sequence[str] | None = None,
    pareto: bool | None = None,
    start: Source | None = None,
    progress: Progress | None = None,
) -> Result:
    """In which order to launch the units.

    Parameters
    ----------
    plant
        A plant, a saved result, or whatever `read` takes.
    count
        How broken rules are counted: the windows that hold too many, or the units too many in them. One
        of: windows, excess. Default windows.
    batch_limit
        The most units of one colour in a row.
    norm
        Level usage sums each unit's distance from its ideal position to this power; max takes the
        largest. Default 2.
    late_weight
        In level usage, a position late counts as this many positions early. Default 1.
    station_length
        For overload: how long a unit stays within a station, as a time or a share of the cycle (130%).
    cycle_time
        For releases, due dates and overload: the time between launches.
    begin
        The date and time at which the plan begins, such as 2027-03-01 06:00.
    keep
        Keep the first so many units of --start as they are.
    derive_rules
        Add a spacing rule for each station that some products overload.
    method
        auto: local search with exact methods. edd: the level schedule that ignores rules. One of: auto,
        edd, column-generation, mip. Default auto.
    time_limit
        Seconds for the whole solve. Without it, a stalled search ends sooner. Default 10.
    seed
        Where the random choices start. Default 0.
    threads
        Cores to use. Default: all, up to 8.
    iterations
        Slices of fixed work, instead of a time limit. With one thread, the run is exactly repeatable.
    objectives
        What to minimise, the most important first.
    pareto
        List every trade-off between the first two objectives.
    start
        An earlier result to start from.
    progress
        Watch the solve from another thread, or stop it.
    """

def simulate(
    source: Source,
    /,
    *,
    dispatch: Literal["dynamic", "static"] | None = None,
    sequence: str | Sequence[str] | None = None,
    units: int | None = None,
    replications: int | None = None,
    buffer: int | None = None,
    carrier: int | str | None = None,
    begin: datetime.date | None = None,
    day: str | int | None = None,
    what_ifs: int | None = None,
    time_limit: float | Fraction | None = None,
    seed: int | None = None,
    threads: int | None = None,
    iterations: int | None = None,
    progress: Progress | None = None,
) -> Result:
    """What a plant, or a saved result, yields when times vary and machines fail.

    Parameters
    ----------
    source
        A plant or a saved result, or whatever `read` takes.
    dispatch
        Static follows a saved schedule, and is the default for one. Dynamic sends each unit to the
        machine that will be free soonest. One of: dynamic, static.
    sequence
        The launch order: of orders, or of products, repeated. Default: the orders as listed, or the
        products evenly mixed.
    units
        Units in each replication. Default: the demand.
    replications
        Independent runs. Default 20.
    buffer
        Places in front of every stage or station, instead of the plant's.
    carrier
        Move so many units as one, or with the word order, each order whole.
    begin
        The date and time at which the plan begins, such as 2027-03-01 06:00.
    day
        Which day of an allocation or a plan. Default: the busiest.
    what_ifs
        At how many stages to try one more machine, and one more buffer place. 0 tries none. Default 6.
    time_limit
        Seconds for the whole solve. Without it, a stalled search ends sooner. Default 10.
    seed
        Where the random choices start. Default 0.
    threads
        Cores to use. Default: all, up to 8.
    iterations
        Slices of fixed work, instead of a time limit. With one thread, the run is exactly repeatable.
    progress
        Watch the solve from another thread, or stop it.
    """

def study(
    verb: str,
    plant: Source,
    /,
    *,
    cycle_time: float | Fraction | None = None,
    stations: int | None = None,
    positions: int | None = None,
    layout: Literal["straight", "u", "two-sided", "two-sided-u", "multi-manned", "bundle"] | None = None,
    max_load: float | Fraction | str | None = None,
    station_space: float | Fraction | None = None,
    model_limit: float | Fraction | str | None = None,
    confidence: float | Fraction | str | None = None,
    parallel: int | None = None,
    max_moves: int | None = None,
    absent: str | Sequence[str] | None = None,
    crew: int | None = None,
    max_tasks: int | None = None,
    max_equipment: int | None = None,
    max_strain: float | Fraction | None = None,
    method: Literal["auto", "annealing", "mip", "lp", "edd", "column-generation", "ffll"] | None = None,
    temperature: float | Fraction | None = None,
    final_temperature: float | Fraction | None = None,
    cooling: float | Fraction | None = None,
    trials: int | None = None,
    flips: int | None = None,
    same_stage: bool | None = None,
    routing: Literal["free", "round-robin", "fixed"] | None = None,
    buffer: int | None = None,
    days: int | None = None,
    lot: int | None = None,
    reassign: bool | None = None,
    max_types: int | None = None,
    begin: datetime.date | None = None,
    count: Literal["windows", "excess"] | None = None,
    batch_limit: int | None = None,
    norm: float | Fraction | str | None = None,
    late_weight: float | Fraction | None = None,
    station_length: float | Fraction | str | None = None,
    keep: int | None = None,
    derive_rules: bool | None = None,
    mode: Literal["cyclic", "cyclic-batch", "periodic", "free"] | None = None,
    runs: int | None = None,
    sequence: str | Sequence[str] | None = None,
    carrier: int | str | None = None,
    now: float | Fraction | datetime.date | None = None,
    freeze: str | None = None,
    promise: str | None = None,
    pin: str | Sequence[str] | None = None,
    dispatch: Literal["dynamic", "static"] | None = None,
    units: int | None = None,
    replications: int | None = None,
    day: str | int | None = None,
    what_ifs: int | None = None,
    places: int | None = None,
    budget: float | Fraction | None = None,
    target: float | Fraction | None = None,
    margin: float | Fraction | None = None,
    working_week: float | Fraction | None = None,
    price: str | Sequence[str] | Mapping[str, object] | None = None,
    running_cost: str | Sequence[str] | Mapping[str, object] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    resume: str | PathLike[str] | None = None,
    time_limit: float | Fraction | None = None,
    seed: int | None = None,
    threads: int | None = None,
    iterations: int | None = None,
    objectives: str | Sequence[str] | None = None,
    pareto: bool | None = None,
    start: Source | None = None,
    vary: str | Sequence[str] | Mapping[str, object] | None = None,
    progress: Progress | None = None,
) -> Result:
    """One verb over every combination of some variations.

    `vary` is `"cycle time=150..200:10"`, a list of such texts, or a mapping like `{"layout": ["straight", "u"]}`.
    The flags are `workers`, `scheduler`, `resume`, and those of the verb.

    Parameters
    ----------
    verb
        The verb to run, such as "balance".
    plant
        A plant, a saved result, or whatever `read` takes.
    cycle_time
        For balance, sequence. The time that each station has for a unit. Default: the takt.
    stations
        For balance, design. Instead: the most stations, for which to find the shortest cycle time.
    positions
        For balance. Instead: the most places along the line, for which to find the shortest cycle time.
    layout
        For balance. The shape of the line. Default straight. One of: straight, u, two-sided, two-
        sided-u, multi-manned, bundle.
    max_load
        For balance. The most of the cycle that a station works.
    station_space
        For balance. The room that each station has.
    model_limit
        For balance. The most that any one product takes at a station: a time, or a share of the cycle.
        100% keeps every product within the cycle.
    confidence
        For balance. How often each station must finish in time, given the deviations.
    parallel
        For balance. The most operators at a station that has a task longer than the cycle.
    max_moves
        For balance. The most tasks that may leave today's station.
    absent
        For balance. Operators who are not there today.
    crew
        For balance. For --layout multi-manned: the most operators at a position. Default 2.
    max_tasks
        For balance. For --layout bundle: the most tasks for one operator. Default 3.
    max_equipment
        For balance. For --layout bundle: the most kinds of machine for one operator. Default 2.
    max_strain
        For balance. The most ergonomic points at a station.
    method
        For balance, design, allocate, sequence, schedule. Each step that has this choice takes it. One
        of: auto, annealing, mip, lp, edd, column-generation, ffll.
    temperature
        For balance. For --method annealing: the first temperature. Default 450.
    final_temperature
        For balance. For --method annealing: the temperature at which it ends. Default 20.
    cooling
        For balance. For --method annealing: the factor from one temperature to the next. Default 0.9.
    trials
        For balance. For --method annealing: the moves at each temperature. Default: tasks squared, or
        cubed above 100 tasks.
    flips
        For balance. For --method annealing: the tasks that change sides in a move. Default 4.
    same_stage
        For design. Do each task at one stage for all products.
    routing
        For design, schedule. Any machine, each machine in turn without overtaking, or the same machines
        in every run. Default free. One of: free, round-robin, fixed.
    buffer
        For design, schedule, simulate. Shared places in front of every stage, instead of the plant's.
    days
        For allocate. Days to spread the demand over. Default: the calendar's.
    lot
        For allocate. Make each product in multiples of so many units. Default: the carrier, or 1.
    reassign
        For allocate. Move machines to the stages that they "can do", by the day.
    max_types
        For allocate. The most products on any one day.
    begin
        For allocate, sequence, schedule, simulate. The date and time at which the plan begins, such as
        2027-03-01 06:00.
    count
        For sequence. How broken rules are counted: the windows that hold too many, or the units too
        many in them. Default windows. One of: windows, excess.
    batch_limit
        For sequence. The most units of one colour in a row.
    norm
        For sequence. Level usage sums each unit's distance from its ideal position to this power; max
        takes the largest.
    late_weight
        For sequence. In level usage, a position late counts as this many positions early.
    station_length
        For sequence. For overload: how long a unit stays within a station, as a time or a share of the
        cycle (130%).
    keep
        For sequence. Keep the first so many units of --start as they are.
    derive_rules
        For sequence. Add a spacing rule for each station that some products overload.
    mode
        For schedule. What repeats: the order, the order in batches, the whole timing, or nothing.
        Default: cyclic for demands that have a common divisor, else free. One of: cyclic, cyclic-batch,
        periodic, free.
    runs
        For schedule. Make so many minimal part sets, instead of the demand.
    sequence
        For schedule, simulate. Keep this launch order: of orders, or of products, repeated to fill the
        demand.
    carrier
        For schedule, simulate. Move so many units as one, or with the word order, each order whole.
    now
        For schedule. Replan from this date and time. What --start had begun by then stays, and nothing
        else starts before.
    freeze
        For schedule. With --now: what was to start within this time keeps its machines and order.
    promise
        For schedule. Finish this order as early as can be, without making an order of --start late.
    pin
        For schedule. These orders keep their machines in --start, and neither start sooner nor finish
        later.
    dispatch
        For simulate. Static follows a saved schedule, and is the default for one. Dynamic sends each
        unit to the machine that will be free soonest. One of: dynamic, static.
    units
        For simulate. Units in each replication. Default: the demand.
    replications
        For simulate. Independent runs. Default 20.
    day
        For simulate. Which day of an allocation or a plan. Default: the busiest.
    what_ifs
        For simulate. At how many stages to try one more machine, and one more buffer place. 0 tries
        none.
    places
        For invest. Spread so many buffer places in all, instead of today's.
    budget
        For invest. Spend at most so much on machines and buffer places, at the stages' costs.
    target
        For invest. Find the cheapest line that yields so many good units an hour.
    margin
        For invest. The money that one more good unit earns, for payback times.
    working_week
        For invest. Working hours a week, for payback times. Default: those of the shifts.
    price
        What each value of a variation costs to buy: "stages.Oven.machines=0,80000". Every run is then
        weighed against the first, which is the plant as it is. Repeatable.
    running_cost
        The same for what each value costs a month. A saving is below 0. Repeatable.
    workers
        Runs at a time on this computer. Default: as many as the cores hold.
    scheduler
        Send the runs to this Dask scheduler.
    resume
        Save each run's full result in this folder, and skip those already there.
    time_limit
        Seconds for each run. Default 10.
    seed
        Where the random choices start.
    threads
        Cores for each run. Default 1.
    iterations
        Slices of fixed work, instead of a time limit. With one thread, the run is exactly repeatable.
    objectives
        What to minimise, the most important first.
    pareto
        List every trade-off between the first two objectives.
    start
        An earlier result to start from.
    vary
        An option or a cell, and its values: "cycle time=150..200:10", layout=straight,u, "stages.Placer
        A.buffer=0..6", demand=80%..120%:10%. Repeatable.
    progress
        Watch the solve from another thread, or stop it.
    """
