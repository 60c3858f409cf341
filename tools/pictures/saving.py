"""Where pictures go, and how they are kept small."""

import io
from pathlib import Path

from PIL import Image

DOCS = Path(__file__).resolve().parents[2] / "docs"


def save(page, name, **area):
    """With a palette, a screenshot takes a third of the room."""
    page.mouse.move(0, 0)
    shot = Image.open(io.BytesIO(page.screenshot(animations="disabled", **area))).convert("RGB")
    small = shot.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1, dither=Image.Dither.NONE)
    small.save(DOCS / "images" / f"{name}.png", optimize=True)
    print(f"{name}.png:", page.locator("h1").all_inner_texts(), flush=True)
