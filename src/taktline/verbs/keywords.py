"""A verb's options as the keywords of its Python function.

The functions take `**flags` and leave the checking to `Options`, which also reads text such as "47/3" and
suggests the name that was meant. Here they get the signature and the docstring that say what those flags are.
`help()` and notebooks read them from the function, and editors from the stub that `make stub` writes from it.
"""

import functools
import inspect
import operator
import os
import textwrap
from collections.abc import Mapping, Sequence
from fractions import Fraction
from types import UnionType
from typing import Any, Literal, get_args, get_type_hints

from taktline.solving.loading import Source
from taktline.solving.options import Declared
from taktline.solving.result import Result
from taktline.verbs.catalogue import VERBS, options_of

_GIVEN_AS = {Fraction: float | Fraction, tuple[str, ...]: str | Sequence[str], Result: Source}
"""What a caller passes for a type that Options holds, where that differs."""
_ALSO = {"%": str, "DAY": int, "DIR": os.PathLike[str]}
"""What an option takes besides, by the sign of it in its example value."""
_OWN = {
    "plant": "A plant, a saved result, or whatever `read` takes.",
    "source": "A plant or a saved result, or whatever `read` takes.",
    "verb": 'The verb to run, such as "balance".',
    "progress": "Watch the solve from another thread, or stop it.",
    "kind": "The verb whose plan to check, where several are typed in.",
}
"""The parameters that are no options."""
_WIDTH = 100
"""Of a docstring's lines, which the stub indents within the project's line length."""


def spell_out(function: Any) -> None:
    """Replace `**flags` in what a verb's function says of itself. What it accepts does not change."""
    if hasattr(function, "__signature__"):
        return
    signature, options = inspect.signature(function), options_of(function.__name__)
    *own, _flags = signature.parameters.values()
    # None is every default, since an option that is not given is first looked for in the plant's settings.
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=_accepted(option))
        for name, option in options.items()
        if name not in signature.parameters
    ]
    parameters = sorted([*added, *own], key=lambda parameter: parameter.kind)
    lines = [inspect.getdoc(function) or "", "", "Parameters", "----------"]
    for name in (parameter.name for parameter in parameters):
        about = _OWN.get(name) or described(options[name])
        lines += [name, *textwrap.wrap(about, _WIDTH, initial_indent="    ", subsequent_indent="    ")]
    function.__signature__, function.__doc__ = signature.replace(parameters=parameters), "\n".join(lines)


def described(option: Declared) -> str:
    """An option's help, with the words to choose from and its default."""
    choices = f" One of: {', '.join(option.choices)}." if option.choices else ""
    has_default = option.default not in (None, ()) and not option.is_switch
    return option.help + choices + (f" Default {option.default}." if has_default else "")


def _accepted(option: Declared) -> Any:
    if option.metavar.startswith("NAME="):
        return str | Sequence[str] | Mapping[str, object] | None
    if option.choices:
        return Literal[option.choices] | None
    # `plan` and `study` borrow their options untyped, so the type is that of the first verb which has one.
    hints = (get_type_hints(verb.options).get(option.name, Any) for verb in VERBS.values())
    held = next(hint for hint in hints if hint is not Any)
    members = get_args(held) if isinstance(held, UnionType) else [held]
    given = [_GIVEN_AS.get(member, member) for member in members if member is not type(None)]
    also = [kind for sign, kind in _ALSO.items() if sign in option.metavar]
    return functools.reduce(operator.or_, [*given, *also, None])
