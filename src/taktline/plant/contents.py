"""What a plant holds that only some verbs can keep. A verb names the rest in a warning: nothing is ignored unsaid."""

from collections.abc import Callable, Collection, Iterator, Mapping

from taktline.plant.plant import Plant


def _column(table: str, *attributes: str) -> Callable[[Plant], bool]:
    def filled(plant: Plant) -> bool:
        cells = (getattr(row, attribute) for row in getattr(plant, table) for attribute in attributes)
        return any(cell is not None and cell != () for cell in cells)

    return filled


CONTENTS: Mapping[str, Callable[[Plant], object]] = {
    "shifts": lambda plant: plant.shifts,
    "outages": lambda plant: plant.outages,
    "order quantities": lambda plant: any(order.units != 1 for order in plant.orders),
    "releases": _column("orders", "release"),
    "due dates": _column("orders", "due"),
    'orders that come "after" others': _column("orders", "after"),
    "orders that move whole": lambda plant: plant.moves_whole,
    "stock": _column("products", "stock"),
    "changeovers": lambda plant: (
        plant.changeovers or _column("stages", "changeover", "minor_changeover")(plant)
    ),
    "transfer times": _column("stages", "transfer"),
    "max waits": _column("stages", "max_wait"),
    "stages that hold several units": _column("stages", "holds"),
    "times by machine": _column("routings", "machine"),
    "resources": lambda plant: plant.resources,
    "scrap": _column("stages", "scrap"),
    "rework": _column("stages", "rework"),
    "availability": _column("stages", "availability"),
    "logged stops": lambda plant: plant.stops,
    "progress": lambda plant: plant.progress,
    "operators and their skills": lambda plant: plant.operators or plant.skills,
    "walks": lambda plant: plant.walks,
    "strain": _column("tasks", "strain"),
}
"""In a planner's words, each with the test for it."""


def not_kept(plant: Plant, verb: str, keeps: Collection[str]) -> Iterator[str]:
    """The warning for a verb that keeps these of the contents, if it needs one."""
    if left := [name for name, holds in CONTENTS.items() if name not in keeps and holds(plant)]:
        named = " or ".join(filter(None, [", ".join(left[:-1]), left[-1]]))
        yield f"{verb} takes no account of the plant's {named}."
