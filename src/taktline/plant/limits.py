"""The sizes beyond which input is refused."""

from taktline.plant.errors import InputError
from taktline.plant.place import Place

MOST_TASKS = 10_000
MOST_STAGES = 1_000
MOST_MACHINES = 10_000
MOST_UNITS = 100_000
MOST_FILE_BYTES = 50 * 2**20
MOST_UNPACKED_BYTES = 500 * 2**20
MOST_CHANGEOVERS = 2_000_000
MOST_STOPS = 100_000
MOST_LINKS = 1_000_000
MOST_ROWS = 2_000_000
"""In one CSV file."""
MOST_COLUMNS = 16_384
"""As in a spreadsheet."""
MOST_CELLS = 10_000_000
"""In one table of a plant, the blank ones included."""


class LimitError(InputError):
    """There is more of something than a plant may have."""


def hold(place: Place, noun: str, size: int, most: int) -> None:
    """Refuse a size beyond its limit."""
    if size > most:
        raise LimitError(place.says(beyond(noun, size, most)))


def beyond(noun: str, size: int, most: int) -> str:
    return f"there are {size:,} {noun}, and the limit is {most:,}."
