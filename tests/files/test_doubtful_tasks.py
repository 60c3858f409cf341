"""A table that could be something else stays the tasks that release 1 read, unless that is plainly wrong."""

import pytest

import taktline
from taktline.files.reading import Upload
from taktline.plant.questions import AmbiguityError
from taktline.solving.loading import read_for

PARTS = "Part,Time\nDoor,5\nLid,7\nPanel,4\n"


def times(plant):
    return [task.time for task in plant.tasks]


@pytest.mark.parametrize(
    "header",
    [
        "Part,Time",
        "Article No,Duration",
        "Po,Ta",
        "Machine,Time",
        "Department,Time",
        "設備,Dakika",
        "Od,Effort",
    ],
)
def test_things_with_a_time_each(text, header):
    assert times(text(f"{header}\nDoor,5\nLid,7\nPanel,4\n")) == [5, 7, 4]


@pytest.mark.parametrize(
    "content",
    [
        "Cell,Time,Qty\nSaw,5,1\nDrill,7,2\nWash,4,1",
        "Op Code,Between failures,Time\nT1,9,5\nT2,8,7\nT3,9,4",
        "Workstation,Repair time,Time\nSaw,9,5\nDrill,8,7\nWash,9,4",
        "Work content,From date,Time\n1,2027-03-18,5\n2,2027-03-19,7\n3,2027-03-18,4",
        "Order,Secs,After\nSeat,5,\nAxle,7,Seat\nLamp,4,Axle",
        "Item id,Manual,Walk\nT1,4,1\nT2,5,2\nT3,3,1",
        "Work center name,How many,Obs 1,Obs 2,Obs 3\nSeat,1,4,5,6\nAxle,2,7,7,7\nLamp,1,3,4,5",
    ],
)
@pytest.mark.parametrize("beside", [[], [Upload(b"Measured in March\nby the night shift\n", "notes.csv")]])
def test_with_columns_that_other_tables_have(content, beside):
    assert times(taktline.read([Upload(content.encode(), "line.csv"), *beside])) == [5, 7, 4]


@pytest.mark.parametrize("header", ["Task no,Operator,Basic,Deluxe", "Part,Operator,Model A,Model B"])
def test_a_time_for_each_product(text, header):
    plant = text(f"{header}\nA,Ann,5,6\nB,Bob,7,8\nC,Ann,4,4\n")
    assert [list(task.times.values()) for task in plant.tasks] == [[5, 6], [7, 8], [4, 4]]


def test_links_outweigh_a_heading_that_names_machines(text):
    plant = text("Work center name,Model A,Model B,Predecessors\nT1,5,6,\nT2,7,8,T1\nT3,4,4,T1\n")
    assert [len(task.predecessors) for task in plant.tasks] == [0, 1, 1]


def test_times_that_are_named_after_the_products_of_another_table():
    tasks = Upload(b"Job id,Time Basic,Time Deluxe\nA,5,6\nB,7,8\nC,4,4\n", "line.csv")
    plant = taktline.read([tasks, Upload(b"Product,Demand\nBasic,4\nDeluxe,2\n", "demand.csv")])
    assert plant.tasks[0].times == {"Basic": 5, "Deluxe": 6}


def test_only_a_telling_name_makes_it_another_table(text):
    assert times(text(PARTS, "parts.csv")) == [5, 7, 4]
    assert len(text(PARTS, "products.csv").products) == 3
    assert len(text("Machine,Duration\nSaw,5\nDrill,7\nSaw,4\n", "downtime.csv").stops) == 3


def test_rows_given_in_python():
    assert times(taktline.read([{"Part": "Door", "Time": 5}, {"Part": "Lid", "Time": 7}])) == [5, 7]


@pytest.mark.parametrize(("key", "other", "products"), [("Part", "products", 3), ("Machine", "stages", 1)])
def test_a_warning_gives_the_flag_for_the_other_reading(text, key, other, products):
    content = PARTS.replace("Part", key)
    assert any(warning.endswith(f"--table {other}") for warning in text(content).warnings)
    plant = text(content, table=other)
    assert not plant.tasks
    assert len(plant.products) == products


def test_plain_tasks_get_no_such_warning(text):
    assert not any("--table" in warning for warning in text(PARTS.replace("Part", "Operation")).warnings)


def test_stations_are_simulated_as_a_balance():
    table = Upload(b"Part,Station,Time\nDoor,1,5\nLid,1,7\nPanel,2,4\n", "line.csv")
    assert times(read_for("simulate", table)) == [5, 7, 4]


def test_what_is_plainly_no_list_of_tasks(text):
    assert len(text("Part,Time,Due\nDoor,5,2027-03-15\nLid,7,2027-03-16\n").orders) == 2
    assert len(text("Machine,Time,Buffer\nSaw,5,2\nDrill,7,3\n").stages) == 2
    with pytest.raises(AmbiguityError):
        text("S/N,Basic,Deluxe\nDoor,5,6\nLid,7,8\nPanel,4,4\n")
