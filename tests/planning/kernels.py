"""Every kernel of the package, found in its source."""

import importlib
import re
from pathlib import Path

import taktline


def all_kernels():
    root, found = Path(taktline.__file__).parent, {}
    for path in root.rglob("*.py"):
        module = ".".join(path.relative_to(root.parent).with_suffix("").parts)
        for name in re.findall(r"^@kernel\ndef (\w+)", path.read_text(encoding="utf-8"), re.MULTILINE):
            found[f"{module}.{name}"] = getattr(importlib.import_module(module), name)
    return found
