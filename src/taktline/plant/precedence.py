"""Orders and loops in a precedence graph."""

import heapq
from collections.abc import Iterable, Iterator, Mapping


def in_order(predecessors: Mapping[str, Iterable[str]]) -> list[str]:
    """Every task after its predecessors, otherwise in the given order. Tasks in or behind a loop are left out."""
    tasks = list(predecessors)
    index = {task: at for at, task in enumerate(tasks)}
    waiting = [0] * len(tasks)
    successors: list[list[int]] = [[] for _ in tasks]
    for at, task in enumerate(tasks):
        for before in predecessors[task]:
            if before in index:
                waiting[at] += 1
                successors[index[before]].append(at)
    ready = [at for at in range(len(tasks)) if not waiting[at]]
    order = []
    while ready:
        order.append(tasks[at := heapq.heappop(ready)])
        for after in successors[at]:
            waiting[after] -= 1
            if not waiting[after]:
                heapq.heappush(ready, after)
    return order


def loops(predecessors: Mapping[str, Iterable[str]]) -> Iterator[list[str]]:
    """Loops that share no task, each in the order of work."""
    stuck = set(predecessors) - set(in_order(predecessors))
    seen: set[str] = set()
    for task in (task for task in predecessors if task in stuck):
        path = []
        while task not in seen:
            seen.add(task)
            path.append(task)
            task = next(before for before in predecessors[task] if before in stuck)
        if task in path:
            yield [task, *reversed(path[path.index(task) + 1 :])]
