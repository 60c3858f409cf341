"""The shortest period of a graph of repeating events, as an exact fraction.

An arc says that an event comes at least `length` after another, of the run `height` runs earlier. The
shortest period is the largest ratio of length to height over all cycles. It is found from below: longest
paths either settle, or expose a cycle whose ratio is the next period to try.
"""

from typing import NamedTuple

import numpy as np

from taktline.solving.kernels.compiling import Ints, inlined, step

TAIL, LENGTH, HEIGHT = range(3)
MOST_ARCS = 4
NONE = -1


class Graph(NamedTuple):
    arcs: Ints  # [event, slot, TAIL | LENGTH | HEIGHT]: the arcs into an event
    degrees: Ints  # [event]: how many
    events: Ints  # those in use, roughly in order of time, which makes paths settle in few passes
    size: Ints  # [0]: how many are in use
    times: Ints  # [event]: when it happens, times the period's denominator
    causes: Ints  # [event]: the slot of the arc that set its time
    seen: Ints


def new_graph(events: int) -> Graph:
    degrees, listed, times, causes, seen = np.zeros((5, events), np.int64)
    return Graph(
        np.zeros((events, MOST_ARCS, 3), np.int64),
        degrees,
        listed,
        np.zeros(1, np.int64),
        times,
        causes,
        seen,
    )


@inlined
def add_event(graph: Graph, event: int) -> None:
    graph.events[graph.size[0]] = event
    graph.size[0] += 1
    graph.degrees[event] = 0


@inlined
def add_arc(graph: Graph, tail: int, head: int, length: int, height: int) -> None:
    slot = graph.degrees[head]
    graph.arcs[head, slot, TAIL] = tail
    graph.arcs[head, slot, LENGTH] = length
    graph.arcs[head, slot, HEIGHT] = height
    graph.degrees[head] = slot + 1


@step
def largest_ratio(graph: Graph, length: int, height: int, ceiling: float) -> tuple[int, int]:
    """The shortest period that is at least `length` / `height`, as such a pair; `times` then holds its timing.

    It stops at the first period above `ceiling`, which is then only a bound. Height 0 is a deadlock.
    """
    while height and length <= ceiling * height:
        for event in graph.events[: graph.size[0]]:
            graph.times[event], graph.causes[event] = 0, NONE
        _lengthen(graph, length, height)
        looped = NONE
        while looped == NONE:
            if not _lengthen(graph, length, height):
                return length, height
            looped = _on_a_cycle(graph)
        length, height = _around(graph, looped)
    return length, height


@step
def _lengthen(graph: Graph, length: int, height: int) -> bool:
    """One pass over the arcs; whether it delayed any event."""
    changed = False
    for index in range(graph.size[0]):
        event = np.uint64(graph.events[index])
        time, cause = graph.times[event], NONE
        for slot in range(graph.degrees[event]):
            arc = graph.arcs[event, slot]
            earliest = graph.times[np.uint64(arc[TAIL])] + arc[LENGTH] * height - arc[HEIGHT] * length
            if earliest > time:
                time, cause = earliest, slot
        if cause != NONE:
            graph.times[event], graph.causes[event], changed = time, cause, True
    return changed


@inlined
def _on_a_cycle(graph: Graph) -> int:
    """An event that is among its own causes, if there is one."""
    events = graph.events[: graph.size[0]]
    for event in events:
        graph.seen[event] = NONE
    for first in events:
        event = first
        while graph.seen[event] == NONE and graph.causes[event] != NONE:
            graph.seen[event] = first
            event = graph.arcs[event, graph.causes[event], TAIL]
        if graph.seen[event] == first:
            return int(event)
    return NONE


@inlined
def _around(graph: Graph, first: int) -> tuple[int, int]:
    event, length, height = first, 0, 0
    while True:
        arc = graph.arcs[event, graph.causes[event]]
        event, length, height = arc[TAIL], length + arc[LENGTH], height + arc[HEIGHT]
        if event == first:
            return length, height
