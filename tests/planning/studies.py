"""Watching a study while it runs."""

import time

CYCLES = "cycle time=6..12:0.5"
REPEATABLE = {"threads": 1, "iterations": 20}


def figures(result):
    """The rows without what differs from one making to the next."""
    kept = ("values", "status", "objectives", "measures", "unbeaten")
    return [{key: row[key] for key in kept} for row in result.solution["runs"]]


def wait_for(condition, seconds=300):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.005)
    return found
