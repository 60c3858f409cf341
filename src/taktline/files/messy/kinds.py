"""What the steps need to know of each kind of table, beyond its columns and its words."""

from typing import NamedTuple

from taktline.plant import limits


class Kind(NamedTuple):
    refers_to: tuple[str, ...] = ()
    """Its columns whose cells name a row of another table, and are respelt to match it."""
    repeats_ids: bool = False
    """Whether an id stands on several rows, so that a merged one holds for them all."""
    most_rows: int | None = None


KINDS = {
    "stages": Kind(most_rows=limits.MOST_STAGES),
    "rules": Kind(),
    "machines": Kind(refers_to=("stage",)),
    "calendar": Kind(),
    "products": Kind(),
    "orders": Kind(refers_to=("product",), most_rows=limits.MOST_UNITS),
    "allocation": Kind(refers_to=("product", "day"), repeats_ids=True),
    "outages": Kind(refers_to=("machine",), repeats_ids=True),
    "shifts": Kind(refers_to=("stage", "machine"), repeats_ids=True),
    "changeovers": Kind(refers_to=("stage", "machine"), repeats_ids=True),
    "routings": Kind(refers_to=("product", "stage", "machine"), repeats_ids=True),
    "resources": Kind(),
    "stops": Kind(refers_to=("stage", "machine"), repeats_ids=True, most_rows=limits.MOST_STOPS),
    "progress": Kind(refers_to=("order", "stage"), repeats_ids=True),
    "operators": Kind(),
    "skills": Kind(refers_to=("operator",), repeats_ids=True),
    "walks": Kind(repeats_ids=True),
    "settings": Kind(),
    "tasks": Kind(refers_to=("product", "stage"), most_rows=limits.MOST_TASKS),
}
"""In the order of reading: each comes after the tables whose names its headings may use."""
