"""Line balancing as a dynamic programme, for didppy's complete anytime beam search (Kuroiwa and Beck 2023)."""

import taktline
from benchmarks.suite import Row, Run


def cabs(plant: taktline.Plant, cycle: int, run: Run) -> Row:
    import didppy

    index = {task.id: at for at, task in enumerate(plant.tasks)}
    times = [int(task.time) for task in plant.tasks]
    model = didppy.Model()
    kind = model.add_object_type(number=len(times))
    left = model.add_set_var(object_type=kind, target=list(index.values()))
    spare = model.add_int_resource_var(target=0, less_is_better=False)
    model.add_base_case([left.is_empty()])
    rest = didppy.IntExpr.state_cost()
    stuck = []
    for at, task in enumerate(plant.tasks):
        before = model.create_set_const(object_type=kind, value=[index[name] for name in task.predecessors])
        ready = [left.contains(at), spare >= times[at], left.isdisjoint(before)]
        effects = [(left, left.remove(at)), (spare, spare - times[at])]
        model.add_transition(didppy.Transition(name=task.id, cost=rest, effects=effects, preconditions=ready))
        stuck.append(~ready[0] | ~ready[1] | ~ready[2])
    opening = didppy.Transition(name="open", cost=1 + rest, effects=[(spare, cycle)], preconditions=stuck)
    model.add_transition(opening, forced=True)
    halves = [(2 * time >= cycle) + (2 * time > cycle) for time in times]
    thirds = [
        2 * (3 * t >= cycle) + (3 * t > cycle) + (3 * t >= 2 * cycle) + 2 * (3 * t > 2 * cycle) for t in times
    ]
    for weights, full, credit in (
        (times, cycle, spare),
        (halves, 2, (2 * spare >= cycle).if_then_else(2, 0)),
        (thirds, 6, (3 * spare >= cycle).if_then_else(6, 0)),
    ):
        model.add_dual_bound((model.add_int_table(weights)[left] - credit + full - 1) // full)
    found = didppy.CABS(model, time_limit=run.limit, threads=run.threads, quiet=True).search()
    return {"CABS": found.cost, "CABS proven": found.is_optimal, "CABS s": round(found.time, 2)}
