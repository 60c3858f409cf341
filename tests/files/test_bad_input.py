"""Bad input gets a message with its place and cause, all faults at once, and never a traceback."""

import io
import json
import random
import zipfile
from pathlib import Path

import openpyxl
import pytest

import taktline
from taktline import InputError
from taktline.files import reading
from taktline.files.reading import Upload
from taktline.files.understood import Spot

FORMS = Path(__file__).parent / "forms"
TASKS = {"Tasks": [["task", "time"], [1, 5], [2, 6]]}


def refusal(data, name="line.xlsx"):
    with pytest.raises(InputError) as refused:
        taktline.read(Upload(data, name))
    return str(refused.value)


def zipped(parts):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return content.getvalue()


def unzipped(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def ods(rows):
    spaces = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text")
    )
    body = f'<office:body><office:spreadsheet><table:table table:name="Line">{rows}</table:table>'
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content {spaces}>{body}</office:spreadsheet></office:body>"
            "</office:document-content>",
        }
    )


def ods_row(*cells, before=""):
    text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    return f"<table:table-row>{before}{''.join(map(text.format, cells))}</table:table-row>"


def test_all_of_a_files_faults_at_once(cli):
    rows = [
        "task,time,predecessors",
        "T1,5,T3",
        "T2,5,T1",
        "T3,5,T2",
        "T4,,",
        "T5,-2,",
        "T6,abc,",
        "T6,1,",
        "T12,1,T21",
    ]
    Path("line.csv").write_text("\n".join(rows))
    ran = cli("show", "line.csv")
    assert (ran.status, ran.out) == (2, "")
    assert sorted(ran.err.splitlines()) == [
        'line.csv, row 2: the predecessors form a loop: "T1" → "T2" → "T3" → "T1". Remove one link.',
        'line.csv, row 5: task "T4" has no time.',
        'line.csv, row 6: task "T5": time "-2" is negative.',
        'line.csv, row 7: task "T6": time "abc" is not a number.',
        'line.csv, row 8: task "T6" is repeated: it is also on row 7.',
        'line.csv, row 9: task "T12" lists predecessor "T21", which is not a task. Did you mean "T2"?',
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "no such file"),
        ("", "is empty"),
        ("\ufeff\n", "is empty"),
        ("task,time\n", "no table with any rows"),
    ],
)
def test_nothing_to_read(cli, content, cause):
    if content is not None:
        Path("line.csv").write_text(content, encoding="utf-8")
    ran = cli("show", "line.csv")
    assert (ran.status, ran.err.startswith("line.csv: "), cause in ran.err) == (2, True, True)


def test_a_sheets_fault_names_the_sheet(xlsx):
    message = refusal(xlsx({"Tasks": [["Line 3"], [], ["task", "time"], ["A", "soon"]]}))
    assert message == 'line.xlsx, sheet "Tasks", row 4: task "A": time "soon" is not a number.'


@pytest.mark.parametrize(
    ("data", "what"),
    [
        (b"%PDF-1.7\n%\xe2\xe3", "a PDF"),
        (b"\x89PNG\r\n\x1a\n" + bytes(30), "an image"),
        (b"\xff\xd8\xff\xe0" + bytes(30), "an image"),
        (b"\xd0\xcf\x11\xe0" + bytes(500) + "EncryptedPackage".encode("utf-16-le"), "password"),
        (b"\xd0\xcf\x11\xe0" + bytes(500), "damaged"),
        ((FORMS / "turkish.xlsx").read_bytes()[:3000], "cut short"),
        (zipped({"word/document.xml": "<a/>"}), "Word"),
        (zipped({"tasks.csv": "time\n1"}), "zip archive"),
        (b"<html><table><tr><td>1", "web page"),
        (random.Random(1).randbytes(2000), "neither text nor a workbook"),
        (b"[" * 100_000, "nested too deeply"),
        (b'{"tasks": [{"task": "a", "time": 1e999999}]}', "too large"),
        (b"task,time\na,1e999999\n", "too large"),
        (b'{"tasks": [{"task": "a", "time": 1, "time": 2}]}', "stands twice"),
        (b'{"tasks": [{"task": "\\ud800", "time": 1}]}', "half a character"),
        (b'{"tasks": [{"task": "a", "time": 1,}]}', "line 1: this is not valid JSON"),
        (b'{"tasks": [{"task": "a", "time": ' + b"[" * 400 + b"]" * 400 + b"}]}", "is a list"),
        (b"time\n" + b"1\n" * 10_001, "10,001 tasks, and the limit is 10,000"),
        (b"task,time\n" + b"a,1\n" * 30_000, "the limit is 10,000"),
        (b"task,time\n" + b"\n" * 2_100_000, "rows, and the limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_it_says_what_the_file_is(data, what):
    assert what in refusal(data)


def test_too_many_links_from_ranges():
    rows = "".join(f"{n},1,1-{n - 1}\n" for n in range(3, 1600))
    assert "more links than the limit" in refusal(f"task,time,predecessors\n1,1,\n2,1,\n{rows}".encode())


def test_the_size_limits(monkeypatch, xlsx):
    monkeypatch.setattr("taktline.plant.limits.MOST_UNPACKED_BYTES", 2**20)
    assert "unpacks to more than" in refusal(zipped(unzipped(xlsx(TASKS)) | {"xl/more.xml": bytes(2**21)}))
    assert "larger than the limit of 50 MB" in refusal(bytes(50 * 2**20 + 1))


def test_a_stray_cell_in_the_last_row_and_column(book):
    plant = book(TASKS, lambda workbook: workbook.worksheets()[0].write("XFD1048576", "x"))
    assert [task.time for task in plant.tasks] == [5, 6]
    assert "XFD1048576" in plant.warnings[0]


def test_ods():
    rows = ods_row("Task", "Time") + ods_row("a", "2,5")
    assert taktline.read(Upload(ods(rows), "line.ods")).tasks[0].time == 2.5
    gap = '<table:table-row table:number-rows-repeated="1048000"><table:table-cell/></table:table-row>'
    stray = ods_row("x", before='<table:table-cell table:number-columns-repeated="16000"/>')
    assert "too far apart" in refusal(ods(rows + gap + stray))


def test_a_clock_cell_of_more_than_a_day_in_an_ods():
    clock = '<table:table-cell office:value-type="time" office:time-value="PT30H00M05S"/>'
    rows = ods_row("Time", "Task") + ods_row("a", before=clock)
    assert taktline.read(Upload(ods(rows), "line.ods")).tasks[0].time == 30 * 3600 + 5


def test_xls():
    plant = taktline.read(Path(__file__).parent / "line.xls")
    assert [(task.station, task.time) for task in plant.tasks] == [("OP10", 42), ("OP10", 35.5)]


def test_a_formula_gives_its_saved_value(book):
    plant = book(
        TASKS, lambda workbook: workbook.worksheets()[0].write_formula("B3", "=0.1+0.2", None, 0.1 + 0.2)
    )
    assert plant.tasks[1].time * 10 == 3


def test_an_error_cell_is_not_blank(xlsx):
    """Blank would mean that the task has no predecessor."""
    rows = {"Tasks": [["task", "time", "predecessors"], [1, 5], [2, 6]]}
    data = xlsx(rows, lambda workbook: workbook.worksheets()[0].write_formula("C3", "=Z9", None, "#REF!"))
    assert 'row 3: task "2" lists predecessor "#REF!"' in refusal(data)


def test_an_error_is_seen_behind_a_chart_sheet():
    book = openpyxl.Workbook()
    for row in (["task", "time", "predecessors"], [1, 5], [2, 6, "#REF!"]):
        book.active.append(row)
    book.create_chartsheet().add_chart(openpyxl.chart.BarChart())
    book.save(content := io.BytesIO())
    assert 'lists predecessor "#REF!"' in refusal(content.getvalue())


@pytest.mark.parametrize(
    "stored",
    [
        'office:value-type="string" office:string-value="" calcext:value-type="error"',
        'office:value-type="float" office:value="0"',
    ],
)
def test_an_error_in_an_ods_is_neither_blank_nor_0(stored):
    error = f'<table:table-cell table:formula="of:=[.Z9]" {stored}><text:p>#REF!</text:p></table:table-cell>'
    gap = '<table:table-row table:number-rows-repeated="2"><table:table-cell/></table:table-row>'
    rows = (
        ods_row("predecessors", "task", "time") + ods_row("-", "a", 5) + gap + ods_row("b", 6, before=error)
    )
    assert 'row 5: task "b" lists predecessor "#REF!"' in refusal(ods(rows))


def test_errors_in_an_xls_are_not_blank():
    """One is typed, and one is a formula's value."""
    message = refusal((Path(__file__).parent / "errors.xls").read_bytes(), "errors.xls")
    assert 'row 3: task "2" lists predecessor "#REF!"' in message
    assert 'row 4: task "3" lists predecessor "#DIV' in message


def test_a_merged_label_in_an_ods_holds_for_all_its_rows():
    label = '<table:table-cell table:number-rows-spanned="2" office:value-type="string"><text:p>OP10</text:p>'
    rows = ods_row("station", "task", "time") + ods_row("a", 5, before=f"{label}</table:table-cell>")
    rows += ods_row("b", 6, before="<table:covered-table-cell/>")
    assert [task.station for task in taktline.read(Upload(ods(rows), "line.ods")).tasks] == ["OP10", "OP10"]


@pytest.mark.parametrize("ending", ["xlsx", "xlsm", "ods", "xls"])
def test_hidden_rows_and_columns_are_read_with_a_warning(xlsx, ending):
    def hide(workbook):
        workbook.worksheets()[0].set_row(2, options={"hidden": True})
        workbook.worksheets()[0].set_column(1, 16383, options={"hidden": True})

    parts = unzipped(xlsx(TASKS, hide))
    macros = parts["[Content_Types].xml"].replace(
        b"openxmlformats-officedocument.spreadsheetml.sheet.main", b"ms-excel.sheet.macroEnabled.main"
    )
    columns = '<table:table-column/><table:table-column table:visibility="collapse"/>'
    filtered = ods_row(2, 6).replace("-row>", '-row table:visibility="filter">', 1)
    data = {
        "xlsx": zipped(parts),
        "xlsm": zipped(parts | {"[Content_Types].xml": macros, "xl/vbaProject.bin": b"\xd0\xcf\x11\xe0"}),
        "ods": ods(columns + ods_row("task", "time") + ods_row(1, 5) + filtered),
        "xls": (Path(__file__).parent / "hidden.xls").read_bytes(),
    }[ending]
    plant = taktline.read(Upload(data, f"line.{ending}"))
    assert [task.time for task in plant.tasks] == [5, 6]
    assert [text.partition("hidden in ")[2] for text in plant.warnings if "hidden" in text] == [
        "row 3 was read like the rest.",
        "column B was read like the rest.",
    ]


def test_a_formula_that_was_never_worked_out():
    workbook = openpyxl.Workbook()
    for row in (["task", "time"], [1, 5], [2, "=SQRT(B2)"]):
        workbook.active.append(row)
    workbook.save(content := io.BytesIO())
    assert '"=SQRT(B2)" is a formula with no saved value' in refusal(content.getvalue())


def test_a_page_can_show_each_fault_at_its_cell_and_have_it_mended():
    understood = reading.understand(reading.pasted("Study\n\nNr.\tZeit\nA\t4,5\nB\tsoon\n"))
    [table] = understood.tables
    assert (table.header, table.rows, table.numbers) == (
        ["task", "time"],
        [("A", 4.5), ("B", "soon")],
        [4, 5],
    )
    with pytest.raises(InputError) as refused:
        understood.plant()
    assert [understood.locate(message) for message in refused.value.messages] == [Spot("tasks", 1, "time")]
    table.rows[1] = ("B", "3,5")
    assert [task.time for task in reading.understand([table]).plant().tasks] == [4.5, 3.5]


PLANT = {
    "tasks": [
        {"task": "1", "time": 2.8, "rating": 90},
        {"task": "2", "product:A": "3", "predecessors": ["1"]},
    ],
    "products": [{"product": "A", "demand": 2, "S": 4, "O": "x"}],
    "stages": [{"stage": "S", "machines": 2}],
    "rules": [{"option": "O", "at most": 1, "out of": 2}],
    "settings": {"cycle time": 6, "time unit": "s"},
}
SEEDS = [
    *(path.read_bytes() for path in sorted(FORMS.glob("[a-z]*"))),
    json.dumps(PLANT).encode(),
    b"<number of tasks>\n2\n<cycle time>\n9\n<task times>\n1 4\n2 5\n<precedence relations>\n1,2\n<end>",
    b"3\n4\n5\n6\n1,2\n2,3\n-1,-1\n",
    b"3 2 2\n1 1\n2 3\n0 2 1 0\n1 1 0 1\n",
    b"2 2 7 9 9\n1 2\n3 4\n",
    b"Takt: 1:30\nTask,Time,,Rating,After\n,Obs 1,Obs 2,,\n1,4 s,5,90,\n1.1,1:30,2,1,1\n2,3,4,,1-2\nTotal,9,,,\n",
    b"Task,1,2,3\nTime,4,5,6\n1,0,1,1\n2,0,0,1\n3,0,0,0\n",
    b"Modell;Menge;Cut (s);Dach\nA;1.200;3,5;ja\nB;4;-;\n\nsetting;value\nTaktzeit;9 s\n",
]
PIECES = [
    *b', ; \t \n \r " - . : / [ ] { } % 0 1 9999999999 1e99 -1 0,5 1.000 null [] {} true Total time task 2-3'.split(
        b" "
    ),
    *(
        b" ",
        b"\xff",
        b"\x00",
        b"\xc3\xa9",
        b"\n\n",
        "²".encode(),
        "٣".encode(),
        b"(s)",
        b"setting",
        b"product",
    ),
]


def mutated(data, chance):
    if data.startswith(b"PK") and chance.random() < 0.9:
        parts = unzipped(data)
        name = chance.choice(
            [name for name in parts if "sheet" in name or "shared" in name or "book" in name]
        )
        return zipped(parts | {name: mutated(parts[name], chance)})
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(len(data) + 1)
        other = chance.randrange(len(data) + 1)
        piece = chance.choice([b"", data[other : other + chance.randint(1, 30)], *chance.sample(PIECES, 3)])
        data = data[:at] + piece + data[at + chance.choice([0, 0, 1, 2, 8]) :]
    return data


@pytest.mark.parametrize("seed", range(len(SEEDS)))
def test_a_mutated_file_gives_a_plant_or_a_message(seed):
    chance = random.Random(seed)
    for _ in range(40):
        try:
            outcome = taktline.read(Upload(mutated(SEEDS[seed], chance), "line"))
        except InputError as error:
            outcome = error.messages[0]
        assert outcome
