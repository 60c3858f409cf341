"""How the beam's states are packed into words, and the tables that its kernel reads."""

import numpy as np

from taktline.sequencing.methods.beam.layers import Rules
from taktline.sequencing.methods.graphs.prices import Pricing
from taktline.sequencing.problem import Problem
from taktline.solving.kernels.compiling import Ints

_WORD = 62
"""The bits used of a signed word, so that adding to a field never reaches the sign."""


def lay_out(problem: Problem, numbers: list[int], pricing: Pricing) -> tuple[Rules, Ints]:
    """The tables for some rules, and the state before the first position."""
    holds, lengths, size = pricing.holds[1:], pricing.lengths[1:], len(problem.units)
    due, at_most = holds @ problem.demands, np.array([problem.rules[number].at_most for number in numbers])
    widths = [int(count).bit_length() for count in problem.demands]
    fields = _fields([*widths, *(lengths - 1).tolist(), *(int(count).bit_length() for count in due)])
    histories = [
        sum(1 << age for age in np.flatnonzero(problem.built_holds[::-1, number][: length - 1]).tolist())
        for number, length in zip(numbers, lengths, strict=True)
    ]
    start = _packed(fields, np.array([[0] * len(widths) + histories + due.tolist()]))[0]
    rounds, within = np.divmod(np.arange(-1, size), at_most[:, None])
    latest = size - 1 - rounds * lengths[:, None] - within
    latest[:, 0] = size
    rules = Rules(
        fields=fields,
        launches=_packed(fields, np.hstack([np.eye(len(widths), dtype=np.int64), holds.T, -holds.T])),
        marks=(holds.T << np.arange(len(numbers))).sum(axis=1),
        at_most=at_most,
        lengths=lengths,
        latest=latest,
        covering=np.zeros((len(numbers), size + 1)),
        carried=np.zeros((size, len(widths))),
        scratch=np.zeros(2 * len(start), np.int64),
    )
    return rules, start


def reprice(rules: Rules, pricing: Pricing) -> None:
    """Bring the tables up to date with the best prices."""
    sums = np.pad(np.cumsum(pricing.best, axis=1), ((0, 0), (1, 0)))
    size = len(rules.carried)
    reached = np.take_along_axis(sums, np.minimum(np.arange(size) + pricing.lengths[:, None], size), axis=1)
    room = np.concatenate([[1], rules.at_most]) @ (sums[:, -1:] - sums[:, 1:])
    rules.covering[:] = sums[1:]
    rules.carried[:] = (reached - sums[:, 1:]).T @ pricing.holds - room[:, None]


def _fields(widths: list[int]) -> Ints:
    fields, word, shift = [], 0, 0
    for width in widths:
        if shift + width > _WORD:
            word, shift = word + 1, 0
        fields.append((word, shift, (1 << width) - 1))
        shift += width
    return np.array(fields, np.int64)


def _packed(fields: Ints, values: Ints) -> Ints:
    """Rows of field values as rows of words."""
    words = np.zeros((len(values), fields[-1, 0] + 1), np.int64)
    np.add.at(words.T, fields[:, 0], (values << fields[:, 1]).T)
    return words
