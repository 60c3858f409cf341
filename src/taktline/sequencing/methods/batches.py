"""Orders that keep the batch limit."""

import heapq
from collections import deque

import numpy as np

from taktline.sequencing import scores
from taktline.sequencing.problem import Ints, Problem


def within_limit(problem: Problem, order: Ints) -> Ints:
    """The order itself if it keeps the limit; else one that departs from it only when it has to."""
    limit = problem.binding_batch_limit
    if limit is None or scores.keeps_batch_limit(problem, order):
        return order
    queues: list[deque[int]] = [deque() for _ in problem.colour_counts]
    for position, colour in enumerate(problem.colour_of[order].tolist()):
        queues[colour].append(position)
    waiting, heads = np.bincount(problem.colour_of), np.array([queue[0] for queue in queues])
    taken, last, length = [], -1, 0
    for left in range(len(order), 0, -1):
        commonest = int(waiting.argmax())
        if waiting[commonest] > limit * (left - waiting[commonest]):
            colour = commonest  # Every other unit is needed to part its batches.
        else:
            colour = int(heads.argmin())
            if colour == last and length == limit:
                colour = int(np.argpartition(heads, 1)[1])
        taken.append(queues[colour].popleft())
        waiting[colour] -= 1
        heads[colour] = queues[colour][0] if queues[colour] else len(order)
        last, length = colour, length + 1 if colour == last else 1
    return order[taken]


def fewest_changes(problem: Problem, order: Ints) -> Ints:
    """An order with the fewest colour changes, each colour's units keeping their order among themselves."""
    sizes, batches = list(problem.colour_counts.values()), problem.batch_counts
    most = batches.index(max(batches))
    # The commonest colour's batches need others between them.
    missing = 2 * batches[most] - 1 - sum(batches)
    for colour, size in enumerate(sizes):
        extra = 0 if colour == most else max(0, min(missing, size - batches[colour]))
        batches[colour] += extra
        missing -= extra
    colours = problem.colour_of[order]
    by_colour = np.split(order[np.argsort(colours, kind="stable")], np.cumsum(sizes)[:-1])
    pieces = [deque(np.array_split(units, count)) for units, count in zip(by_colour, batches, strict=True)]
    opening = problem.last_colour if problem.last_colour >= 0 and missing < 0 else most
    result, last = [pieces[opening].popleft()], opening
    heap = [(-len(queue), colour) for colour, queue in enumerate(pieces) if queue and colour != last]
    heapq.heapify(heap)
    while heap:
        _, colour = heapq.heappop(heap)
        result.append(pieces[colour].popleft())
        if pieces[last]:
            heapq.heappush(heap, (-len(pieces[last]), last))
        last = colour
    return np.concatenate(result)
