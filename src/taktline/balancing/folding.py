"""Which tasks must share a station because of their groups."""

from taktline.balancing.problem import Problem


def folded(problem: Problem) -> list[list[int]]:
    """The sets of tasks that must share a station on a straight line, each after its predecessors.

    A group takes in whatever lies between two of its tasks. These are the strongly connected components, by
    Kosaraju's method, once each group is linked in a ring.
    """
    if not problem.groups:
        return [[task] for task in range(len(problem.tasks))]
    after = [list(row) for row in problem.successors]
    before = [list(task.predecessors) for task in problem.tasks]
    for tasks in problem.groups.values():
        for one, other in zip(tasks, [*tasks[1:], tasks[0]], strict=True):
            after[one].append(other)
            before[other].append(one)
    seen: set[int] = set()
    finished = [task for root in range(len(after)) for task in _depth_first(root, after, seen)]
    seen = set()
    return [sorted(tasks) for root in reversed(finished) if (tasks := _depth_first(root, before, seen))]


def _depth_first(root: int, next_tasks: list[list[int]], seen: set[int]) -> list[int]:
    """The unseen tasks that the root leads to, each after all that it leads to."""
    finished = []
    stack = [] if root in seen else [(root, iter(next_tasks[root]))]
    seen.add(root)
    while stack:
        if (other := next((task for task in stack[-1][1] if task not in seen), None)) is None:
            finished.append(stack.pop()[0])
        else:
            seen.add(other)
            stack.append((other, iter(next_tasks[other])))
    return finished
