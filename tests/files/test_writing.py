"""Whatever `show -o` writes reads back the same, and the user's text stays text."""

import csv
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import taktline
from taktline import examples

TRAPS = [
    "Total",
    "0",
    "-",
    "none",
    "1",
    "01",
    "1.0",
    "2",
    "1-2",
    "1.2",
    "1,2",
    "1 2",
    "1; 2",
    "a",
    "A",
    "time",
    "[1]",
]
TRAPS += [
    "=1+1",
    "'=1",
    "<r>x</r>",
    "_x000D_",
    "Takt",
    "x (s)",
    "a:b",
    '"',
    "#REF!",
    "n/a",
    "Öl",
    "sep=;",
    "{",
    "task",
]
NAMES = st.sampled_from(TRAPS) | st.text(st.characters(codec="utf-8"), min_size=1, max_size=5).map(
    str.strip
).filter(bool)
TIMES = st.sampled_from([0, 1, 2, 3, 1.125, 1.25, 1000, "47/3", 1e-7, 123456.789])
ENDINGS = [".xlsx", ".json", ""]


@st.composite
def plants(draw):
    def maybe(values):
        return draw(st.none() | values)

    def names(most):
        return draw(st.lists(NAMES, min_size=1, max_size=most, unique=True))

    tasks, products, stages = names(5), names(3), names(2)
    by_product = draw(st.booleans())
    return taktline.read(
        tasks=[
            {
                "task": name,
                "description": maybe(NAMES),
                **({f"product:{p}": draw(TIMES) for p in products} if by_product else {"time": draw(TIMES)}),
                "predecessors": draw(st.lists(st.sampled_from(tasks[:at]), max_size=2)) if at else [],
                "allowance": maybe(st.sampled_from(["150%", 0.1])),
                "rating": maybe(st.sampled_from(["400%", 0.9])),
                "station": maybe(NAMES),
                "equipment": draw(st.lists(NAMES, max_size=2)),
            }
            for at, name in enumerate(tasks)
        ],
        products=[
            {
                "product": name,
                "demand": maybe(st.integers(0, 3)),
                "colour": maybe(NAMES),
                "option:o": maybe(st.just("x")),
            }
            | {f"stage:{stage}": maybe(TIMES) for stage in stages}
            for name in products
        ],
        stages=[{"stage": name, "buffer": maybe(st.integers(0, 2))} for name in stages],
        settings={"cycle time": maybe(TIMES), "time unit": maybe(st.just("min"))},
    )


@settings(max_examples=80)
@given(plants())
def test_any_plant_reads_back_equal(tmp_path_factory, plant):
    folder = tmp_path_factory.mktemp("plant")
    for ending in ENDINGS:
        taktline.write(plant, folder / f"copy{ending}")
        assert taktline.read(folder / f"copy{ending}") == plant, ending
    alone = taktline.read(
        tasks=[{"task": task.id, "time": 1, "predecessors": task.predecessors} for task in plant.tasks]
    )
    taktline.write(alone, folder / "one.csv")
    assert taktline.read(folder / "one.csv") == alone


@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("name", examples.catalogue())
def test_an_example_reads_back_equal_and_without_warnings(tmp_path, name, ending):
    taktline.write(plant := taktline.example(name), tmp_path / f"copy{ending}")
    copy = taktline.read(tmp_path / f"copy{ending}")
    assert (copy, copy.warnings) == (plant, ())


def test_text_stays_text(cli):
    Path("line.csv").write_text("task,time,predecessors\n'=1+1,1,\n[red]x,2,\n\x1b[2J,3,\n")
    ran = cli("show", "line.csv", "-o", "copy.xlsx", "-o", "copy.csv")
    assert ("[red]x" in ran.out, "\x1b" in ran.out) == (True, False)
    cell = openpyxl.load_workbook("copy.xlsx")["tasks"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert list(csv.reader(Path("copy.csv").read_text().splitlines()))[1][0] == "'=1+1"


def test_the_input_is_never_overwritten(cli):
    Path("line.csv").write_text("time\n1\n")
    assert cli("show", "line.csv", "-o", "line.csv").status == 2
    assert Path("line.csv").read_text() == "time\n1\n"


def test_the_blank_workbook_can_be_filled_in(cli):
    assert cli("example", "blank").status == 0
    assert "no table with any rows" in cli("show", "blank.xlsx").err
    workbook = openpyxl.load_workbook("blank.xlsx")
    assert all(cell.comment.text for sheet in workbook for cell in sheet[1])
    assert '"L,R,E"' in [rule.formula1 for rule in workbook["tasks"].data_validations.dataValidation]
    workbook["tasks"].append(["007", "Load", None, None, 4.5])
    workbook.save("filled.xlsx")
    plant = taktline.read("filled.xlsx")
    assert ([(task.id, task.time) for task in plant.tasks], plant.warnings) == ([("007", 4.5)], ())


def test_a_balanced_workbook_can_be_edited_and_checked(cli):
    cli("example", "p19")
    assert cli("balance", "p19", "--objectives", "stations", "-o", "plan.xlsx").status == 0
    assert cli("check", "plan.xlsx").status == 0
    workbook = openpyxl.load_workbook("plan.xlsx")
    sheet = workbook["plan assignments"]
    station = [cell.value for cell in sheet[1]].index("station") + 1
    first = next(row for row in range(2, sheet.max_row + 1) if sheet.cell(row, station).value == 1)
    sheet.cell(first, station, 10)
    workbook.save("moved.xlsx")
    moved = cli("check", "moved.xlsx", "--json")
    assert (moved.status, any("10" in violation for violation in moved.json["violations"])) == (1, True)
    workbook = openpyxl.load_workbook("plan.xlsx")
    workbook["tasks"]["B2"] = "5,9"
    workbook.save("slower.xlsx")
    assert cli("check", "slower.xlsx").status == 1


MOMENTS = st.sampled_from([0, 90.5, 46461, 202703, "2027-03-01", "2027-04-03 00:00", "2027-03-01 06:30:15"])
SHARES = st.sampled_from([0.5, 1, "150%"])


@st.composite
def floors(draw):
    """Plants with the tables of a real day and of its people."""

    def maybe(values):
        return draw(st.none() | values)

    def names(most):
        return draw(st.lists(NAMES, min_size=1, max_size=most, unique=True))

    def any_of(names):
        return draw(st.sampled_from(names))

    tasks, products, stages, orders, people = names(2), names(2), names(2), names(3), names(2)
    tables = {
        "tasks": [{"task": name, "time": 1, "zone": maybe(NAMES), "predecessors": []} for name in tasks],
        "products": [
            {"product": p, "family": maybe(NAMES), "stock": maybe(st.integers(0, 2))} for p in products
        ],
        "stages": [
            {
                "stage": name,
                "changeover": maybe(TIMES),
                "scrap": maybe(st.just(0.05)),
                "availability": maybe(st.sampled_from([0.9, 1])),
            }
            for name in stages
        ],
        "orders": [
            {"order": name, "product": any_of(products), "quantity": maybe(st.integers(0, 1200))}
            | {"release": maybe(MOMENTS), "due": maybe(MOMENTS), "weight": maybe(TIMES), "after": orders[:at]}
            for at, name in enumerate(orders)
        ],
        "shifts": [
            {"shift": maybe(NAMES), "days": maybe(st.sampled_from(["Mon-Fri", "sa, 2027-03-07"]))}
            | {"from": "22:00", "to": "06:00", "breaks": maybe(st.just("23:50-00:10, 03:00-03:05"))}
        ],
        "changeovers": [
            {"stage": maybe(st.just(stages[0])), "from": maybe(st.just(products[0])), "to": name}
            | {"time": draw(TIMES | st.just("never"))}
            for name in products
        ],
        "routings": [{"product": p, "stage": s, "time": draw(TIMES)} for p in products for s in stages],
        "resources": [
            {"resource": name, "count": 2, "for": ["work", "repair"], "stages": stages} for name in people
        ],
        "stops": [
            {"machine": draw(NAMES), "from": draw(MOMENTS), "duration": draw(TIMES), "reason": maybe(NAMES)}
        ],
        "progress": [{"order": any_of(orders), "stage": any_of(stages), "done": 0}],
        "operators": [
            {"operator": p, "efficiency": maybe(SHARES), "present": draw(st.booleans())} for p in people
        ],
        "skills": [{"operator": name, "task": any_of(tasks), "efficiency": maybe(SHARES)} for name in people],
        "walks": [{"from": any_of(tasks), "to": any_of(tasks), "time": draw(TIMES), "return": maybe(TIMES)}],
    }
    alone = draw(st.sampled_from([name for name in tables if name != "routings"]))
    return taktline.read(**tables, settings={"begin": maybe(st.just("2027-03-01 06:00"))}), {
        alone: tables[alone]
    }


@settings(max_examples=60)
@given(floors())
def test_any_real_day_reads_back_equal(tmp_path_factory, drawn):
    folder, (plant, table) = tmp_path_factory.mktemp("plant"), drawn
    for ending in ENDINGS:
        taktline.write(plant, folder / f"copy{ending}")
        assert taktline.read(folder / f"copy{ending}") == plant, ending
    taktline.write(alone := taktline.read(**table), folder / "one.csv")
    assert taktline.read(folder / "one.csv") == alone
