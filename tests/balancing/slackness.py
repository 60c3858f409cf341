"""Brute force for work slackness, which depends on the starts and not only on who does what."""

import itertools

from tests.balancing.brute_force import Line


def best(tasks, objectives, layout, cycle_time):
    """Times must be whole. The best starts are then whole too, as they solve a system of differences."""
    line = Line(tasks, layout, cycle_time, {})
    return min(
        tuple((score | {"slackness": least(line, places, spots)})[name] for name in objectives)
        for places, spots in line.placements()
        for score in line.scores(places, spots)
    )


def least(line, places, spots):
    times, cycle = list(map(int, line.times)), int(line.cycle)
    operator = [(min(at, 2 * places + 1 - at) if line.u and side == "R" else at, side) for at, side in spots]
    level = [(a, b) for b, own in enumerate(line.before) for a in own if spots[a][0] == spots[b][0]]
    across = [(a, b) for a, b in level if operator[a] != operator[b]]
    if not across:
        return 0
    shared = [(a, b) for a, b in itertools.combinations(range(len(spots)), 2) if operator[a] == operator[b]]
    return min(
        sum(cycle - (start[b] - start[a] - times[a]) for a, b in across)
        for start in itertools.product(*(range(cycle - time + 1) for time in times))
        if all(start[a] + times[a] <= start[b] for a, b in level)
        and all(start[a] + times[a] <= start[b] or start[b] + times[b] <= start[a] for a, b in shared)
    )
