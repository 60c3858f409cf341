"""The field's formats are told by their content, whatever the file's name."""

import pytest

import taktline
from taktline import InputError
from taktline.files.reading import Upload

ALB = "<number of tasks>\n2\n<cycle time>\n9\n<order strength>\n0,195\n<task times>\n1 4\n2 5\n"


def test_alb(text):
    plant = text(
        f"{ALB}<task directions>\n1 L\n2 E\n<precedence relations>\n1,2\n<end>".replace("\n", "\r\n")
    )
    assert [(t.id, t.time, t.side, t.predecessors) for t in plant.tasks] == [
        ("1", 4, "L", ()),
        ("2", 5, "E", ("1",)),
    ]
    assert (plant.setting("cycle time", int), plant.warnings) == (9, ())


def test_in2_stops_at_its_end_mark(text):
    plant = text("3\n4\n5\n6\n1,2\n-1,-1\ngelöscht: 2,3\x1a", encoding="cp850")
    assert [(task.time, task.predecessors) for task in plant.tasks] == [(4, ()), (5, ("1",)), (6, ())]


def test_csplib(text):
    plant = text("3 2 2\n1 2\n2 3\n0 2 1 0 \n1 1 0 1\n")
    assert [(p.id, p.demand, p.options) for p in plant.products] == [("0", 2, {"O1"}), ("1", 1, {"O2"})]
    assert [(rule.at_most, rule.out_of) for rule in plant.rules] == [(1, 2), (2, 3)]


def test_taillard_has_a_line_per_machine(text):
    plant = text("3 2 873654221 12 10\n 1  2  3\n 4  5  6\n")
    assert (plant.products[2].id, plant.products[2].times) == ("J3", {"M1": 3, "M2": 6})


def test_roadef(tmp_path):
    files = {
        "vehicles": "Date;SeqRank;Ident;Paint Color;HPRC1;\n1;1;007;3;1;\n2;1;008;4;0;\n",
        "ratios": "Ratio;Prio;Ident;\n1/3;1;HPRC1;\n",
        "optimization_objectives": "rank;objective name;\n2;paint_color_batches;\n1;high_priority_level;\n",
        "paint_batch_limit": "limitation;\n10;\n",
    }
    for name, content in files.items():
        (tmp_path / f"{name}.txt").write_text(content)
    plant = taktline.read(tmp_path)
    assert taktline.read([Upload(path.read_bytes(), path.name) for path in tmp_path.iterdir()]) == plant
    assert [(o.id, o.built, o.options) for o in plant.orders] == [
        ("007", True, {"HPRC1"}),
        ("008", False, set()),
    ]
    assert {row.name: row.value for row in plant.settings} == {
        "sequence.objectives": "rules, colour",
        "count": "excess",
        "batch limit": 10,
    }


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f"{ALB}<precedence relations>\n1,7\n", 'row 11: the link 1,7 names "7"'),
        (ALB.replace("2 5\n", ""), "2 tasks are stated, but 1"),
        ("3\n4\n5\n", "3 tasks are stated"),
        ("4 2 2\n1 2\n2 3\n0 2 1 0\n1 1 0 1\n", "4 cars in 2 classes are stated"),
        ("3 2\n1 2 3\n4 5\n", "row 3: there are 3 jobs"),
    ],
)
def test_a_broken_file(text, content, cause):
    with pytest.raises(InputError, match=cause):
        text(content)


def test_alb_keeps_its_stations_beside_its_cycle_time(text):
    plant = text(f"<number of stations>\n3\n{ALB}")
    assert (plant.setting("cycle time", int), plant.setting("stations", int)) == (9, 3)


@pytest.mark.parametrize(
    ("captions", "row"), [(("", ""), 4), (("number of jobs :\n", "processing times :\n"), 7)]
)
def test_taillard_with_several_instances(text, captions, row):
    with pytest.raises(InputError, match=f"row {row}: this Taillard file holds 3 instances"):
        text("{}3 2 873654221 12 10\n{}1 2 3\n4 5 6\n".format(*captions) * 3)
