"""Any input to a Plant. The format is told by the content, never by the name."""

import contextlib
import copy
import dataclasses
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path, PurePath
from typing import Any, NamedTuple

from taktline.files import (
    adding,
    alb,
    beginnings,
    csplib,
    delimited,
    encoding,
    in2,
    objects,
    roadef,
    saved_result,
    source,
    taillard,
    workbook,
)
from taktline.files.grid import Grid
from taktline.files.layout import Reading, find_tables, tidy
from taktline.files.messy import vocabulary
from taktline.files.messy.answers import QUESTIONS
from taktline.files.messy.tables import finding
from taktline.files.numbered import number_lines
from taktline.files.paths import expanded
from taktline.files.understood import Understood, digits_as_saved
from taktline.plant.errors import InputError, listed, refuse
from taktline.plant.garbage import collected_rarely
from taktline.plant.headers import plain
from taktline.plant.limits import MOST_FILE_BYTES, LimitError
from taktline.plant.place import Place
from taktline.plant.plant import Plant
from taktline.plant.questions import sheet_in
from taktline.plant.records import RECORDS
from taktline.plant.table import Table

_MOST_RESULT_BYTES = 4 * 2**30
_FIRST_LOOKS = {25_000: 120_000, 210_000: 300_000}
"""The rows that are read first, where a file has more than so many: a little over twice the limit of tasks,
and then of orders. A plant of as many orders as it may have is read only once."""
_TEXT_ENDINGS = (".csv", ".tsv")
_BOOK_ENDINGS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_FENCE = re.compile(r"^```\w*[ \t]*(?=\r?$)", re.MULTILINE)
_MARKUP = re.compile(r"\s*<(!doctype|html|table|\?xml|svg|meta|head|body)", re.IGNORECASE)


@dataclasses.dataclass(frozen=True)
class Upload:
    """A file's content. Its name is for messages and, as with tasks.csv, may say which table it is."""

    data: bytes
    name: str


def pasted(text: str) -> Upload:
    """Cells copied from a spreadsheet, or the text of any other format."""
    return Upload(text.encode(errors="replace"), "pasted cells")


class Found(NamedTuple):
    """The tables of an input, and the rest of its JSON where it is a saved result."""

    tables: list[Table]
    result: Mapping[str, Any] | None = None


def read(
    given: object, reading: Reading, extras: Sequence[object] = ()
) -> tuple[Plant, Mapping[str, Any] | None]:
    """The plant in any input, and the result around it where there is one."""
    with collected_rarely():
        understood = understand(given, reading, extras)
        return understood.plant(), understood.result


def understand(given: object, reading: Reading | None = None, extras: Sequence[object] = ()) -> Understood:
    """The tables in a path, an Upload or several, Python tables, or Tables that were understood and edited.

    Those of each of the `extras` go on top of them.
    """
    reading = reading or Reading()
    reading.is_one_of_several = bool(extras)
    understood = _understand_one(given, reading)
    for extra in extras:
        adding.prepare(reading, understood)
        understood = adding.added(understood, _understand_one(extra, reading))
    if extras:
        finding.refuse_unseen(reading)
    refuse(_unused(reading, Place(understood.source)))
    return understood


def _unused(reading: Reading, place: Place) -> Iterator[str]:
    for ours, theirs in reading.columns.items():
        if ours in reading.used | reading.kept or plain(ours) in QUESTIONS:
            continue
        if (sheet := sheet_in(ours)) is None:
            yield place.says(f'--column "{ours}={theirs}" fits no table here.')
        elif sheet:
            yield place.says(f'--table: there is no sheet or file "{sheet}".')
        else:
            yield place.says(
                f'--table {theirs} is for a lone table. Say which is meant, as in --table "SHEET={theirs}".'
            )


def _understand_one(given: object, reading: Reading) -> Understood:
    with collected_rarely():
        if isinstance(given, str | os.PathLike):
            name, found = str(given), _in_files(_files_at(expanded(given)), reading)
        elif uploads := _all(Upload, [given] if isinstance(given, Upload) else given):
            name, found = ", ".join(upload.name for upload in uploads), _in_files(uploads, reading)
        elif tables := _all(Table, given):
            name, found = tables[0].place.file, Found(tidy(tables, reading, weigh=False))
        else:
            name, found = "", _in_objects(given, "", reading)
    told = (tuple(dict.fromkeys(messages)) for messages in (reading.warnings, reading.notes, reading.errors))
    return Understood(found.tables, name, found.result, *told)


def _all(kind: type, given: object) -> list[Any]:
    return (
        list(given)
        if isinstance(given, list | tuple) and all(isinstance(item, kind) for item in given)
        else []
    )


def _in_files(uploads: Sequence[Upload], reading: Reading) -> Found:
    for upload in uploads:
        if len(upload.data) > MOST_FILE_BYTES and not _may_be_result(upload.data):
            raise source.too_large(upload.name)
    _refuse_by_beginnings(uploads, reading)
    found = _in_uploads(uploads, reading)
    for upload in uploads:
        if len(upload.data) > MOST_FILE_BYTES and found.result is None:
            raise source.too_large(upload.name)
    return found


def _refuse_by_beginnings(uploads: Sequence[Upload], reading: Reading) -> None:
    """Refuse long files whose first rows are beyond a limit. Other faults are left to the whole reading."""
    for rows, if_over in _FIRST_LOOKS.items():
        begun = [Upload(beginnings.of(upload.data, rows, if_over), upload.name) for upload in uploads]
        if begun == list(uploads):
            return
        try:
            tables = _in_uploads(begun, copy.deepcopy(reading)).tables
        except LimitError as error:
            raise InputError(" are at least ".join(str(error).rsplit(" are ", 1))) from None
        except InputError:
            return
        if not any(table.name in ("orders", "stops") and 2 * len(table.rows) > rows for table in tables):
            return


def _in_workbook(data: bytes, file: str, reading: Reading) -> Found:
    grids = workbook.read(saved_result.without_report(data), file, reading.warnings)
    if (
        len(filled := [grid for grid in grids if any(grid.rows)]) == 1
        and not vocabulary.table_named(filled[0].name)[0]
    ):
        grids = [dataclasses.replace(filled[0], title=PurePath(file).stem)]
    if saved := saved_result.from_grids(grids):
        with digits_as_saved(saved[0]):
            return Found(find_tables(saved[1], reading), saved[0])
    return Found(find_tables(grids, reading))


def _in_text(data: bytes, file: str, reading: Reading) -> Found:
    # Some .IN2 files end in remarks that are in no encoding at all.
    if in2.matches(loosely := data.removeprefix(b"\xef\xbb\xbf").decode("latin-1")):
        return Found(in2.read(loosely, file))
    text = encoding.decode(data, file, reading)
    if text.lstrip().startswith("```"):  # As copied from a chat.
        text = _FENCE.sub("", text)
    if not text.strip():
        raise Place(file).error("the file is empty.")
    if _MARKUP.match(text):
        cause = (
            "this is a web page or XML, whatever its name. Open it in a spreadsheet, and save it as .xlsx."
        )
        raise Place(file).error(cause)
    if verb := saved_result.csv_kind(text):
        advice = "To read a plan back, save the result as .json or .xlsx."
        raise Place(file).error(f"this holds a plan of {verb} without its plant. {advice}")
    if objects.matches(text):
        return _in_objects(objects.parse(text, file), file, reading)
    return Found(_in_benchmark(text, file, reading) or find_tables([delimited.read(text, file)], reading))


def _files_at(path: Path) -> list[Upload]:
    if not os.path.isdir(path):  # noqa: PTH112  Path.is_dir raises where a name is too long.
        most = _MOST_RESULT_BYTES if _may_be_result(_start(path)) else MOST_FILE_BYTES
        return [Upload(source.read_bytes(path, most), str(path))]
    files = [path / name for name in roadef.FILES] if roadef.matches(path) else _files_in(path)
    return [Upload(source.read_bytes(file), str(file)) for file in files]


def _files_in(folder: Path) -> list[Path]:
    """A folder's CSV files. Workbooks count where there are none, for they are often results."""
    try:
        files = sorted(
            file for file in folder.iterdir() if file.is_file() and not file.name.startswith((".", "~$"))
        )
    except OSError as error:
        raise Place(str(folder)).error(f"cannot be read: {error.strerror}.") from None
    texts = [file for file in files if file.suffix.casefold() in _TEXT_ENDINGS]
    books = [file for file in files if file.suffix.casefold() in _BOOK_ENDINGS]
    taken = {plain(file.stem) for file in texts}
    named = [
        f
        for f in files
        if plain(f.stem) in RECORDS.keys() - taken and f.suffix.casefold() in (".txt", *_BOOK_ENDINGS)
    ]
    if not texts and not named and not books:
        raise Place(str(folder)).error("the folder has no CSV files, such as tasks.csv, and no workbook.")
    if not texts and not named and len(books) > 1:
        cause = f"the folder has several workbooks. Give one of them: {listed([str(book) for book in books], 'or')}."
        raise Place(str(folder)).error(cause)
    return texts + named or books


def _in_uploads(uploads: Sequence[Upload], reading: Reading) -> Found:
    if len(uploads) == 1:
        read_one = _in_workbook if workbook.matches(uploads[0].data) else _in_text
        return read_one(uploads[0].data, uploads[0].name, reading)
    contents = {PurePath(upload.name).name: upload.data for upload in uploads}
    if contents.keys() >= set(roadef.FILES[:2]):
        return Found(roadef.read(contents, Path(uploads[0].name).parent))
    grids: list[Grid] = []
    for upload in uploads:
        if workbook.matches(upload.data):
            sheets = workbook.read(upload.data, upload.name, reading.warnings)
            grids += (
                [dataclasses.replace(sheets[0], name=PurePath(upload.name).stem)]
                if len(sheets) == 1
                else sheets
            )
        elif (text := encoding.decode(upload.data, upload.name, reading)).strip():
            grids.append(delimited.read(text, upload.name))
        else:
            raise Place(upload.name).error("the file is empty.")
    return Found(find_tables(grids, reading))


def _start(path: Path) -> bytes:
    with contextlib.suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(32)
    return b""


def _may_be_result(data: bytes) -> bool:
    """The size limit is for plants: a result that we wrote is read back, however long."""
    return b'"format"' in data[:32]


def _in_objects(document: object, file: str, reading: Reading) -> Found:
    if not isinstance(document, Mapping):
        return Found(tidy([objects.table("", document, Place(file))], reading))
    if not saved_result.is_result(document):
        return Found(tidy(objects.tables(document, file, reading.warnings), reading))
    if not isinstance(document.get("plant"), Mapping):
        raise Place(file).error('this result has no "plant".')
    return Found(objects.tables(document["plant"], file, []), document)


def _in_benchmark(text: str, file: str, reading: Reading) -> list[Table] | None:
    if alb.matches(text):
        return alb.read(text, file, reading.warnings)
    if in2.matches(text):
        return in2.read(text, file)
    if lines := number_lines(taillard.without_captions(text)):
        if csplib.matches(lines):
            return csplib.read(lines, file)
        if taillard.matches(lines):
            return taillard.read(lines, file)
    return None
