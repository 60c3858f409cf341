"""The other tables, and JSON, in the forms that people keep."""

import csv
import io
import json
import re
from fractions import Fraction

import pandas
import pytest

import taktline
from taktline import InputError, examples
from taktline.files.reading import Upload
from taktline.plant.questions import AmbiguityError

NAMES = list(examples.catalogue())


def folder(files, **answers):
    return taktline.read([Upload(text.encode(), f"{name}.csv") for name, text in files.items()], **answers)


def saved(rows, separator=",", encoding="utf-8", ending="\n"):
    csv.writer(text := io.StringIO(), delimiter=separator, lineterminator=ending).writerows(rows)
    return text.getvalue().encode(encoding)


def each(rows, change):
    return [rows[0], *([change(cell) for cell in row] for row in rows[1:])]


def german(cell):
    if re.fullmatch(r"\d+\.\d+", cell):
        return cell.replace(".", ",")
    return f"{int(cell):,}".replace(",", ".") if re.fullmatch(r"[1-9]\d{3,}", cell) else cell


WAYS = {
    "utf-16 with tabs": lambda rows: saved(rows, "\t", "utf-16", "\r\n"),
    "utf-16 unmarked": lambda rows: saved(rows, ",", "utf-16-le"),
    "marked, old Mac": lambda rows: saved(rows, ",", "utf-8-sig", "\r"),
    "german": lambda rows: saved([["Übersicht"], [], *each(rows, german)], ";", "cp1252"),
    "thousands": lambda rows: saved(
        each(rows, lambda c: f"{int(c):,}" if re.fullmatch(r"[1-9]\d{3,}", c) else c)
    ),
    "capitals": lambda rows: saved([[f" {cell.upper()} " for cell in rows[0]], *rows[1:]]),
    "titled": lambda rows: saved(
        [["Plant 4"], ["Exported", "2024-03-01"], [], *(["", *r] for row in rows for r in (row, []))]
    ),
    "reversed": lambda rows: saved([row[::-1] for row in rows]),
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("name", NAMES)
def test_an_example_saved_again_is_the_same_plant(name, way):
    files = {
        path.name: list(csv.reader(io.StringIO(path.read_text("utf-8"))))
        for path in examples.folder(name).glob("*.csv")
    }
    uploads = [Upload(WAYS[way](rows), file) for file, rows in files.items()]
    assert taktline.read(uploads) == taktline.example(name)


@pytest.mark.parametrize("name", NAMES)
def test_a_clean_example_has_no_warning(name):
    assert taktline.example(name).warnings == ()


def test_a_flow_line_in_german():
    plant = folder(
        {
            "Produkte": (
                "Wochenplan\n\nModell;Stückzahl;Farbe;Löten (min);prüfen (s);Summe\n"
                "A;1.200;Rot;1,5;30;2\nB;300;rot;-;45;1\nSumme;1.500;;;;\n"
            ),
            "Stufen": "Name;Anzahl Maschinen;Puffer;MTBF (h);MTTR (min)\nLöten;2;unbegrenzt;8;10\nPrüfen;1;4;;\n",
            "Einstellungen": "Zeiteinheit;Sekunden\nTaktzeit;1,5 min\nefficiency;85\n",
        }
    )
    assert [(p.id, p.demand, p.colour, p.times) for p in plant.products] == [
        ("A", 1200, "Rot", {"Löten": 90, "Prüfen": 30}),
        ("B", 300, "Rot", {"Prüfen": 45}),
    ]
    assert [(s.machines, s.buffer, s.mtbf, s.mttr) for s in plant.stages] == [
        (2, None, 28800, 600),
        (1, 4, None, None),
    ]
    assert (plant.time_unit, plant.setting("cycle time", Fraction), plant.efficiency) == (
        "s",
        90,
        Fraction("0.85"),
    )


def test_orders_and_rules_in_french():
    plant = folder(
        {
            "a": "Commande,Couleur,Toit,Clim\n007,bleu,oui,non\n008,vert,,X\n",
            "b": "Option,Au plus,Sur\ntoit,1,2\n",
        }
    )
    assert [(order.id, order.options) for order in plant.orders] == [("007", {"toit"}), ("008", {"Clim"})]
    assert (plant.rules[0].at_most, plant.rules[0].out_of) == (1, 2)


def test_names_from_other_tables_in_another_case():
    plant = folder(
        {
            "products": "product\nVan\n",
            "orders": "order,product\n1, van\n",
            "calendar": "day,hours\nMon,7:30\n",
        }
    )
    assert (plant.orders[0].product, plant.calendar[0].hours) == ("Van", Fraction("7.5"))


def test_a_stage_named_like_a_heading_stays_a_stage():
    plant = folder({"products": "product,Volume,Total\nA,3,4\n", "stages": "stage\nVolume\nTotal\n"})
    assert plant.products[0].times == {"Volume": 3, "Total": 4}


def test_a_transposed_product_table(text):
    plant = text("Product,A,B\nDemand,3,4\nCut,5,6\nWeld,7,\n", "products.csv")
    assert [product.times for product in plant.products] == [{"Cut": 5, "Weld": 7}, {"Cut": 6}]


def test_a_mistyped_time_does_not_cost_its_stage(text):
    with pytest.raises(InputError, match=r'row 4: .*"5x" is not a number'):
        text("product,Cut\nA,3\nB,4\nC,5x\n")


def test_a_point_among_semicolons_is_asked_about(text):
    with pytest.raises(AmbiguityError, match="--column decimal=comma"):
        text("stage;rate\nA;1.180\nB;810\n")
    assert text("stage,rate\nA,1.185\nB,810\n").stages[0].rate == Fraction("1.185")


def test_a_unit_needs_the_plants_unit():
    with pytest.raises(InputError, match="time unit"):
        folder({"products": "product,Cut\nA,3\n", "stages": "stage,mtbf (h),mttr (min)\nCut,8,5\n"})


def test_a_list_in_the_settings_is_no_number():
    plant = folder({"products": "product,Cut\n1,3\n2,4\n", "settings": 'setting,value\nsequence,"1,2"\n'})
    assert plant.settings[0].value == "1,2"


@pytest.mark.parametrize(
    "document",
    [
        {
            "cycle_time": 9,
            "tasks": [{"id": "a", "duration": 2}, {"id": "b", "duration": "3", "preds": ["A"]}],
        },
        {"line": {"Takt": 9, "operations": {"a": {"time": 2}, "b": {"time": 3, "after": "a"}}}},
        {
            "settings": {"cycleTime": 9},
            "tasks": {"task": ["a", "b"], "time": [2, 3]},
            "precedence": [["a", "b"]],
        },
        {
            "cycle time": "9",
            "tasks": [{"task": "a", "time": 2}, {"task": "b", "time": 3}],
            "edges": [{"from": "a", "to": "b"}],
        },
    ],
)
def test_json_in_other_shapes(text, document):
    plant = text(json.dumps(document))
    assert [(task.id, task.time, task.predecessors) for task in plant.tasks] == [
        ("a", 2, ()),
        ("b", 3, ("a",)),
    ]
    assert plant.setting("cycle time", Fraction) == 9


def test_data_frames_and_lists_of_dicts():
    frame = pandas.DataFrame({"Task No.": [1, 2], "Time (s)": [2.8, 3.2], "Predecessors": [None, 1]})
    plant = taktline.read(tasks=frame)
    assert plant == taktline.read(frame) == taktline.read(frame.to_dict("records"))
    assert (sum(task.time for task in plant.tasks), plant.tasks[1].predecessors) == (6, ("1",))


def test_a_total_in_a_data_frame_is_pointed_out():
    plant = taktline.read(pandas.DataFrame({"task": ["a", "b", "Total"], "time": [2, 3, 5]}))
    assert "looks like a total" in "".join(plant.warnings)


def test_a_folder_with_a_workbook_and_its_lock_file(tmp_path, xlsx):
    (tmp_path / "line.xlsx").write_bytes(xlsx({"Sheet1": [["Task", "Time"], [1, 5]]}))
    (tmp_path / "~$line.xlsx").write_bytes(b"\x03Ann" + b" " * 160)
    assert taktline.read(tmp_path).tasks[0].time == 5
    with pytest.raises(InputError, match="lock file"):
        taktline.read(tmp_path / "~$line.xlsx")


@pytest.mark.parametrize(
    ("page", "words"),
    [
        ("cp1252", "Gehäuse prüfen"),
        ("cp1252", "Poser l’écrou à 90°"),
        ("cp1252", "Fixação do eixo"),
        ("cp1250", "Założyć osłonę"),
        ("cp1254", "Kapağı sıkıştır"),
        ("cp1251", "Установить раму"),
        ("cp850", "Gehäuse prüfen"),
        ("cp932", "フレームを載せる"),
        ("gbk", "安装电机和外壳"),
        ("cp949", "프레임 장착"),
    ],
)
def test_a_code_page_is_told_by_its_words(text, page, words):
    plant = text(f"task,description,time\n1,{words},5\n", encoding=page)
    assert plant.tasks[0].description == words
    assert "--column encoding=" in plant.warnings[0]


def test_a_code_page_can_be_named(text):
    plant = text("task,description,time\n1,Βίδα,5\n", encoding="cp1253", column={"encoding": "cp1253"})
    assert (plant.tasks[0].description, plant.warnings) == ("Βίδα", ())
