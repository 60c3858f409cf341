"""A result to a file, in the format that the name's ending asks for."""

import os

from taktline.files import delimited, output
from taktline.files.paths import expanded
from taktline.files.sheets import OnProgress
from taktline.plant.garbage import collected_rarely
from taktline.plant.table import Table
from taktline.report.parts import kind_of
from taktline.solving.result import Result

SUFFIXES = (".json", ".xlsx", ".csv", ".html")


def save(result: Result, target: str | os.PathLike[str]) -> None:
    path = expanded(target)
    output.check_target(path, SUFFIXES, result.plant.source)
    output.write(path, content(result, path.suffix.casefold()))


@collected_rarely()
def content(result: Result, suffix: str, on_progress: OnProgress | None = None) -> bytes:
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
