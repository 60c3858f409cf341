"""A result to a file, in the format that the name's ending asks for."""

import os

from taktline.files import delimited, output
from taktline.files.paths import expanded
from taktline.files.sheets import OnProgress
from taktline.plant.errors import InputError, listed
from taktline.plant.garbage import collected_rarely
from taktline.plant.table import Table
from taktline.report.parts import kind_of
from taktline.solving.result import Result

SUFFIXES = (".json", ".xlsx", ".csv", ".html")
PARTS = {"orders": (".csv",), "dispatch": (".csv", ".html"), "stations": (".html",)}
"""What can be saved alone, and in which formats."""


def save(result: Result, target: str | os.PathLike[str], part: str | None = None) -> None:
    path = expanded(target)
    output.check_target(path, suffixes(part), result.plant.source)
    output.write(path, content(result, path.suffix.casefold(), part=part))


def suffixes(part: str | None) -> tuple[str, ...]:
    if part is not None and part not in PARTS:
        raise InputError(f'there is no part "{part}" to save. Choose {listed(list(PARTS), "or")}.')
    return SUFFIXES if part is None else PARTS[part]


def _part(result: Result, suffix: str, part: str) -> bytes:
    if suffix not in suffixes(part):
        raise InputError(f'the part "{part}" is saved as {" or ".join(suffixes(part))} only.')
    if suffix == ".html":
        from taktline.report.html import as_sheets

        return as_sheets(result, part).encode(errors="replace")
    if not (export := getattr(kind_of(result), "export_part", None)):
        raise InputError(
            f"only a schedule has an order list and a dispatch list, and this is a result of {result.kind}."
        )
    if not result.solution:
        raise InputError("there is no plan, and so no order list or dispatch list.")
    return delimited.write(export(result, part))


@collected_rarely()
def content(
    result: Result, suffix: str, on_progress: OnProgress | None = None, part: str | None = None
) -> bytes:
    if part is not None:
        return _part(result, suffix, part)
    if suffix == ".json":
        return f"{result.to_json()}\n".encode()
    if suffix == ".csv":
        reasons = Table("", ["status", "reason"], [[result.status, reason] for reason in result.warnings])
        return delimited.write(kind_of(result).export(result) if result.solution else reasons)
    if suffix == ".xlsx":
        from taktline.report.workbook import as_workbook

        return as_workbook(result, on_progress)
    from taktline.report.html import as_page

    return as_page(result).encode(errors="replace")
