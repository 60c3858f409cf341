"""The Presenter that a Result saves and shows itself with: see `solving/presenting.py`."""

from taktline.report.html import as_frame
from taktline.report.saving import save
from taktline.report.terminal import as_text

__all__ = ["as_frame", "as_text", "save"]
