"""The exact throughput of single machines in a row with exponential times, from their Markov chain."""

import itertools

import numpy as np


def throughput(means, places):
    """A state counts, between each two machines, the units that have left the one and not yet the other.

    With b places that is at most b + 2: those waiting, one on the next machine, and one that blocks its own.
    """
    tops = [size + 2 for size in places]
    states = {own: at for at, own in enumerate(itertools.product(*(range(top + 1) for top in tops)))}
    rates, leaving = np.zeros((len(states), len(states))), np.zeros(len(states))
    for state, at in states.items():
        blocked = [False] * len(means)
        for machine in reversed(range(len(tops))):
            blocked[machine] = state[machine] + blocked[machine + 1] >= tops[machine]
        for machine, mean in enumerate(means):
            if blocked[machine] or (machine and not state[machine - 1]):
                continue
            after = tuple(count + (gap == machine) - (gap == machine - 1) for gap, count in enumerate(state))
            rates[at, states[after]] += 1 / mean
            leaving[at] += (machine == len(tops)) / mean
    balance = (rates - np.diag(rates.sum(axis=1))).T
    balance[0] = 1
    return float(np.linalg.solve(balance, np.eye(len(states))[0]) @ leaving)
