"""A load as a child in the beam: its label, its tallies, and whether it is kept."""

import numpy as np

from taktline.balancing.methods.beam.ordering import shortened, timed
from taktline.balancing.methods.beam.state import (
    MOVES,
    POSITIONS,
    SMOOTHNESS,
    SWAPS,
    TALLIES,
    WALKING,
    BeamLine,
    State,
)
from taktline.solving.kernels import bits, heap, rng
from taktline.solving.kernels.compiling import copy_into, inlined, step

_TALLIES = len(TALLIES)
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_JITTER = 1e-6
"""As a share of the capacity: enough to break ties at random, so that one parent's children do not fill a level."""


@inlined
def _order(line: BeamLine, state: State, depth: int, turn: int) -> int:
    ordered = line.rules.walks or state.now.joins
    return int(state.orders[depth, turn] if ordered else state.depths[turn].task)


@step
def _try_label(line: BeamLine, state: State, depth: int, label: int) -> float:
    """Write the draft's moves and swaps under this label. Returns their price, infinite where it is not allowed.

    Whoever belongs to a label that has been passed can no longer stay, and is counted at once.
    """
    now = state.now
    parent, draft = state.nodes[now.level, now.parent], state.nodes[0, now.width]
    if 0 < label <= parent.last_label or label > line.rules.labels:
        return np.inf
    last = max(label, parent.last_label)
    kept, hopeful = parent.kept_tasks, state.later[0, last]
    for turn in range(depth):
        task = state.depths[turn].task
        if not line.may[task, label]:
            return np.inf
        kept += label > 0 and line.today[task] == label
        hopeful -= line.today[task] > last
    home = line.homes[now.operator]
    draft.label, draft.last_label, draft.kept_tasks = label, last, kept
    draft.kept_people = parent.kept_people + (label > 0 and home == label)
    staying = state.later[1, last] - (home > last)
    # Nobody can stay at a station that the line has no room for.
    room = 0 if now.placed + depth == len(line.today) else line.rules.stations - now.level - 1
    draft.tallies[MOVES] = line.rules.settled_tasks - kept - hopeful
    draft.tallies[SWAPS] = line.rules.settled_people - draft.kept_people - min(staying, room)
    if draft.tallies[MOVES] > line.limits[MOVES] or draft.tallies[SWAPS] > line.limits[SWAPS]:
        return np.inf
    return float(line.prices[MOVES] * draft.tallies[MOVES] + line.prices[SWAPS] * draft.tallies[SWAPS])


@step
def _labelled(line: BeamLine, state: State, depth: int) -> bool:
    """Give the draft the cheapest of the labels that its operator and its tasks suggest."""
    following = state.nodes[state.now.level, state.now.parent].last_label + 1
    if line.rules.numbered:
        place = min(following - state.now.joins, line.rules.labels)
        state.nodes[0, state.now.width].last_label = place
        allowed = True
        for turn in range(depth):
            allowed &= line.may[state.depths[turn].task, place]
        return allowed
    least, best = np.inf, 0
    for turn in range(-3, depth):
        if turn >= 0:
            label = line.today[state.depths[turn].task]
        else:
            label = line.homes[state.now.operator] if turn == -3 else 0 if turn == -2 else following
        if turn == -3 or label != best or least == np.inf:
            price = _try_label(line, state, depth, label)
            if price < least:
                least, best = price, label
    state.now.work += depth * depth
    return least < np.inf and _try_label(line, state, depth, best) < np.inf


@step
def _cost(line: BeamLine, state: State, depth: int) -> float:
    """Write the child's record as a draft, in the first level's spare slot. Infinite where it breaks a limit."""
    now, here = state.now, state.depths[depth]
    parent, draft = state.nodes[now.level, now.parent], state.nodes[0, now.width]
    if line.rules.labels and not _labelled(line, state, depth):
        return np.inf
    walking = here.walking
    if line.prices[WALKING] and depth > 2 and not now.joins:
        walking -= shortened(line, state.orders[depth], depth)
        here.walking = walking
        now.work += depth * depth
    if here.time + walking < line.rules.floor:
        return np.inf
    draft.tallies[POSITIONS] = parent.tallies[POSITIONS] + 1 - now.joins
    draft.tallies[WALKING] = parent.tallies[WALKING] + walking
    draft.tallies[SMOOTHNESS] = (
        parent.tallies[SMOOTHNESS] + float(line.rules.cycle - here.time - walking) ** 2
    )
    cost = 0.0
    for tally in range(_TALLIES):
        if draft.tallies[tally] > line.limits[tally]:
            return np.inf
        cost += line.prices[tally] * draft.tallies[tally]
    return cost


@step
def _store(line: BeamLine, state: State, depth: int, slot: int) -> None:
    now = state.now
    draft, node = state.nodes[0, now.width], state.nodes[now.level + 1, slot]
    node.parent, node.operator, node.side, node.count = now.parent, now.operator, now.side, depth
    node.seat = state.nodes[now.level, now.parent].seat + 1 if now.joins else 0
    node.label, node.last_label = draft.label, draft.last_label
    node.kept_tasks, node.kept_people = draft.kept_tasks, draft.kept_people
    for tally in range(_TALLIES):
        node.tallies[tally] = draft.tallies[tally]
    for turn in range(depth):
        state.loads[now.level + 1, slot, turn] = state.orders[depth, turn] = _order(line, state, depth, turn)
    if line.rules.crew > 1:
        timed(line, state, state.orders[depth], depth)
        copy_into(state.ends[now.level + 1, slot], state.finish[:depth])


@step
def _is_known(line: BeamLine, state: State, slot: int) -> bool:
    """Whether the child in this slot is as good as the draft in every way."""
    now = state.now
    if slot >= now.children:
        return False
    for word in range(len(state.child)):
        if state.sets[(now.level + 1) & 1, slot, word] != state.child[word]:
            return False
    draft, node = state.nodes[0, now.width], state.nodes[now.level + 1, slot]
    for tally in range(_TALLIES):
        counts = line.prices[tally] or line.limits[tally] < np.inf
        if counts and node.tallies[tally] > draft.tallies[tally]:
            return False
    seat = state.nodes[now.level, now.parent].seat + 1 if now.joins else 0
    return bool(node.last_label <= draft.last_label and node.seat <= seat)


@step
def offer(line: BeamLine, state: State, depth: int) -> None:
    """Keep the load at this depth as a plan, as a child, or not at all."""
    now, left = state.now, state.depths[depth].worth
    now.work += 10
    cost = _cost(line, state, depth)
    if cost >= now.found_cost:
        return
    if now.placed + depth == len(line.today):
        now.found, now.found_cost = now.level + 1, cost
        _store(line, state, depth, now.width)
        return
    score = left + cost + _JITTER * line.rules.capacity * rng.random_share(state.random)
    code = np.uint64(now.joins)
    for word in range(len(state.child)):
        state.child[word] = state.sets[now.level & 1, now.parent, word] | state.held[word]
    if line.rules.named:
        bits.flip(state.child, len(line.today) + now.operator)
    for word in range(len(state.child)):
        code = (code ^ state.child[word]) * _MIXER
        code ^= code >> np.uint64(29)
    cell = np.int64((code * _MIXER) >> np.uint64(32)) & (len(state.seen) - 1)
    if _is_known(line, state, state.seen[cell]):
        return
    slot = now.children
    if slot == now.width:
        now.complete = 0
        if score >= -state.keys[0]:
            return
        slot = heap.pop(state.keys, state.slots, now.children)
        now.children -= 1
    heap.push(state.keys, state.slots, now.children, -score, slot)
    now.children += 1
    now.work += 30
    state.seen[cell] = slot
    copy_into(state.sets[(now.level + 1) & 1, slot], state.child)
    _store(line, state, depth, slot)
