import base64
import copy
import io
from fractions import Fraction

import openpyxl
import pytest

import taktline
from taktline import examples
from taktline.plant import exporting

CELLS = "task\ttime\tpredecessors\nA\t4\t\nB\tabc\tA\nC\t2\tZ\n"


def upload(name, data):
    return {"files": [{"name": name, "content": base64.b64encode(data).decode()}]}


def places(plant, level="error"):
    return {(m["table"], m["row"]) for m in plant["messages"] if m["level"] == level}


def edit(client, plant, cells):
    tables = copy.deepcopy(plant["tables"])
    for (row, column), text in cells.items():
        tables[0]["rows"][row][tables[0]["header"].index(column)] = text
    return client.patch(f"/api/plants/{plant['id']}", json={"tables": tables, "revision": plant["revision"]})


@pytest.mark.parametrize("name", examples.catalogue())
def test_a_stored_plant_is_the_one_that_the_command_line_reads(client, name):
    plant = client.add(example=name)
    assert client.get(f"/api/plants/{plant['id']}/file").json() == exporting.to_json(taktline.example(name))
    assert examples.catalogue()[name].verb in plant["verbs"]


def test_errors_stand_at_their_rows_and_go_when_mended(client):
    """The heading is row 1, so B is row 3 and C row 4."""
    plant = client.add(text=CELLS)
    assert places(plant) == {("tasks", 3), ("tasks", 4)}
    assert next(m["column"] for m in plant["messages"] if m["row"] == 3) == "time"
    assert plant["verbs"] == []
    assert client.submit("balance", plant).status_code == 422

    plant = edit(client, plant, {(1, "time"): "3"}).json()
    assert places(plant) == {("tasks", 4)}
    plant = edit(client, plant, {(2, "predecessors"): "A, B"}).json()
    assert places(plant) == set()
    assert "balance" in plant["verbs"]
    assert "Total work: 9." in plant["totals"]


def test_a_bad_edit_is_kept_and_can_be_downloaded(client):
    plant = edit(client, client.add(example="p19"), {(0, "time"): "=soon"}).json()
    assert client.get(f"/api/plants/{plant['id']}").json() == plant
    assert places(plant) == {("tasks", 2)}
    book = openpyxl.load_workbook(
        io.BytesIO(client.get(f"/api/plants/{plant['id']}/file?format=xlsx").content)
    )
    assert ("=soon", "s") in [(cell.value, cell.data_type) for cell in book["tasks"][2]]


def test_an_edit_of_an_older_revision_is_refused(client):
    plant = client.add(example="p19")
    assert edit(client, plant, {(0, "time"): "1"}).status_code == 200
    assert edit(client, plant, {(0, "time"): "2"}).status_code == 409


def test_an_ambiguity_is_a_question_and_saves_nothing(client):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for title, time in (("Line 1", 5), ("Line 2", 7)):
        sheet = book.create_sheet(title)
        for row in (["task", "time", "predecessors"], [f"A{time}", time, None], [f"B{time}", 1, f"A{time}"]):
            sheet.append(row)
    book.save(content)
    source, before = upload("lines.xlsx", content.getvalue()), len(client.get("/api/plants").json())
    answer = client.post("/api/plants", json=source)
    assert answer.status_code == 200
    assert len(client.get("/api/plants").json()) == before
    choice = next(c for c in answer.json()["question"]["choices"] if c["sheet"] == ["Line 2"])
    plant = client.add(**source, sheet=choice["sheet"], column=choice["column"])
    assert plant["name"] == "lines"
    assert "Total work: 8." in plant["totals"]


def test_what_the_reader_left_out_is_still_told_after_an_edit(client):
    plant = client.add(text="task,time,predecessors\nA,4,\nB,3,A\nC,1,A\nTotal,8,\n")
    told = [m["text"] for m in plant["messages"] if "row 5" in m["text"]]
    assert told
    assert set(told) <= {m["text"] for m in edit(client, plant, {(0, "time"): "5"}).json()["messages"]}


def test_long_ids_and_fractions_survive_a_browser(client):
    """JavaScript would round 2^53 + 1, and 47/3 has no decimal."""
    plant = client.add(plant={"tasks": [{"task": 2**53 + 1, "time": "47/3"}]})
    assert plant["tables"][0]["rows"][0][0] == str(2**53 + 1)
    client.patch(f"/api/plants/{plant['id']}", json={"tables": plant["tables"]})
    [task] = taktline.read(client.get(f"/api/plants/{plant['id']}/file").json()).tasks
    assert (task.id, task.time) == (str(2**53 + 1), Fraction(47, 3))


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (upload("a.pdf", b"%PDF-1.4"), "PDF"),
        (upload("a.csv", b""), "empty"),
        (upload("a.xlsx", b"PK\x03\x04broken"), "a.xlsx"),
        ({"files": [{"name": "a.csv", "content": "not base64!"}]}, "base64"),
        ({"example": "../p19"}, "no example"),
        ({"plant": {}}, "no table"),
        ({"plant": {"tasks": 3}}, "list of rows"),
    ],
)
def test_what_cannot_be_read_says_why(client, source, cause):
    answer = client.post("/api/plants", json=source)
    assert answer.status_code == 422
    assert cause in answer.json()["detail"]


def test_rename_copy_and_delete(client):
    plant = client.add(example="p19")
    path = f"/api/plants/{plant['id']}"
    assert client.patch(path, json={"name": 'Línea "3"/\r\nX: y'}).json()["revision"] == 1
    disposition = client.get(f"{path}/file").headers["content-disposition"]
    assert disposition == "attachment; filename*=UTF-8''L%C3%ADnea%20%203%20X%20%20y.json"
    assert client.add(tables=plant["tables"])["totals"] == plant["totals"]
    assert client.delete(path).status_code == 204
    assert client.get(path).status_code == 404


def test_a_question_about_the_table_shows_its_first_rows(client):
    cells = {"text": "14\t6\t21\n9\t17\t5\n12\t8\t16\n7\t19\t11\n"}
    question = client.post("/api/plants", json=cells).json()["question"]
    assert question["preview"][:2] == [["14", "6", "21"], ["9", "17", "5"]]
    plant = client.post("/api/plants", json=cells | {"column": question["choices"][0]["column"]}).json()[
        "plant"
    ]
    assert [(table["name"], len(table["rows"])) for table in plant["tables"]] == [("products", 4)]
