"""The verbs as Python functions. Flags are keywords: `--cycle-time 6` is `cycle_time=6`."""

import os

from taktline import examples
from taktline.files import writing
from taktline.plant.plant import Plant
from taktline.solving.loading import Source, plant_of, read, read_result
from taktline.solving.progress import Progress
from taktline.solving.result import Result
from taktline.verbs import running


def balance(plant: Source, /, *, progress: Progress | None = None, **flags: object) -> Result:
    """Which task at which station: the fewest `stations` for a `cycle_time`, or the other way round."""
    return running.run("balance", plant, flags, progress)


def allocate(plant: Source, /, *, progress: Progress | None = None, **flags: object) -> Result:
    """How much of each product on which day."""
    return running.run("allocate", plant, flags, progress)


def sequence(plant: Source, /, *, progress: Progress | None = None, **flags: object) -> Result:
    """In which order to launch the units."""
    return running.run("sequence", plant, flags, progress)


def schedule(plant: Source, /, *, progress: Progress | None = None, **flags: object) -> Result:
    """When each unit is on which machine."""
    return running.run("schedule", plant, flags, progress)


def design(plant: Source, /, *, progress: Progress | None = None, **flags: object) -> Result:
    """Tasks to stages and the repeating schedule, together."""
    return running.run("design", plant, flags, progress)


def simulate(source: Source, /, *, progress: Progress | None = None, **flags: object) -> Result:
    """What a plant, or a saved result, yields when times vary and machines fail."""
    return running.run("simulate", source, flags, progress)


def invest(plant: Source, /, *, progress: Progress | None = None, **flags: object) -> Result:
    """Where buffer places and machines pay best: for so many `places`, a `budget` or a `target`."""
    return running.run("invest", plant, flags, progress)


def plan(plant: Source, /, *, progress: Progress | None = None, **flags: object) -> Result:
    """Every step that the plant's tables allow, chained."""
    return running.run("plan", plant, flags, progress)


def check(source: Source, /, *, kind: str | None = None, **flags: object) -> Result:
    """Rescore a result, or the plan typed in a plant, and list its `violations`."""
    return running.check(source, flags, kind)


def day_plant(result: Source, day: int | str, /) -> Plant:
    """One day of an allocation as a plant for `schedule`.

    Parameters
    ----------
    result
        A result of `allocate`, or the file that it was saved in.
    day
        The calendar's name for the day, or its number from 1.
    """
    from taktline.allocation import day_plant

    return day_plant.day_plant(read_result(result), day)


def example(name: str) -> Plant:
    """One of the bundled plants.

    Parameters
    ----------
    name
        Such as `"p19"`. The command `taktline example` lists them.
    """
    return plant_of(read(examples.folder(name))).replace(source=name)


def write(plant: Source, path: str | os.PathLike[str], /) -> None:
    """Save a plant's tables.

    Parameters
    ----------
    plant
        A plant, or whatever `read` takes.
    path
        A .xlsx, .json or .csv file. A path with no ending becomes a folder of CSVs.
    """
    writing.write(plant_of(read(plant)), path)
