"""The commands that take a plant and give a result: the verbs, and `check`."""

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from taktline.cli import answering, streams
from taktline.cli.flags import (
    AsJson,
    Columns,
    DispatchList,
    Extras,
    Input,
    OrderList,
    Outputs,
    Sheets,
    StationSheets,
    Tables,
    as_parameter,
    read_input,
)
from taktline.files import output
from taktline.files.paths import expanded
from taktline.plant.errors import InputError
from taktline.report import saving
from taktline.solving.options import Declared
from taktline.verbs import running
from taktline.verbs.catalogue import VERBS, for_each_run, options_of

_CHECK = "Is a saved result, or the plan typed in a plant, valid, and how good is it?"
_STUDIED = typer.Argument(metavar="VERB", help="The verb to run, such as balance or plan.")
_KIND = typer.Option(metavar="VERB", help="Which plan to check, where several are typed in.")
_SAVED_BY = {
    "order_list": ("schedule", "check"),
    "dispatch_list": ("schedule", "plan", "check"),
    "station_sheets": ("balance", "design", "plan", "check"),
}
"""The commands that have each of the flags that save a part."""


def register(app: typer.Typer, words: Sequence[str]) -> None:
    for name, verb in VERBS.items():
        app.command(name, help=verb.question, rich_help_panel="Questions")(_command(name, words))
    app.command("check", help=_CHECK)(_command("check", words))


def _parts(asked: Mapping[str, Path | None], targets: Sequence[Path]) -> dict[Path, str]:
    """By file: the list that goes into it."""
    parts: dict[Path, str] = {}
    for part, path in ((part, expanded(path)) for part, path in asked.items() if path):
        if path.resolve() in {other.resolve() for other in (*targets, *parts)}:
            raise InputError(f"{path}: two outputs have this name. Give each its own.")
        parts[path] = part
    return parts


def _command(name: str, words: Sequence[str]) -> Callable[..., None]:
    """Typer makes the arguments and flags from the function's signature, so `**flags` is spelt out there."""

    def command(
        path: Input,
        outputs: Outputs = None,
        order_list: OrderList = None,
        dispatch_list: DispatchList = None,
        station_sheets: StationSheets = None,
        as_json: AsJson = False,
        sheets: Sheets = None,
        columns: Columns = None,
        tables: Tables = None,
        extras: Extras = None,
        **flags: Any,
    ) -> None:
        targets = [expanded(target) for target in outputs or ()]
        parts = _parts({"orders": order_list, "dispatch": dispatch_list, "stations": station_sheets}, targets)
        targets += parts
        for target in targets:
            for given_path in (path, *(extras or ())):
                output.check_target(target, saving.suffixes(parts.get(target)), given_path)
        source = read_input(flags.get("verb") or name, path, sheets, columns, tables, extras)
        if name == "check":
            kind = flags.pop("kind")
            given = {flag: value for flag, value in flags.items() if value is not None}
            result = running.check(source, given, kind)
        else:
            with streams.watching() as progress:
                result = running.run(name, source, flags, progress)
        answering.answer(result, targets, as_json, parts)

    path, *shared, _flags = inspect.signature(command).parameters.values()
    shared = [each for each in shared if each.name not in _SAVED_BY or name in _SAVED_BY[each.name]]
    own = {
        "study": [path.replace(name="verb", annotation=Annotated[str, _STUDIED]), path],
        "check": [path, path.replace(name="kind", annotation=Annotated[str | None, _KIND], default=None)],
    }
    parameters = [*own.get(name, [path]), *shared, *map(as_parameter, _options(name, words))]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return command


def _options(name: str, words: Sequence[str]) -> Iterable[Declared]:
    """For a study: its own, then those of the verb that follows it or, failing that, of every verb."""
    if name not in words:
        return ()
    if name != "study":
        return options_of(name).values()
    from taktline.planning.study.options import OWN, STUDIED

    following = words[words.index("study") + 1 :]
    verb = following[0] if following and following[0] in STUDIED else "plan"
    own, theirs = options_of("study"), options_of(verb)
    return [*(own[name] for name in OWN), *for_each_run(theirs).values()]
