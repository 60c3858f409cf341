"""The pace that the demand asks for."""

import functools
from fractions import Fraction

from taktline.plant import units, values
from taktline.plant.plant import Plant


def takt(plant: Plant) -> Fraction | None:
    """The time really worked over the horizon, per unit of demand; None where the plant does not say."""
    demand = sum(filter(None, plant.demands().values())) or sum(not order.built for order in plant.orders)
    open_days = [day for day in plant.calendar if day.hours != 0]
    daily = plant.setting("available time", functools.partial(units.duration, unit=plant.time_unit))
    seconds = units.seconds_in(plant.time_unit)
    if daily:
        available = daily * (plant.setting("days", values.count) or len(open_days) or 1)
    elif open_days and seconds and all(day.hours for day in open_days):
        available = sum(day.hours or 0 for day in open_days) * 3600 / seconds
    else:
        return None
    return available * plant.efficiency / demand if demand else None
