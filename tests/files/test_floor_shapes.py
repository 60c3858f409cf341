"""Order books, routings, matrices and logs under other headings, and what is asked rather than guessed."""

import datetime as dt
from fractions import Fraction

import pytest

import taktline
from taktline import InputError
from taktline.files.reading import Upload
from taktline.plant.questions import AmbiguityError
from taktline.solving.loading import read_for


def folder(**files):
    return [Upload(content.encode(), f"{name}.csv") for name, content in files.items()]


@pytest.mark.parametrize(
    "header",
    [
        "Order,Material,Target quantity,Basic start date,Basic finish date",
        "AUFNR,MATNR,GAMNG,GSTRP,GLTRP",
        "Reference,Product,Quantity To Produce,Scheduled Date,Deadline",
        "ID,Item To Manufacture,Qty To Manufacture,Planned Start Date,Expected Delivery Date",
        "No.,Source No.,Quantity,Starting Date,Due Date",
        "Auftrag,Artikel,Menge,Freigabe,Liefertermin",
        "OF,Référence,Qté,Lancement,Échéance",
        "Pedido,Producto,Cantidad,Lanzamiento,Fecha de entrega",
        "Ordem,Produto,Qtd,Liberação,Prazo",
        "Commessa,Articolo,Quantità,Rilascio,Scadenza",
        "İş Emri,Ürün,Miktar,Başlangıç,Teslim Tarihi",
        "Zlecenie,Wyrób,Ilość,Data zwolnienia,Termin",
        "Заказ,Изделие,Кол-во,Запуск,Срок",
        "工单,物料,数量,下达日期,交期",
        "製番,品番,個数,投入日,納期",
        "작업지시,품번,수량,투입일,납기",
    ],
)
def test_an_order_book(text, header):
    plant = text(f"{header}\nW1,Door,10,2027-03-01,2027-03-15\nW2,Lid,20,2027-03-02,2027-03-16\n")
    first = plant.orders[0]
    assert (first.id, first.product, first.quantity) == ("W1", "Door", 10)
    assert (first.release, first.due, plant.warnings) == (dt.date(2027, 3, 1), dt.date(2027, 3, 15), ())


@pytest.mark.parametrize(
    ("content", "question"),
    [
        ("Order,Item,Boxes,Due\n1,A,10,2027-03-15\n2,B,20,2027-03-16\n", "quantity=Boxes"),
        ("Order,Item,Qty,ETA\n1,A,10,2027-03-15\n2,B,20,2027-03-16\n", "due=ETA"),
        ("Tilaus,Tuote,Määrä,Toimitus\nT-1,Ovi,10,15.3.2027\nT-2,Kansi,20,16.3.2027\n", "--table orders"),
        ("Machine,Start,End\nSaw,2027-03-01 07:12,2027-03-01 07:30\n", "--table stops"),
        ("Parent,Component,Qty\nBike,Wheel,2\nBike,Frame,1\n", "does not settle"),
        ("Shift,From,To,Break (min)\nEarly,06:00,14:00,30\n", "break=middle"),
        ("Job,M1,M2,Boxes\nA,5,6,10\nB,3,4,20\n", "quantity=Boxes"),
    ],
)
def test_what_could_change_the_plan_is_asked(text, content, question):
    with pytest.raises(AmbiguityError, match=question):
        text(content)


@pytest.mark.parametrize(
    ("content", "stages"),
    [
        (
            "Board,Batch size,Printer,Placer 1,Oven\nB1,20,12,30,15\nB2,10,11,35,15\n",
            ["Printer", "Placer 1", "Oven"],
        ),
        ("Job,Due,p1,p2\n1,20,3,4\n2,30,4,5\n", ["p1", "p2"]),
        ("Operation,Job 1,Job 2\nCutting,3,4\nWelding,4,5\n", ["Cutting", "Welding"]),
        ("Stage,P1,P2\nCutting,3,4\nWelding,4,5\n", ["Cutting", "Welding"]),
        ("J1,5,3\nJ2,4,6\nJ3,7,2\n", ["M1", "M2"]),
        ("product,Cut,Weld,Mon,Tue,Wed\nA,1,2,5,5,5\nB,3,4,5,5,5\n", ["Cut", "Weld"]),
        ("Part,Qty,Cut,Weld,Unit cost,Weight (kg)\nA,9,1,2,5,5\nB,8,3,4,5,5\n", ["Cut", "Weld"]),
    ],
)
def test_which_columns_are_stages(text, content, stages):
    assert [stage.id for stage in text(content).stages] == stages


def test_a_blank_quantity_is_told(text):
    assert "count as one unit" in text("WO,Part,Pcs\nW1,Door,\nW2,Lid,5\n").warnings[0]


def test_a_table_with_no_column_of_its_kind_is_refused(text):
    with pytest.raises(InputError, match="the stops need a column"):
        text("L1,20,7\nL1,10,40\nL2,10,30\n", table="stops")


def test_a_column_can_be_left_out(text):
    plant = text("Order,Item,Boxes,Due\n1,A,10,2027-03-15\n", column={"ignore": "Boxes"})
    assert plant.orders[0].quantity is None


def test_the_verb_settles_a_close_case():
    table = folder(line="Part,Time\nDoor,5\nLid,7\n")
    assert len(read_for("show", table).tasks) == 2
    assert len(read_for("schedule", table).products) == 2
    assert len(read_for("balance", table).tasks) == 2


def test_an_order_book_is_never_balanced():
    with pytest.raises(InputError, match="tasks"):
        taktline.balance(folder(export="WO,Part,Pcs\n1,A,10\n2,B,20\n"), cycle_time=30)


def test_sheets_are_joined_by_id_and_the_routings_give_the_flow():
    plant = taktline.read(
        folder(
            Machines="Machine ID,How many\nM2,1\nM1,2\n",
            Jobs="Job ID,Product,Quantity\nJ1,Door,5\nJ2,Lid,4\n",
            Operations="Job ID,Sequence,Machine ID,Processing Time\nJ1,2,M2,6\nJ1,1,M1,5\nJ2,1,M1,3\nJ2,2,M2,2\n",
        )
    )
    assert [(stage.id, stage.machines) for stage in plant.stages] == [("M1", 2), ("M2", 1)]
    assert [(order.product, order.family, order.units) for order in plant.orders] == [
        ("J1", "Door", 5),
        ("J2", "Lid", 4),
    ]


def test_a_step_with_several_machines_is_a_stage(text):
    plant = text("Part,Operation,Machine,Time\nA,Cut,Saw 1,3\nA,Cut,Saw 2,4\nA,Weld,Robot,5\nB,Cut,Saw 1,2\n")
    assert [(row.id, row.stage) for row in plant.machines] == [
        ("Saw 1", "Cut"),
        ("Saw 2", "Cut"),
        ("Robot", "Weld"),
    ]


@pytest.mark.parametrize(
    "rows", ["1,1,A,3\n1,2,B,4\n2,1,B,3\n2,2,A,5\n", "1,1,A,3\n1,2,B,4\n1,3,A,3\n2,1,A,5\n"]
)
def test_a_job_shop(text, rows):
    with pytest.raises(InputError, match="this is a job shop"):
        text(f"job,operation,machine,duration\n{rows}")


def test_a_matrix_for_each_line(book, text):
    def changeovers(plant):
        return {(row.stage, row.before, row.after): row.time for row in plant.changeovers}

    wanted = {("L1", "A", "B"): 5, ("L1", "B", "A"): 7, ("L2", "A", "B"): 6, ("L2", "B", "A"): "never"}
    assert changeovers(text("L1\n,A,B\nA,0,5\nB,7,0\n\nL2\n,A,B\nA,-,6\nB,nie,-\n")) == wanted
    sheets = {
        "Setup L1": [["", "A", "B"], ["A", 0, 5], ["B", 7, 0]],
        "Setup L2": [["to \\ from", "a", "b"], ["A", "", "never"], ["B", 6, ""]],
    }
    assert changeovers(book(sheets)) == wanted


def test_a_rule_makes_an_option_of_a_text_columns_value():
    rules = "option,at most,out of\nEngine = V6,1,2\n"
    plant = taktline.read(folder(orders="order,Engine\n1,V6\n2,V4\n3,v6\n", rules=rules))
    assert [set(order.options) for order in plant.orders] == [{"Engine = V6"}, set(), {"Engine = V6"}]
    assert not plant.warnings


def test_skills_name_tasks_by_their_descriptions(book):
    bulletin = [["No", "Operation", "SAM"], [1, "Join shoulder", 0.6], [2, "Set collar", 1.2]]
    plant = book(
        {"A": bulletin, "B": [["Worker", "Join shoulder", "Set collar"], ["Ann", 90, ""], ["Bo", 0, 75]]}
    )
    assert [(row.operator, row.task, row.efficiency) for row in plant.skills] == [
        ("Ann", "1", Fraction("0.9")),
        ("Bo", "2", Fraction("0.75")),
    ]


def test_a_message_lists_every_column(text):
    headings = [f"Field {letter}" for letter in "ABCDEFGHIJKLMNOP"]
    with pytest.raises(InputError, match=r'the stages need a column "stage".*"Field O" and "Field P"'):
        text(",".join(headings) + "\n" + ",".join("x" * 16) + "\n", table="stages")
