"""What a design minimises. Its bounds are in `bounds.py`."""

from taktline.line_design.solution import Design
from taktline.solving.objective import Objective, by_name

PERIOD = Objective[Design]("period", "Period", lambda design: design.period, time_power=1)
OBJECTIVES = by_name([PERIOD])
