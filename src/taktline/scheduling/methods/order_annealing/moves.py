"""The moves. Each changes the trial plan, and notes between which positions of the list."""

from taktline.scheduling.builder.lots.state import NONE, Shop
from taktline.scheduling.methods.order_annealing.state import Annealing
from taktline.solving.kernels.compiling import inlined, step
from taktline.solving.kernels.rng import random_below, random_share

_ADVANCE, _SHIFT, _JOIN, _SWAP, _GATHER = 0.02, 0.3, 0.6, 0.85, 1.0
"""Of the moves in the list, the cumulative share of each kind."""
_ONE_LOT, _TWO_LOTS, _STRETCH, _RECHOOSE = 0.3, 0.6, 0.75, 0.9
"""The same for the moves between machines. The rest change how widely a lot spreads."""
_MACHINE_MOVES = 0.35
_FAR = 0.03
"""The share of moves that may go anywhere. They cost the most, and are accepted the least."""
_RELATIVES_TRIED = 12


@step
def make_move(shop: Shop, search: Annealing) -> None:
    can_reorder = search.course.can_reorder
    rng, position = search.rng, random_below(search.rng, len(search.trial.order))
    search.course.first, search.course.end = position, position + 1
    draw = random_share(rng)
    if len(search.choices) and (not can_reorder or random_share(rng) < _MACHINE_MOVES):
        _change_machines(shop, search, position, draw)
    elif not can_reorder:
        return
    elif draw < _ADVANCE:
        _advance(search)
    elif draw < _SHIFT:
        _shift(search, position)
    elif draw < _JOIN:
        _join(shop, search, position)
    elif draw < _SWAP:
        _swap(shop, search, position)
    else:
        _gather(shop, search, position)


@step
def _near(search: Annealing, position: int) -> int:
    """Another position, most often a close one."""
    rng, size = search.rng, len(search.trial.order)
    distance = 1 + int(2 * search.course.reach * random_share(rng) ** 2 / (1 - random_share(rng)) ** 0.5)
    other = position + (distance if random_below(rng, 2) else -distance)
    if random_share(rng) < _FAR or not -1 <= other <= size:
        return random_below(rng, size)
    return min(max(other, 0), size - 1)


@step
def _touch(search: Annealing, position: int) -> None:
    search.course.first = min(search.course.first, position)
    search.course.end = max(search.course.end, position + 1)


@step
def _carry(search: Annealing, first: int, count: int, to: int) -> None:
    """Move some neighbours so that the first of them stands at another position."""
    order, moved = search.trial.order, search.moved
    for at in range(count):
        moved[at] = order[first + at]
    for at in range(first, to):
        order[at] = order[at + count]
    for at in range(first - 1, to - 1, -1):
        order[at + count] = order[at]
    for at in range(count):
        order[to + at] = moved[at]
    _touch(search, min(first, to))
    _touch(search, max(first, to) + count - 1)


@step
def _block(search: Annealing, position: int) -> tuple[int, int]:
    """The first position and the length of what moves: one lot, a few, or its family's run up to or from it."""
    order, families, draw = search.trial.order, search.families, random_below(search.rng, 8)
    if draw < 4:
        return position, 1
    if draw == 4:
        return position, min(2 + random_below(search.rng, 4), len(order) - position)
    first, end = position, position + 1
    while draw != 5 and first and families[order[first - 1]] == families[order[position]]:
        first -= 1
    while draw != 6 and end < len(order) and families[order[end]] == families[order[position]]:
        end += 1
    return first, end - first


@inlined
def _shift(search: Annealing, position: int) -> None:
    first, count = _block(search, position)
    to = min(_near(search, first), len(search.trial.order) - count)
    _carry(search, first, count, to)
    if random_below(search.rng, 2):
        for at in range(to, to + count):
            _free(search, search.trial.order[at])


@inlined
def _advance(search: Annealing) -> None:
    """Bring a long lot from near the end far forward. All behind it choose machines anew, to get past it."""
    rng, order, size = search.rng, search.trial.order, len(search.trial.order)
    position = size - 1
    for _ in range(_RELATIVES_TRIED):
        other = size - 1 - int(size * random_share(rng) ** 2)
        if search.lengths[order[other]] > search.lengths[order[position]]:
            position = other
    search.course.first = search.course.end = position
    _carry(search, position, 1, position - int(position * random_share(rng) ** 2))
    _touch(search, size - 1)
    stage = search.choices[random_below(rng, len(search.choices))] if len(search.choices) else 0
    for at in range(search.course.first, size if len(search.choices) else 0):
        if at == search.course.first:
            _free(search, order[at])
        for later in search.choices:
            if later >= stage:
                search.trial.machines[order[at], later] = NONE


@inlined
def _join(shop: Shop, search: Annealing, position: int) -> None:
    """Put lots beside one of the same family, mostly on its machines."""
    order = search.trial.order
    first, count = _block(search, position)
    target = first
    for _ in range(_RELATIVES_TRIED):
        target = _near(search, position)
        if (
            search.families[order[target]] == search.families[order[position]]
            and not 0 <= target - first < count
        ):
            break
    if 0 <= target - first < count:
        return
    model = order[target]
    to = target + random_below(search.rng, 2) - (count if target > first else 0)
    _carry(search, first, count, to)
    for stage in search.choices:
        machine = search.trial.machines[model, stage] if random_below(search.rng, 4) else NONE
        for at in range(to, to + count):
            _send(shop, search, order[at], stage, machine)


@inlined
def _swap(shop: Shop, search: Annealing, position: int) -> None:
    order, other = search.trial.order, _near(search, position)
    order[position], order[other] = order[other], order[position]
    _touch(search, other)
    draw = random_below(search.rng, 3)
    if draw == 0:
        _free(search, order[position])
        _free(search, order[other])
    for stage in search.choices:
        if draw == 1:
            _trade(shop, search, order[position], order[other], stage)


@inlined
def _gather(shop: Shop, search: Annealing, position: int) -> None:
    """Bring together a family's lots that lie between two positions, at one end."""
    order, other = search.trial.order, _near(search, position)
    family, model = search.families[order[position]], order[position]
    way, beside = 1 if other > position else -1, position
    follows = random_below(search.rng, 2)
    for at in range(position + way, other + way, way):
        if search.families[order[at]] == family:
            beside += way
            _carry(search, at, 1, beside)
            for stage in search.choices:
                _send(
                    shop,
                    search,
                    order[beside],
                    stage,
                    search.trial.machines[model, stage] if follows else NONE,
                )
    if random_below(search.rng, 2):
        count = abs(beside - position) + 1
        _carry(search, min(position, beside), count, other if way < 0 else other - count + 1)


@inlined
def _change_machines(shop: Shop, search: Annealing, position: int, draw: float) -> None:
    rng, order, machines = search.rng, search.trial.order, search.trial.machines
    stage = search.choices[random_below(rng, len(search.choices))]
    size, lot = shop.first[stage + 1] - shop.first[stage], order[position]
    machine, other = shop.first[stage] + random_below(rng, size), _near(search, position)
    if draw >= _RECHOOSE and search.lots.sizes[lot] > 1 and search.course.can_spread:
        search.trial.widths[lot, stage] = 1 + random_below(rng, size)
    elif draw < _ONE_LOT or draw >= _RECHOOSE:
        _send(shop, search, lot, stage, machine if machine != machines[lot, stage] else NONE)
    elif draw < _TWO_LOTS:
        _touch(search, other)
        _trade(shop, search, lot, order[other], stage)
    else:
        _touch(search, other if draw >= _STRETCH or random_below(rng, 4) else len(order) - 1)
        own = machines[lot, stage]
        for at in range(search.course.first, search.course.end):
            if draw >= _STRETCH:
                machines[order[at], stage] = NONE
            elif machines[order[at], stage] == own:
                _send(shop, search, order[at], stage, machine)
            elif machines[order[at], stage] == machine:
                _send(shop, search, order[at], stage, own)


@inlined
def _free(search: Annealing, lot: int) -> None:
    """Leave the lot's machines to the builder."""
    for stage in search.choices:
        search.trial.machines[lot, stage] = NONE


@step
def _trade(shop: Shop, search: Annealing, lot: int, other: int, stage: int) -> None:
    machine = search.trial.machines[lot, stage]
    _send(shop, search, lot, stage, search.trial.machines[other, stage])
    _send(shop, search, other, stage, machine)


@step
def _send(shop: Shop, search: Annealing, lot: int, stage: int, machine: int) -> None:
    """To this machine if it can make the lot, and else to the builder's choice."""
    able = machine != NONE and shop.times[shop.kinds[search.lots.first[lot]], machine] != NONE
    search.trial.machines[lot, stage] = machine if able else NONE
