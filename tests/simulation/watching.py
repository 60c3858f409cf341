"""A run of the floor's kernel, watched instant by instant and written down as a schedule."""

from taktline.simulation.floor.state import CHANGING, HOLDING, WORKING
from taktline.simulation.laboratory import blueprint_of, run_of
from taktline.simulation.options import Options
from taktline.simulation.sources.choosing import subject_of
from taktline.solving.job import Job


def watched(plant, flags):
    """Every time must be above 0, or it would not be seen."""
    options = Options.resolve("simulate", plant, flags)
    problem = subject_of(Job("simulate", plant, options, options.to_budget(), None, []))[1].problem
    blueprint = blueprint_of(problem)
    run = run_of(blueprint, lambda: False, 0).allow(problem.units)
    places = [(stage.name, at + 1) for stage in problem.stages for at in range(len(stage.machines))]
    operations, changes, now = [], [], 0.0
    holding, changing = {}, {}
    while True:
        line, time = run.until(time=now).line, now / blueprint.ticks
        for index, (stage, number) in enumerate(places):
            machine = line.machines[index]
            slot = (
                int(line.units[machine["unit"]]["slot"]) if machine["phase"] in (WORKING, HOLDING) else None
            )
            if row := holding.get(index):
                if slot != row["unit"] - 1 or machine["phase"] == HOLDING:
                    row.setdefault("end", time)
                if slot != row["unit"] - 1:
                    holding.pop(index)["leave"] = time
            if machine["phase"] == CHANGING:
                changing.setdefault(index, {"stage": stage, "machine": number, "start": time})
            elif index in changing:
                changing[index].setdefault("end", time)
            if slot is not None and index not in holding:
                holding[index] = {"unit": slot + 1, "stage": stage, "machine": number, "start": time}
                holding[index] |= problem.floor.lots[slot]._asdict()
                operations.append(holding[index])
                if index in changing:
                    changes.append(changing.pop(index) | {"unit": slot + 1})
        if run.clock["finished"] == problem.units:
            return {"operations": operations, "changeovers": changes}
        now = line.due[1]
