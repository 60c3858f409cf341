from typing import NamedTuple

import numba
import numpy as np

from taktline.solving.kernels.by_reference import Reference
from taktline.solving.kernels.compiling import Ints, step


class Inner(NamedTuple):
    cells: Ints
    on: bool


class Outer(NamedTuple):
    factor: float
    inner: Inner
    sums: Ints


Inner.__module__ = Outer.__module__ = "taktline.made_up"


@step
def _row(inner, row):
    return inner.cells[row].sum() if inner.on else -1


@numba.njit
def _sums(outer):
    for row in range(len(outer.inner.cells)):
        outer.sums[row] = outer.factor * _row(outer.inner, row)


def test_fields_are_those_of_each_call():
    for shape, on, expected in (((2, 3), True, [6, 24]), ((3, 2), True, [2, 10, 18]), ((1, 6), False, [-2])):
        outer = Outer(2.0, Inner(np.arange(6).reshape(shape), on), np.zeros(shape[0], np.int64))
        _sums(outer)
        assert outer.sums.tolist() == expected
    assert [type(signature[0]) for signature in _sums.signatures] == [Reference]


def test_other_programs_tuples_are_left_to_numba():
    class Theirs(NamedTuple):
        cells: Ints

    assert isinstance(numba.typeof(Theirs(np.zeros(1))), numba.types.BaseNamedTuple)
