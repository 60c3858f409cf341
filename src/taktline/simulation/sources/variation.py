"""How a stage's times vary."""

import math
from fractions import Fraction

from taktline.plant import records
from taktline.plant.errors import InputError
from taktline.plant.values import shown
from taktline.simulation.problem import Work

_WIDEST_TRIANGLE = math.sqrt(0.5)
"""The cv of a triangle whose mode and lower end are both at zero."""
_WIDEST_NORMAL = 0.45
"""Beyond this, cutting at zero lengthens the mean by more than 0.2%."""
_WIDEST = 100
"""Beyond this the mean lies in draws so rare that no run would meet them."""


def work_at(stage: records.Stage, mean: Fraction, warnings: list[str], deviation: float = 0.0) -> Work:
    """`deviation` comes from the tasks done there, and stands in where the stage has no `cv`."""
    cv = deviation / float(mean) if stage.cv is None and mean else float(stage.cv or 0)
    name = stage.distribution or ("lognormal" if stage.cv else "normal" if cv else "constant")

    def say(words: str) -> str:
        return stage.place.says(f'stage "{stage.id}" {words}')

    def warn(words: str) -> None:
        if say(words) not in warnings[-3:]:
            warnings.append(say(words))

    if name not in ("constant", "exponential") and stage.cv is None and not deviation and mean:
        raise InputError(say(f"has {name} times but no cv. Give their standard deviation over their mean."))
    if cv > (widest := _WIDEST_TRIANGLE if name == "triangular" else _WIDEST):
        raise InputError(say(f"has a cv of {shown(cv)}, and {name} times allow at most {shown(widest, 3)}."))
    if stage.distribution is None and stage.cv:
        warn("has a cv but no distribution: its times are taken as lognormal.")
    elif stage.cv is not None and stage.cv != (own := {"constant": 0, "exponential": 1}.get(name, stage.cv)):
        warn(f"has {name} times, whose cv is always {own}: its cv of {shown(stage.cv)} is not used.")
    elif name == "normal" and cv > _WIDEST_NORMAL:
        warn(
            "has normal times that are often cut at zero, which lengthens their mean. Lognormal or gamma keep it."
        )
    return Work(mean, name, cv)
