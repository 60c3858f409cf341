"""What a Result needs in order to save and show itself.

That work belongs to `report`, which builds on Result, so Result cannot import it. It asks for a Presenter
instead, and the package's `__init__`, which stands above both and always runs first, says where to get one.
"""

import os
from collections.abc import Callable
from typing import Any, Protocol


class Presenter(Protocol):
    """Each function is given a Result."""

    def save(self, result: Any, path: str | os.PathLike[str], part: str | None, /) -> None: ...

    def as_text(self, result: Any) -> str: ...

    def as_frame(self, result: Any) -> str: ...


presenter: Callable[[], Presenter]
