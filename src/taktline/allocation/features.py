"""What an allocation can hold beyond single units, spread over equal days on machines that stay."""

from taktline.solving import method


class Feature(method.Feature):
    LOTS = "lots"
    UNEQUAL_DAYS = "days of different lengths"
    MAX_TYPES = "--max-types"
    MOVING_MACHINES = "machines that move"
    DUE_DATES = "due dates"


ANY_DAY = frozenset({Feature.LOTS, Feature.UNEQUAL_DAYS, Feature.MAX_TYPES, Feature.MOVING_MACHINES})
"""The features that let any unit be made on any day, and that every method and bound keeps.

A new feature does not go here: add it to each method or bound that has learnt it.
"""
BY_DUE_DATES = frozenset({Feature.DUE_DATES, Feature.LOTS, Feature.UNEQUAL_DAYS, Feature.MAX_TYPES})
"""What the methods in `lot_sizing` keep. With due dates come releases, stock, changeovers and hard hours."""
