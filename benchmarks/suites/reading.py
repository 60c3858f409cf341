"""How long reading takes, and how much memory, on large and on hostile files. They are made here."""

import csv
import datetime as dt
import json
import random
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import xlsxwriter

from benchmarks.suite import Row, Run, Suite

# A process of its own for each, so that the time includes the imports and the memory is its alone.
_MEASURED = """
import json, resource, sys, time
start = time.perf_counter()
path = sys.argv[1]
{}
used = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
peak = [line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")]
cpu = sum(each.ru_utime + each.ru_stime for each in used)
print(json.dumps([outcome, time.perf_counter() - start, cpu, (int(peak[0]) + used[1].ru_maxrss) // 1024]))
"""
_MANY = 1_900_000
_BEGIN = dt.datetime(2027, 3, 1)
_FORMS = {dt.date: "%d/%m/%Y", dt.datetime: "%d/%m/%Y %H:%M", dt.time: "%H:%M"}
_OURS = """
import taktline
try:
    plant = taktline.read(path)
    outcome = len(plant.tasks) + len(plant.orders) + len(plant.changeovers) + len(plant.stops)
except taktline.InputError:
    outcome = "refused"
"""
_PANDAS = """
import pandas
outcome = len(pandas.read_excel(path) if path.endswith("xlsx") else pandas.read_csv(path))
"""


def _sheet(path: Path, rows: Sequence[Sequence[object]], stray: bool = False) -> None:
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd hh:mm"}) as workbook:
        sheet = workbook.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        if stray:
            sheet.write("XFD1048576", "x")


def _tasks(size: int, messy: bool) -> Callable[[Path], None]:
    def make(path: Path) -> None:
        chance = random.Random(1)
        rows: list[list[object]] = [["task", "description", "time", "predecessors"]]
        if messy:
            rows = [["Zeitstudie"], [], ["Nr.", "Arbeitsgang", "Zeit (s)", "Vorgänger"]]
        for task in range(1, size + 1):
            before = [
                f"{'t' if messy else 'T'}{other}" for other in chance.sample(range(1, task), min(task - 1, 3))
            ]
            time = chance.randint(10, 9999) / 100
            rows.append(
                [
                    f"T{task}",
                    f"Fit part {task}",
                    f"{time} s".replace(".", ",") if messy else time,
                    ", ".join(before),
                ]
            )
        _sheet(path, rows + ([["", "Summe", 1]] if messy else []))

    return make


def _orders(size: int) -> Callable[[Path], None]:
    def make(path: Path) -> None:
        chance = random.Random(1)
        with path.open("w", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(["order", "colour", *(f"O{option}" for option in range(10))])
            for order in range(size):
                writer.writerow([f"{order:07}", f"C{chance.randrange(15)}", *chance.choices(("x", ""), k=10)])

    return make


def _table(rows: Callable[[], Iterator[Sequence[object]]]) -> Callable[[Path], None]:
    """As a workbook with date cells, or as a CSV with the day first."""

    def make(path: Path) -> None:
        if path.suffix == ".xlsx":
            _sheet(path, list(rows()))
            return
        with path.open("w", newline="") as file:
            writer = csv.writer(file)
            for row in rows():
                writer.writerow(format(cell, _FORMS.get(type(cell), "")) for cell in row)

    return make


def _order_book(size: int = 100_000) -> Iterator[Sequence[object]]:
    chance = random.Random(1)
    yield "WO #", "Part No", "Pcs", "Start date", "Ship By"
    for order in range(size):
        start = _BEGIN + dt.timedelta(minutes=chance.randrange(500_000))
        due = start.date() + dt.timedelta(9)
        yield f"WO-{order}", f"K-{chance.randrange(500)}", chance.randint(1, 400), start, due


def _matrix(size: int = 500) -> Iterator[Sequence[object]]:
    chance = random.Random(1)
    yield "from / to (min)", *(f"P{column}" for column in range(size))
    for row in range(size):
        yield f"P{row}", *(chance.randint(10, 900) / 10 * (row != column) for column in range(size))


def _log(size: int = 100_000, in_two_cells: bool = False) -> Iterator[Sequence[object]]:
    chance = random.Random(1)
    yield "Machine", *["Date"] * in_two_cells, "Start", "End", "Reason"
    for _ in range(size):
        start = _BEGIN + dt.timedelta(minutes=chance.randrange(500_000))
        end = start + dt.timedelta(minutes=chance.randint(1, 90))
        when = (start.date(), start.time(), end.time()) if in_two_cells else (start, end)
        yield f"M{chance.randrange(40)}", *when, f"Fault {chance.randrange(30)}"


def _text(make: Callable[[], str]) -> Callable[[Path], object]:
    return lambda path: path.write_text(make())


def _many(start: str, row: str, end: str = "") -> Callable[[Path], object]:
    """`row` takes its own number and the one before."""
    return _text(lambda: start + "".join(row.format(n + 1, n) for n in range(_MANY)) + end)


def _million_rows(path: Path) -> None:
    """As many as a sheet holds. Writing its XML directly takes a tenth of the time."""
    _sheet(small := path.with_name("small.xlsx"), [["task", "time"]])
    row = '<row r="{0}"><c r="A{0}"><v>{0}</v></c><c r="B{0}"><v>12.5</v></c></row>'
    rows = "".join(map(row.format, range(2, 2**20 + 1))).encode()
    with (
        zipfile.ZipFile(small) as book,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy,
    ):
        for part in book.namelist():
            copy.writestr(part, book.read(part).replace(b"</sheetData>", rows + b"</sheetData>"))


def _bomb(path: Path) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/workbook.xml", "")
        with archive.open("xl/worksheets/sheet1.xml", "w") as part:
            for _ in range(1100):
                part.write(bytes(2**20))


_LINKED = "task,time,predecessors\n1,1,\n2,1,\n"
_CASES: dict[str, tuple[Callable[[Path], object], int | str]] = {
    "tasks-1000.xlsx": (_tasks(1_000, messy=False), 1_000),
    "tasks-10000.xlsx": (_tasks(10_000, messy=False), 10_000),
    "tasks-10000-messy.xlsx": (_tasks(10_000, messy=True), 10_000),
    "orders-10000.csv": (_orders(10_000), 10_000),
    "orders-100000.csv": (_orders(100_000), 100_000),
    "floor-orders.csv": (_table(_order_book), 100_000),
    "floor-orders.xlsx": (_table(_order_book), 100_000),
    "floor-matrix.csv": (_table(_matrix), 249_500),
    "floor-matrix.xlsx": (_table(_matrix), 249_500),
    "floor-stops.csv": (_table(_log), 100_000),
    "floor-stops.xlsx": (_table(_log), 100_000),
    "floor-stops-in-two-cells.csv": (_table(lambda: _log(in_two_cells=True)), 100_000),
    "floor-million-orders.csv": (_many("WO #,Pcs,Ship By\n", "{0},5,15.03.2027\n"), "refused"),
    "floor-million-stops.csv": (_table(lambda: _log(10**6, in_two_cells=True)), "refused"),
    "floor-matrix-1500.csv": (_table(lambda: _matrix(1_500)), "refused"),
    "stray-cell.xlsx": (lambda path: _sheet(path, [["task", "time"], [1, 5]], stray=True), 1),
    "unpacks-to-1-GB.xlsx": (_bomb, "refused"),
    "many-tasks.csv": (_many("task,time,predecessors\n", "T{0},12.5,T{1}\n"), "refused"),
    "many-tasks-by-product.csv": (_many("task,product,time\n", "T{0},A,12.5\n"), "refused"),
    "many-tasks.json": (_many('{"tasks":[', '{{"task":{0},"time":5}},', '{"time":5}]}'), "refused"),
    "many-tasks.alb": (_many("<task times>\n", "{0} 12\n"), "refused"),
    "many-tasks.in2": (_many(f"{_MANY}\n", "12\n"), "refused"),
    "million-tasks.xlsx": (_million_rows, "refused"),
    "many-orders.csv": (_many("order,colour\n", "{0},red\n"), "refused"),
    "million-columns.csv": (_text(lambda: "task,time" + ",x" * 10**6 + "\n1,5\n"), "refused"),
    "nested.json": (_text(lambda: "[" * 10**7), "refused"),
    "huge-number.csv": (_text(lambda: "task,time\n1,1e999999\n"), "refused"),
    "huge-range.csv": (_text(lambda: f"{_LINKED}3,1,1-999999999\n"), "refused"),
    "all-ranges.csv": (
        _text(lambda: _LINKED + "".join(f"{n},1,1-{n - 1}\n" for n in range(3, 10_001))),
        "refused",
    ),
}


def _measured(script: str, path: Path) -> list[float]:
    ran = subprocess.run(
        [sys.executable, "-c", _MEASURED.format(script), path], capture_output=True, check=True
    )
    return json.loads(ran.stdout)


def measure(run: Run, case: Row) -> Row:
    make, expected = _CASES[case["name"]]
    with tempfile.TemporaryDirectory() as folder:
        make(path := Path(folder) / case["name"])
        outcome, seconds, cpu, megabytes = _measured(_OURS, path)
        if outcome != expected:
            raise AssertionError(f"{case['name']}: {outcome}, where {expected} is right")
        row = {"rows": outcome, "seconds": round(seconds, 2), "cpu": round(cpu, 2), "MB": megabytes}
        if run.peers:
            is_plain = case["name"].startswith(("tasks", "orders", "floor")) and outcome != "refused"
            row["pandas cpu"] = round(_measured(_PANDAS, path)[2], 2) if is_plain else None
    return row


def totals(rows: Sequence[Row]) -> Iterator[str]:
    yield f"longest: {max(row['seconds'] for row in rows)} s; most memory: {max(row['MB'] for row in rows)} MB"


SUITES = [
    Suite(
        "reading",
        "large and hostile input files, made on the spot (Linux)",
        5,
        lambda run: [{"name": name} for name in _CASES],
        measure,
        totals,
    )
]
