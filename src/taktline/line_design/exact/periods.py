"""The values that a shortest period can take."""

import math
from fractions import Fraction

from taktline.line_design.arrays import Layout, Work


def next_below(work: Work, layout: Layout, period: Fraction, bound: Fraction) -> Fraction:
    """No design has its shortest period strictly between this and `period`.

    A shortest period is the work along a cycle of events over the runs that it spans. That is one run in
    single file, and otherwise at most all the work over the bound.
    """
    most = (
        1
        if layout.single_file
        else math.floor(work.most / max(bound, Fraction(1, int(layout.machines.max()))))
    )
    return max(Fraction(math.ceil(period * runs) - 1, runs) for runs in range(1, max(most, 1) + 1))
