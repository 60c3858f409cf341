"""Values as the single cells of a sheet."""

import json
import re
from fractions import Fraction

from taktline.plant import values

_PLAIN_ID = re.compile(r"[^\s,;\[\]]+")


def flat(value: object) -> str | int | float | None:
    """A list of ids becomes `A; B`, or its JSON where an id could be mistaken for several."""
    if value is None or type(value) in (str, int, float):
        return value  # type: ignore[return-value]
    if isinstance(value, list | tuple):
        if all(_PLAIN_ID.fullmatch(str(item)) for item in value):
            return "; ".join(map(str, value)) or None
        return json.dumps(value, ensure_ascii=False)
    return values.to_json(value) if isinstance(value, Fraction | float) else values.text(value)
