"""The manual, read from its Markdown when a page is asked for.

So a clone and a wheel both have it with no build step and no network, and its pages need no script. A page's address
is its file's name, which keeps the links between the files true. `make docs` builds a site from the same files.
"""

import functools
import inspect
import itertools
import re
import textwrap
import unicodedata
from pathlib import Path
from typing import Any, NamedTuple

from markdown_it import MarkdownIt
from markdown_it.token import Token

import taktline

_PACKAGE = Path(taktline.__file__).parent
_CONTENTS = "contents.md"
_MOST_FOUND = 30
_EXCERPT = 200
"""Characters: two lines."""
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")


class Page(NamedTuple):
    title: str
    html: str


class Passage(NamedTuple):
    """The text from one heading to the next."""

    address: str
    page: str
    heading: str
    lines: list[str]


@functools.cache
def files() -> dict[str, Path]:
    """By address. A wheel holds them in the package, and a clone in `docs`."""
    folder = _PACKAGE / "manual" if (_PACKAGE / "manual").is_dir() else _PACKAGE.parents[1] / "docs"
    return {path.relative_to(folder).as_posix(): path for path in sorted(folder.rglob("*.*"))}


def page(address: str) -> Page:
    tokens = _tokens(address)
    html = _MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {})
    # A wide table or block scrolls, and so must be within the keyboard's reach.
    return Page(_plain(tokens[1]), re.sub("<(table|pre)>", r'<\1 tabindex="0">', html))


def contents(current: str) -> str:
    html: str = _MARKDOWN.render(files()[_CONTENTS].read_text(encoding="utf-8"))
    marked = html.replace(f'<a href="{current}"', f'<a aria-current="page" href="{current}"')
    return marked.replace('href="', 'href="/manual/')


def search(query: str) -> list[tuple[Passage, str]]:
    """The passages that hold every word, each with an excerpt. Those that have them in the heading come first."""
    words = query.casefold().split()

    def hits(text: str) -> int:
        return sum(word in text.casefold() for word in words)

    def rank(passage: Passage) -> tuple[int, int]:
        return hits(passage.heading), sum(map(hits, passage.lines))

    found = [one for one in _passages() if words and hits(" ".join([one.heading, *one.lines])) == len(words)]
    best = sorted(found, key=rank, reverse=True)[:_MOST_FOUND]
    return [(one, _shortened(max(one.lines, key=hits, default=""))) for one in best]


def _shortened(text: str) -> str:
    return text if len(text) <= _EXCERPT else text[:_EXCERPT].rpartition(" ")[0] + " …"


@functools.cache
def _passages() -> list[Passage]:
    passages: list[Passage] = []
    for address in (name for name in files() if name.endswith(".md") and name != _CONTENTS):
        tokens = _tokens(address)
        for before, token in itertools.pairwise(tokens):
            if before.type == "heading_open":
                place = f"{address}#{before.attrs['id']}"
                passages.append(Passage(place, _plain(tokens[1]), _plain(token), []))
            elif token.type == "tr_open":
                passages[-1].lines.append("")
            elif before.type in ("th_open", "td_open"):
                passages[-1].lines[-1] += f"{_plain(token)}. "
            elif token.content:
                passages[-1].lines.append(_plain(token) or token.content)
    return passages


def _tokens(address: str) -> list[Token]:
    text = files()[address].read_text(encoding="utf-8")
    text = re.sub(r'^```\w+ title="(\S+)"$', r"`\1`\n\n```", text, flags=re.MULTILINE)
    text = re.sub(r"^::: taktline\.(\w+)\n((?: {4}.*\n)*)", _docstrings, text, flags=re.MULTILINE)
    tokens = _MARKDOWN.parse(text)
    for token, following in itertools.pairwise(tokens):
        if token.type == "heading_open":
            token.attrs["id"] = _anchor(_plain(following))
    return tokens


def _docstrings(directive: re.Match[str]) -> str:
    """What stands for a directive of mkdocstrings: the docstring of a public name, and of the members listed."""
    name, members = directive[1], re.findall(r"\w+", directive[2].partition("members:")[2])
    public = getattr(taktline, name)
    methods = [getattr(public, member) for member in members if hasattr(public, member)]
    described = [_described(one) for one in (public, *filter(inspect.isfunction, methods))]
    return f"### {name}\n\n{''.join(described)}"


def _described(thing: Any) -> str:
    call = thing.__qualname__
    if inspect.isfunction(thing):
        signature = inspect.signature(thing)
        bare = [one.replace(annotation=one.empty) for one in signature.parameters.values()]
        call += str(inspect.Signature(bare))
    return f"```\n{textwrap.fill(call, 110, subsequent_indent='    ')}\n\n{inspect.getdoc(thing)}\n```\n"


def _plain(token: Token) -> str:
    return "".join(" " if child.type == "softbreak" else child.content for child in token.children or ())


def _anchor(heading: str) -> str:
    """As the site has it."""
    letters = unicodedata.normalize("NFKD", heading).encode("ascii", "ignore").decode()
    return re.sub(r"[-\s]+", "-", re.sub(r"[^\w\s-]", "", letters).strip().lower())
