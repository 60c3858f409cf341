"""What a balancing problem can hold beyond times and precedence on a straight line."""

from taktline.solving import method


class Feature(method.Feature):
    U_SHAPED = "a U-shaped line"
    TWO_SIDED = "a two-sided line"
    FREE_CYCLE = "a cycle time that is sought, in place of a given cycle time"
    MAX_LOAD = "--max-load"
    SPACE = "--station-space"
    MODEL_LIMIT = "--model-limit"
    CONFIDENCE = "--confidence"
    APART = "the apart column"
    GROUPS = "the group column"
    ALLOWED_PLACES = "allowed stations"
    ALLOWED_STATIONS = "allowed stations of today's line"
    PARALLEL = "--parallel"
    MAX_MOVES = "--max-moves"
    PEOPLE = "named operators"
    WALKS = "walks"
    MULTI_MANNED = "a multi-manned line"
    BUNDLE = "a bundle line"
    STRAIN = "a limit on strain"


STATION_LIMITS = {Feature.MAX_LOAD, Feature.SPACE, Feature.MODEL_LIMIT, Feature.CONFIDENCE, Feature.APART}
"""Limits that a station still keeps when it loses a task. Nearly every method names this set: add to it last."""

ALLOWED = {Feature.ALLOWED_PLACES, Feature.ALLOWED_STATIONS}

TIME_ALONE = {Feature.U_SHAPED, Feature.TWO_SIDED, Feature.FREE_CYCLE, Feature.MAX_LOAD, Feature.MAX_MOVES}
"""Under these, nothing but times, sides and precedence decides which tasks can share a station."""

LOADS_ADD_UP = TIME_ALONE | STATION_LIMITS | ALLOWED | {Feature.GROUPS, Feature.PARALLEL}
"""Under these, each task is done whole at one station, and a station's load is just the sum of its tasks' times."""

WHOLE_TASKS = LOADS_ADD_UP | {Feature.PEOPLE, Feature.WALKS, Feature.MULTI_MANNED, Feature.STRAIN}
"""Under these, each task is done whole at one station, whose load is at least the sum of the tasks' least times."""
