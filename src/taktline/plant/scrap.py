"""What scrap leaves of the units that a plan launches."""

from collections.abc import Iterator
from fractions import Fraction

from taktline.plant.errors import InputError
from taktline.plant.plant import Plant
from taktline.plant.product_range import products_of
from taktline.plant.records import Stage
from taktline.plant.values import shown

_MOST_NAMED = 6
"""Products whose quantities a warning lists."""


def survival(stage: Stage) -> Fraction:
    """The share of units that leave a stage good. Each pass of a reworked unit may scrap it anew."""
    scrap, rework = stage.scrap or Fraction(), stage.rework or Fraction()
    return 1 - scrap / (1 - rework) if scrap + rework < 1 else Fraction()


def not_covered(plant: Plant) -> Iterator[str]:
    """The warning of a verb that launches just the demand, where some of it will be lost."""
    if not any(stage.scrap for stage in plant.stages):
        return
    warning = "Nothing extra is launched to cover scrap"
    made = {name: (demand, share) for name, demand, share in _yields(plant) if demand}
    launched, good = sum(demand for demand, _ in made.values()), sum(a * b for a, b in made.values())
    if not launched:
        yield f"{warning}, so fewer good units will come out than are launched."
    elif good < launched:
        yield (
            f"{warning}: of the {launched:,} units asked for, expect about {_count(good, launched)} good ones."
            + _remedy(made)
        )


def _yields(plant: Plant) -> Iterator[tuple[str, int | None, Fraction]]:
    """Where the times come from tasks, every unit passes every stage."""
    try:
        products = products_of(plant)
    except InputError:  # The verb says so itself, with its other faults.
        return
    survivals = {stage.id: survival(stage) for stage in plant.stages if stage.scrap}
    for product in products:
        share = Fraction(1)
        for stage, own in survivals.items():
            share *= own if stage in product.times or not product.times else 1
        yield product.id, product.demand, share


def _count(good: Fraction | int, launched: int) -> str:
    """With a decimal where rounding would hide the loss."""
    return f"{round(good):,}" if round(good) < launched else shown(good, len(str(launched)) + 2)


def _remedy(made: dict[str, tuple[int, Fraction]]) -> str:
    if not all(share for _, share in made.values()):
        return ""
    needed = {name: -(-demand // share) for name, (demand, share) in made.items()}
    each = ", ".join(f'{count:,} of "{name}"' for name, count in needed.items())
    detail = f": {each}" if 1 < len(needed) <= _MOST_NAMED else ""
    return f" To make up for it on average, ask for {sum(needed.values()):,}{detail}."
