"""Write `src/taktline/__init__.pyi`, which shows editors and type checkers the keywords of each verb.

Run `make stub` after changing an option. The stub says what the functions say of themselves when they run, and
they take that from the verbs' `Options`: see `taktline/verbs/keywords.py`.
"""

import inspect
import re
import subprocess
import sys
import textwrap
from pathlib import Path
from typing import Any

import taktline
from taktline.solving.loading import Source

STUB = Path(__file__).parent.parent / "src" / "taktline" / "__init__.pyi"

_HEAD = '''\
# Written by `make stub` from the verbs' Options. Do not edit.
"""A planner for mixed-model assembly and flow lines."""

import datetime
from collections.abc import Mapping, Sequence
from fractions import Fraction
from os import PathLike
from typing import Literal

from taktline.solving.loading import Source
'''


def text() -> str:
    """The stub as it should be today."""
    public = {name: getattr(taktline, name) for name in taktline.__all__}
    verbs = [found for found in public.values() if hasattr(found, "__signature__")]
    imports = [
        f"from {found.__module__} import {name}" for name, found in public.items() if found not in verbs
    ]
    names = [f"__all__ = {taktline.__all__}", "__version__: str"]
    draft = "\n".join([_HEAD, *imports, "", *names, *map(_definition, verbs)])
    return _ruff("format", source=_ruff("check", "--select=I", "--fix", source=draft))


def _definition(verb: Any) -> str:
    signature = str(inspect.signature(verb)).replace(inspect.formatannotation(Source), "Source")
    signature = re.sub(r"Optional\[(Literal\[.*?\])\]", r"\1 | None", signature)
    without_modules = re.sub(r"\b(?:[a-z_]+\.)+(?=[A-Z])", "", signature)
    docstring = textwrap.indent(f'"""{verb.__doc__}\n"""', "    ")
    return f"def {verb.__name__}{without_modules}:\n{docstring}"


def _ruff(*arguments: str, source: str) -> str:
    command = [sys.executable, "-m", "ruff", *arguments, "--quiet", "--stdin-filename", str(STUB)]
    return subprocess.run(command, input=source, stdout=subprocess.PIPE, encoding="utf-8", check=True).stdout


if __name__ == "__main__":
    STUB.write_text(text(), encoding="utf-8")
