"""Every day's export on top of the plant: `--with`, `--table`, and answers that are kept as settings."""

import datetime as dt
import json

import pytest

import taktline
from taktline import InputError
from taktline.plant.questions import AmbiguityError

LINE = {
    "products": [{"product": "Door", "stage:Cut": 5}, {"product": "Lid", "stage:Cut": 7}],
    "orders": [{"order": "old", "product": "Door"}],
    "settings": {"time unit": "min"},
}
EXPORT = "Job,Item,Boxes,Due\nW1,door,10,03/04/2027\nW2,Lid,20,05/04/2027\n"


def saved(path, content):
    path.write_text(content if isinstance(content, str) else json.dumps(content))
    return path


def test_its_tables_replace_the_plants_and_take_its_names_and_unit(tmp_path):
    orders = saved(tmp_path / "a.csv", "WO,Part,Pcs\nW1,door,10\nW2,Lid,20\n")
    stops = saved(
        tmp_path / "b.csv", "Equipment,Stopped at,Duration (h),Fault\nCut,2027-03-01 07:12,1.5,Jam\n"
    )
    for line in (saved(tmp_path / "line.json", LINE), taktline.read(LINE)):
        plant = taktline.read(line, with_=[orders, stops])
        assert [(order.id, order.product) for order in plant.orders] == [("W1", "Door"), ("W2", "Lid")]
        assert (plant.stops[0].stage, plant.stops[0].duration, plant.time_unit) == ("Cut", 90, "min")
        assert len(plant.products) == 2


def test_answers_kept_as_settings_need_no_flags(tmp_path):
    export = saved(tmp_path / "export.csv", EXPORT)
    with pytest.raises(AmbiguityError):
        taktline.read(LINE, with_=export)
    kept = {"table": "orders", "column": "quantity=Boxes, dates=day-first", "sheet": "Monday"}
    line = taktline.read(LINE | {"settings": LINE["settings"] | kept})
    taktline.write(line, tmp_path / "line.xlsx")
    assert taktline.read(tmp_path / "line.xlsx") == line
    first = taktline.read(tmp_path / "line.xlsx", with_=export).orders[0]
    assert (first.quantity, first.due) == (10, dt.date(2027, 4, 3))
    first = taktline.read(tmp_path / "line.xlsx", with_=export, column={"dates": "month-first"}).orders[0]
    assert first.due == dt.date(2027, 3, 4)


def test_they_hold_for_their_own_workbook_too(book):
    settings = [["setting", "value"], ["column", "time=TA"], ["column", "clock=hours"], ["sheet", "B"]]
    study = [["task", "SAM", "TA"], ["a", 1, 5], ["b", 2, 7]]
    plant = book({"A": study[:2], "B": study, "settings": settings})
    assert [task.time for task in plant.tasks] == [5, 7]


def test_a_question_about_an_added_file_names_it(tmp_path):
    log = saved(tmp_path / "log.csv", "Machine,Start,End\nCut,2027-03-01 07:12,2027-03-01 07:30\n")
    with pytest.raises(AmbiguityError, match="--table log=stops"):
        taktline.read(LINE, with_=log)
    assert len(taktline.read(LINE, with_=log, table="log=stops").stops) == 1
    assert len(taktline.read(LINE, with_=log, table="outages").outages) == 1


@pytest.mark.parametrize(
    ("table", "cause"), [("order", 'Did you mean "orders"'), ("Other=orders", "no sheet or file")]
)
def test_a_wrong_table_is_refused(text, table, cause):
    with pytest.raises(InputError, match=cause):
        text("WO,Part,Pcs\nW1,Door,10\n", table=table)


def test_two_units_of_time_are_refused():
    with pytest.raises(InputError, match="its times are in h, and the plant's in min"):
        taktline.read(LINE, with_=[{"stages": [{"stage": "Cut"}], "settings": {"time unit": "h"}}])


def test_the_flags_on_the_command_line(tmp_path, cli):
    line, export = saved(tmp_path / "line.json", LINE), saved(tmp_path / "export.csv", EXPORT)
    flags = [
        "--with",
        str(export),
        "--table",
        "orders",
        "--column",
        "quantity=Boxes",
        "--column",
        "dates=day-first",
    ]
    shown = cli("show", line, *flags).out
    assert "2 orders for 30 units of 2 products, due Sat 3 Apr 2027 to Mon 5 Apr 2027." in shown
    assert "Work: 3 h 10 min at 1 stage." in shown
    assert "taken for an order book, as you said" in shown
