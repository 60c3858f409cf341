import openpyxl

import taktline
from taktline.report.design import content
from tests.line_design.plants import pinned

QUICK = {"threads": 1, "iterations": 12}


def test_the_page_has_loads_space_three_runs_and_the_usual_way():
    result = taktline.design(taktline.example("pump-line"), **QUICK)
    sections = {section.title: section for section in content.sections(result)}
    loads = sections["Load by product"].chart["data"]
    assert [sum(trace["y"][at] for trace in loads) for at in range(4)] == [
        row["load"] for row in result.measures["stages"]
    ]
    assert sections["Space"].chart["data"][0]["y"] == [9, 12, 8, 9]
    bars = [trace for trace in sections["Gantt chart"].chart["data"] if trace["name"] != "blocked"]
    assert sum(len(trace["x"]) for trace in bars) == 3 * 4 * 4
    assert sections["Other ways"].table.rows[1][1] == result.measures["usual_period"]


def test_separate_lines_are_compared_and_every_file_is_written(tmp_path):
    result = taktline.design(pinned({"<b>A": (3, 7), "=B": (7, 6), "C": (5, 3)}, [2, 2]), **QUICK)
    for suffix in ("html", "xlsx", "csv"):
        result.save(tmp_path / f"design.{suffix}")
    page = (tmp_path / "design.html").read_text(encoding="utf-8")
    assert "Splitting the machines into 2 lines" in page
    assert "<b>A" not in page
    book = openpyxl.load_workbook(tmp_path / "design.xlsx")
    assert all(cell.data_type != "f" for sheet in book for row in sheet.iter_rows() for cell in row)
    assert len((tmp_path / "design.csv").read_text(encoding="utf-8-sig").splitlines()) == 7
