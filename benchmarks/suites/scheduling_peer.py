"""A line with equal machines, and unlimited buffers or none, in PyJobShop on CP-SAT."""

import itertools

import taktline
from benchmarks.suite import Run


def makespan(run: Run, plant: taktline.Plant, *, blocking: bool) -> float | None:
    """None where it found no schedule within the limit."""
    import pyjobshop

    model = pyjobshop.Model()
    machines = {stage.id: [model.add_machine() for _ in range(stage.machines or 1)] for stage in plant.stages}
    for product in plant.products:
        job = model.add_job()
        tasks = [model.add_task(job, allow_idle=blocking) for _ in plant.stages]
        for task, stage in zip(tasks, plant.stages, strict=True):
            for machine in machines[stage.id]:
                model.add_mode(task, machine, int(product.times[stage.id]))
        for before, after in itertools.pairwise(tasks):
            (model.add_end_at_start if blocking else model.add_end_before_start)(before, after)
    found = model.solve(time_limit=run.limit, num_workers=run.threads, display=False).objective
    return float(found) if found < float("inf") else None
