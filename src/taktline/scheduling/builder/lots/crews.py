"""Finding and booking a setter, an operator or a tool.

Each member remembers only its last few gaps between jobs. Forgetting a gap can cost time, but never breaks a rule,
and it keeps the state small enough to copy for every move.
"""

from taktline.scheduling.builder.lots import working_time
from taktline.scheduling.builder.lots.state import NEVER, NONE, Floor, Shop
from taktline.solving.kernels.compiling import Ints, inlined, step

_FROM, _UNTIL = 0, 1


@inlined
def earliest(shop: Shop, floor: Floor, machine: int, ready: int, work: int, needs: Ints) -> tuple[int, int]:
    """The first start and end at which the machine works and each resource has a member free throughout."""
    if needs[0] == NONE or not work:
        return working_time.run(shop.calendars, floor.spans, machine, ready, work)
    return _earliest_with_crew(shop, floor, machine, ready, work, needs)


@step
def _earliest_with_crew(
    shop: Shop, floor: Floor, machine: int, ready: int, work: int, needs: Ints
) -> tuple[int, int]:
    while True:
        start, end = working_time.run(shop.calendars, floor.spans, machine, ready, work)
        ready = start
        for resource in needs:
            if resource != NONE and end < NEVER:
                ready = max(ready, _next_chance(shop, floor, resource, start, end))
        if ready == start:
            return start, end


@inlined
def _next_chance(shop: Shop, floor: Floor, resource: int, start: int, end: int) -> int:
    """`start` where a member is free until `end`; else when the next gap begins."""
    gaps, chance = floor.gaps, NEVER
    for member in range(shop.crews.first_member[resource], shop.crews.first_member[resource + 1]):
        gap = gaps.shape[1] - 1
        while gap >= 0 and gaps[member, gap, _FROM] > start:
            chance = min(chance, gaps[member, gap, _FROM])
            gap -= 1
        if gap >= 0 and end <= gaps[member, gap, _UNTIL]:
            return start
    return chance


@step
def book(shop: Shop, floor: Floor, needs: Ints, start: int, end: int) -> None:
    """Take, of each resource, the member whose gap begins latest: that wastes the least."""
    gaps = floor.gaps
    for resource in needs:
        if resource == NONE or start == end:
            return
        chosen, chosen_gap = NONE, 0
        for member in range(shop.crews.first_member[resource], shop.crews.first_member[resource + 1]):
            gap = gaps.shape[1] - 1
            while gap >= 0 and gaps[member, gap, _FROM] > start:
                gap -= 1
            fits = gap >= 0 and end <= gaps[member, gap, _UNTIL]
            if fits and (chosen == NONE or gaps[member, gap, _FROM] > gaps[chosen, chosen_gap, _FROM]):
                chosen, chosen_gap = member, gap
        if chosen != NONE:
            _split(gaps, chosen, chosen_gap, start, end)


@inlined
def _split(gaps: Ints, member: int, gap: int, start: int, end: int) -> None:
    """What is left before the job becomes a gap of its own, in place of the oldest."""
    begun = gaps[member, gap, _FROM]
    gaps[member, gap, _FROM] = end
    if gap and begun < start:
        for older in range(gap - 1):
            gaps[member, older, _FROM] = gaps[member, older + 1, _FROM]
            gaps[member, older, _UNTIL] = gaps[member, older + 1, _UNTIL]
        gaps[member, gap - 1, _FROM], gaps[member, gap - 1, _UNTIL] = begun, start
