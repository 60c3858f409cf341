"""What a day can hold beyond units of several products."""

from taktline.solving import method


class Feature(method.Feature):
    SPACING_RULES = "spacing rules"
    EXCESS = "rules counted by the units too many"
    OWN_OPTIONS = "orders with options of their own"
    BUILT_UNITS = "units already built"
    BATCH_LIMIT = "a batch limit"
    LARGEST_DEVIATION = "the norm max"
    LATE_WEIGHT = "a weight on lateness"
    RELEASES = "releases"
    DUE_DATES = "due dates"
    CHANGEOVERS = "changeovers"
    KEPT = "--keep"


BY_KIND = frozenset(
    {Feature.SPACING_RULES, Feature.EXCESS, Feature.OWN_OPTIONS, Feature.BUILT_UNITS, Feature.BATCH_LIMIT}
    | {Feature.LARGEST_DEVIATION, Feature.LATE_WEIGHT}
)
"""The features that see only a unit's product, options and colour, and that every method and bound keeps.

A new feature does not go here: add it to each method or bound that has learnt it.
"""
BY_NAME = frozenset({Feature.RELEASES, Feature.DUE_DATES, Feature.CHANGEOVERS, Feature.KEPT})
"""The features of the methods in `dated`. They only rule orders out, so a bound from counting still holds."""
