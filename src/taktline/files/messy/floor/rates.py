"""Figures that count the units made in an hour or a shift, where times are wanted."""

from collections.abc import Sequence

from taktline.files.messy import figures, vocabulary
from taktline.files.messy.draft import Field
from taktline.files.messy.floor.output import Output
from taktline.plant import values
from taktline.plant.errors import listed

_MINUTES = {"per-hour": 60, "per-shift": 480, "times": 0}


def minutes_for(output: Output, columns: Sequence[Field]) -> int:
    """Where these may hold rates: the minutes in which the units are made. It is 0 for times."""
    block = output.block
    texts = (block.draft.fields[0].heading, block.title, *(column.heading for column in columns[:1]))
    if not columns or not any(vocabulary.mentions(text, "word.rate") for text in texts):
        return 0
    labels = {"per-hour": "units an hour", "per-shift": "units in a shift of 8 hours", "times": "times"}
    question = (
        f"the figures under {listed([column.label for column in columns])} may be rates. What are they?"
    )
    if minutes := _MINUTES[block.reading.ask(block.place, question, "figures", labels)]:
        output.warn(
            "each rate was turned into the time for one unit, and each line taken as a stage that it passes."
        )
    return minutes


def to_times(column: Field, minutes: int) -> None:
    """A rate of 0 means that the product is not made there."""

    def time(cell: object) -> object:
        if not (rate := figures.read(cell)):
            return cell
        return values.to_cell(minutes / rate.value) if rate.value else None

    if minutes:
        column.cells, column.unit = list(map(time, column.cells)), "min"
