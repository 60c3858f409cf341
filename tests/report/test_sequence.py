import csv
import json

import taktline
from taktline.report.sequence import content

ROOF = "<b>roof</b>"
DAY = {
    "orders": [
        {"order": "old", "colour": "red", "built": "yes", f"option:{ROOF}": "x"},
        *(
            {"order": f"00{n}", "colour": "red" if n < 3 else "<i>", f"option:{ROOF}": n in (1, 4, 5)}
            for n in range(1, 7)
        ),
    ],
    "rules": [{"option": ROOF, "at most": 1, "out of": 2}],
}


def sections(result):
    return {section.title: section for section in content.sections(result)}


def test_the_strip_marks_the_broken_windows():
    """The built unit at 0 clashes with position 1, and 4 with 5."""
    strip = sections(taktline.check(DAY))["The sequence"].chart
    [broken] = [trace for trace in strip["data"] if trace.get("name") == "broken"]
    assert broken["x"] == [-0.5, 1.5, None, 3.5, 5.5, None]
    assert "<b>" not in json.dumps(strip)
    assert "<i>" not in json.dumps(strip)


def test_the_headline_and_the_rules_table_give_the_costs():
    result = taktline.check(DAY)
    assert (
        content.summary(result).headline
        == "6 units in launch order: spacing rules broken 2 times, 1 colour change."
    )
    assert sections(result)["Spacing rules"].table.rows == [[ROOF, 1, 2, 1, 3, 3, 2, 0]]


def test_output_is_drawn_against_the_ideal():
    made, ideal, *_ = sections(taktline.check(DAY))["Output against the ideal"].chart["data"]
    assert (made["x"], made["y"]) == ([0, 1, 4, 5, 6], [0, 1, 2, 3, 3])
    assert (ideal["x"], ideal["y"]) == ([0, 6], [0, 3])


def test_every_form_is_written(tmp_path):
    result = taktline.check(DAY)
    for suffix in ("html", "xlsx", "csv"):
        result.save(tmp_path / f"day.{suffix}")
    assert "Launch list" in (tmp_path / "day.html").read_text(encoding="utf-8")
    with (tmp_path / "day.csv").open(encoding="utf-8-sig") as file:
        assert [row["order"] for row in csv.DictReader(file)] == [f"00{n}" for n in range(1, 7)]


def test_overload_is_shown_by_station():
    products = [{"product": "A", "demand": 2, "stage:Trim": 12, "stage:Final": 8}]
    result = taktline.sequence({"products": products}, cycle_time=10, station_length=13, method="edd")
    assert sections(result)["Overload by station"].table.rows == [["Trim", 12, 12, 1], ["Final", 8, 8, 0]]
