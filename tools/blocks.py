"""The examples in the manual's pages. The tests run them, and the pictures of reports are made from them."""

import re
from pathlib import Path

BLOCK = re.compile(r'^```(\w+)(?: title="(\S+)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)


def steps(page):
    """Gives ("python", code) and ("console", a command's arguments). A block with a title is saved as that file."""
    for language, file, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if file:
            Path(file).parent.mkdir(exist_ok=True)
            Path(file).write_text(text, encoding="utf-8")
        elif language == "python":
            yield language, text
        elif language == "console":
            for command in re.findall(r"^\$ taktline (.*)", text.replace("\\\n", " "), re.MULTILINE):
                yield language, command
