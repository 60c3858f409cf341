"""The pace that the demand asks for."""

import functools
from fractions import Fraction

from taktline.plant import units, values
from taktline.plant.plant import Plant
from taktline.plant.working_days import shift_hours


def takt(plant: Plant) -> Fraction | None:
    """The time really worked over the horizon, per unit of demand; None where the plant does not say."""
    demand = sum(filter(None, plant.demands().values())) or sum(not order.built for order in plant.orders)
    hours = [shift_hours(plant, day.id) if day.hours is None else day.hours for day in plant.calendar]
    open_days = [length for length in hours if length != 0]
    daily = plant.setting("available time", functools.partial(units.duration, unit=plant.time_unit))
    seconds = units.seconds_in(plant.time_unit)
    if daily:
        available = daily * (plant.setting("days", values.count) or len(open_days) or 1)
    elif open_days and seconds and all(open_days):
        available = sum(length or 0 for length in open_days) * 3600 / seconds
    elif seconds and (usual := shift_hours(plant)):
        available = usual * (plant.setting("days", values.count) or 1) * 3600 / seconds
    else:
        return None
    return available * plant.efficiency / demand if demand else None
