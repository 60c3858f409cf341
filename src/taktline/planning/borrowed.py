"""The options of all the single verbs as one class, for the verbs that pass them on."""

import dataclasses
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from taktline.plant import values
from taktline.solving.options import Declared, SolverOptions, declared, option
from taktline.verbs.catalogue import VERBS

STEPS = ("balance", "design", "allocate", "sequence", "schedule", "simulate")
"""In the order of the chain."""


def _fields(verbs: Sequence[str]) -> list[tuple[str, Any, Any]]:
    owners: dict[str, list[tuple[str, Declared]]] = {}
    for verb in verbs:
        for name, own in declared(VERBS[verb].options).items():
            owners.setdefault(name, []).append((verb, own))
    shared = declared(SolverOptions)
    return [(name, Any, _merged(found)) for name, found in owners.items() if name not in shared]


def _merged(owners: Sequence[tuple[str, Declared]]) -> Any:
    """Without a default, so that an option that was not given is left to each verb and to its settings."""
    verbs, first = [verb for verb, _ in owners], owners[0][1]
    choices = tuple(dict.fromkeys(choice for _, own in owners for choice in own.choices))
    about = first.help
    if any(own.choices != first.choices for _, own in owners):
        about = "Each step that has this choice takes it."
    elif isinstance(first.default, str):
        about += f" Default {first.default}."
    return option(
        choices or first.parse,
        f"For {', '.join(verbs)}. {about}",
        metavar=first.metavar,
        rivals=first.rivals,
        everyday=first.everyday and first.parse is not values.flag and verbs[0] == "balance",
        repeated=first.repeated,
    )


if TYPE_CHECKING:
    Borrowed = SolverOptions
    BorrowedForStudy = SolverOptions
else:
    Borrowed, BorrowedForStudy = (
        dataclasses.make_dataclass(name, _fields(verbs), bases=(SolverOptions,), frozen=True, kw_only=True)
        for name, verbs in (("Borrowed", STEPS), ("BorrowedForStudy", (*STEPS, "invest")))
    )


def given(options: SolverOptions) -> dict[str, Any]:
    """The options that have a value."""
    held = {name: getattr(options, name) for name in declared(type(options))}
    return {name: value for name, value in held.items() if value is not None and value != ()}
