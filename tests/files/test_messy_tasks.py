"""Task tables in the forms that people keep. Most are the same line: 10, 20, 30 and 40, with a diamond of links."""

import datetime
from fractions import Fraction

import pytest

from taktline import InputError
from taktline.plant.questions import AmbiguityError

DIAMOND = [(10, []), (20, [1]), (30, [1]), (40, [2, 3])]
BODY = '1,10,\n2,20,1\n3,30,1\n4,40,"2,3"\n'
NAMED = '1,Load frame,10,\n2,Fit axle,20,1\n3,Fit guard,30,1\n4,Run test,40,"2,3"\n'
HEAD = "No.,Description,Time,Predecessors\n"
TIMES = [["Task", "Time"], [1, 10], [2, 20], [3, 30], [4, 40]]


def line(plant):
    """Each task's time, and the rows of its predecessors."""
    row = {task.id: number for number, task in enumerate(plant.tasks, 1)}
    return [(task.time_for(None), sorted(row[name] for name in task.predecessors)) for task in plant.tasks]


def times(plant):
    return [task.time_for(None) for task in plant.tasks]


def answered(read, *given):
    """The plant under each choice of the question that reading asks."""
    with pytest.raises(AmbiguityError) as asked:
        read(*given)
    return [read(*given, sheet=choice.sheet, column=choice.column) for choice in asked.value.choices]


@pytest.mark.parametrize(
    "header",
    [
        " TASK , Time ,PREDECESSORS",
        "task_ID,durationSec,preds",
        "op_code,sam,pred",
        "TOTAL Order,mean,precedence_relations",
        "Lfd. Nr.,Dauer [s],Vorgaenger",
        "N°,Durée (min),Antériorités",
        "POSTE,Temps/pcs,Predecesseurs",
        "Tarea,Tiempo (seg),Predecesoras",
        "Ordem,Tempo (minutos),Predecessoras",
        "Attività,Durata,Precedenze",
        "is_elemani,is_suresi,onculler",
        "İŞ ELEMANI,İŞLEM SÜRESİ,ÖNCÜL",
        "Lp.,Czas [s],Poprzedniki",
        '№,"Время, с",Предшественники',
        "任务编号,任务时间（秒）,紧前任务",
        "作業番号,作業時間(分),先行作業",
        "요소작업,작업시간(분),선행작업",
        'Element #,"Assembly\ntime per unit",Must be preceded by',
        "Uppgift,Tid,Föregångare",
    ],
)
def test_headings(text, header):
    assert line(text(f"{header}\n{BODY}")) == DIAMOND


@pytest.mark.parametrize(
    "content",
    [
        BODY,
        f"Time study, line 3\nDate,2024-03-01,Time,10:30\n\ntask,time,predecessors\n{BODY}",
        f"Product,X200\nOperator,Station,Time\nAnn,1,55\nBo,2,45\n\n{HEAD}{NAMED}",
        f"{HEAD}{NAMED},Total,100,\n",
        f"{HEAD}{NAMED},,100,\n",
        f"{HEAD}{NAMED}Summe,,100,\n",
        f"{HEAD}{NAMED}Total,,95,\n",
        f"{HEAD}Line 3,,100,\n{NAMED}",
        (
            f"{HEAD}{NAMED}5,,,\n6,,,\n\n,Total work content,100,\n"
            ",Average,25,\n,Operators needed,3,\nChecked by the foreman\n"
        ),
        (
            f"{HEAD},FRONT,,\n1,a b,10,\n2,c d,20,1\n,Subtotal,30,\n"
            f'{HEAD},REAR,,\n3,e f,30,1\n4,g h,40,"2,3"\n,Rear total,70,\n'
        ),
        f"task,time,predecessors\n,(s),\n{BODY}",
        f"task,time,predecessors\ntext,s,list\n{BODY}",
        f"Task,Time,Immediate\nNo.,(s),predecessors\n{BODY}",
        f",Figures,Links\ntask,time,predecessors\n{BODY}",
        'No,Time,,Predecessors\n,Value,Waste,\n1,8,2,\n2,20,,1\n3,25,5,1\n4,39,1,"2,3"\n',
        '№,Время,,Предшественники\n,Польза,Потери,\n1,8,2,\n2,20,0,1\n3,25,5,1\n4,39,1,"2,3"\n',
        'Task,1,2,3,4\nTime,10,20,30,40\nPredecessors,,1,1,"2,3"\n',
        (
            "Task,1,2,3,4,5,6\nDuration,10,20,30,40,,\n1,0,1,1,0,0,0\n"
            "2,0,0,0,1,0,0\n3,0,0,0,1,0,0\n4,0,0,0,0,0,0\n5,0,0,0,0,0,0\n"
        ),
        "Task,Time,A,B,C,D\nA,10,,,,\nB,20,x,,,\nC,30,x,,,\nD,40,,x,x,\n",
        "Task,Time,,From,To\n1,10,,1,2\n2,20,,1,3\n3,30,,2,4\n4,40,,3,4\n",
        "Task,Time\n1,10\n2,20\n3,30\n4,40\n\nFrom,To\n1,2\n1,3\n2,4\n3,4\n",
        "Task,Time,Pred 1,Pred 2\n1,10,,\n2,20,1,\n3,30,1,\n4,40,2,3\n",
        "task,time,predecessors\n1,10,\n2,20,1\n3,30,1\n4,40,2,3\n",
        "No.,Task,Time,Predecessors\n" + NAMED,
        (
            "Operation,Time,After\nLoad frame,10,\nFit axle,20,load frame\n"
            'Fit guard,30,Load frame\nRun test,40,"Fit axle, Fit guard"\n'
        ),
        f'{HEAD}1,Load,10,\n2,"Fit, axle",20,Load\n3,Fit guard,30,load\n4,Test,40,2; Fit guard\n',
        'Step,Time,Predecessors\nLoad frame,10,\nFit axle,20,1\nFit guard,30,1\nRun test,40,"2,3"\n',
        "task,time,predecessors\n1.0,10,\n2.0,20,1.0\n3.0,30,1\n4.0,40,2 3\n",
        "task,time,predecessors\nOP01,10,n/a\nOP02,20,op1\nOP03,30, op 01\nOP04,40,OP02-03\n",
        "task,time,predecessors\n&a,10,—\nb/1,20,&a\nc/2,30,&A\nd,40,b/1 c/2\n",
        f"{HEAD}1,Frame,30,\n1.1,Load it,10,\n1.2,Fit it,20,1.1\n"
        '2,Rest,70,\n2.1,Guard it,30,1.1\n2.2,Test it,40,"1.2, 2.1"\n',
        "```csv\ntask,time,predecessors\n" + BODY + "```\n",
        (
            "| task | time | predecessors |\n|---|---:|---|\n| 1 | 10 | |\n"
            "| 2 | 20 | 1 |\n| 3 | 30 | 1 |\n| 4 | 40 | 2, 3 |\n"
        ),
        "task time predecessors\n1 10 -\n2 20 1\n3 30 1\n4 40 2,3\n",
        "sep=;\r\ntask;time;predecessors\r1;10;\r\n2;20;1\n3;30;1\n4;40;2,3",
        'task, time, predecessors\n1, 10, \n2, 20, 1\n3, 30, 1\n4, 40, "2,3"\n',
    ],
)
def test_layouts(text, content):
    assert line(text(content)) == DIAMOND


@pytest.mark.parametrize(
    "cell",
    [
        "2,3",
        "2 , 3",
        "2;3",
        "2 3",
        "[2, 3]",
        "['2', '3']",
        "(2,3)",
        "2/3",
        "2 & 3",
        "2+3",
        "2 and 3",
        "2-3",
        "2..3",
        "2 to 3",
        "2\n3",
        "２，３",
        "2、3",
        "2.3",
        "2FS,3FS",
        "02-Mar",
        "2025-03-02",
        2.3,
        datetime.date(2025, 2, 3),
    ],
)
def test_notations_for_two_predecessors(book, cell):
    rows = [["Task", "Time", "Predecessors"], [1, 10, 0], [2, 20, 1], [3, 30, "1"], [4, 40, cell]]
    assert line(book({"Sheet1": rows})) == DIAMOND


def chain(size, last):
    return {"Sheet1": [["task", "time", "predecessors"], *([n, 1] for n in range(1, size)), [size, 1, last]]}


def test_lists_that_a_spreadsheet_changed(book):
    assert book(chain(104, 101102)).tasks[-1].predecessors == ("101", "102")
    assert book(chain(5, datetime.date(2003, 2, 1))).tasks[-1].predecessors == ("1", "2", "3")
    assert book(chain(5, "1-4")).tasks[-1].predecessors == ("1", "2", "3", "4")
    assert [p.tasks[-1].predecessors for p in answered(book, chain(12, 2.1))] == [("2", "1"), ("2", "10")]
    ranged = answered(book, chain(6, datetime.date(2025, 4, 2)))
    assert [plant.tasks[-1].predecessors for plant in ranged] == [("2", "4"), ("2", "3", "4")]


def test_an_id_that_looks_like_a_notation_is_that_id(text):
    plant = text("task,time,predecessors\n0,1,\n2,1,0\n3,1,\n2.3,1,\n2-3,1,2.3\nnone,1,2-3\nx,1,none\n")
    assert [task.predecessors for task in plant.tasks] == [(), ("0",), (), (), ("2.3",), ("2-3",), ("none",)]


def test_two_ids_with_a_space_are_not_one_longer_id(text):
    plant = text('task,time,predecessors\n1,1,\n2,1,\n12,1,\n13,1,1 2\n14,1,"1,2"\n')
    assert plant.tasks[3].predecessors == plant.tasks[4].predecessors == ("1", "2")


@pytest.mark.parametrize(
    "links",
    [
        [[1, 2], [1, 3], [2, 4], [3, 4]],
        [["Oncelik"], ["1,2"], ["1,3"], ["2,4"], ["3,4"]],
        [[1.2], [1.3], [2.4], [3.4]],
        [["AND"], ["1.2 1"], ["1.3 1"], ["2.4 1"], ["3.4 1"]],
        [["1 -> 2"], ["1 -> 3"], ["2 -> 4"], ["3 -> 4"]],
        [["Successor", "Predecessor"], [2, 1], [3, 1], [4, 2], [4, 3]],
        [["Task", "Predecessor"], [2, 1], [3, 1], [4, 2], [4, 3]],
        [["Task", "Successors"], [1, "2 3"], [2, 4], [3, 4], [4]],
        [["Predecessors"], ["-"], [1], [1], ["2 3"]],
        [["Task", 1, 2, 3, 4], [1, 0, 1, 1, 0], [2, 0, 0, 0, 1], [3, 0, 0, 0, 1], [4, 0, 0, 0, 0]],
        [["Who waits for whom"], [], [None, 1, 2, 3, 4], [1], [2, "x"], [3, "x"], [4, None, "x", "x"]],
        [[0, 1, 1, 0], [0, 0, 0, 1], [0, 0, 0, 1], [0, 0, 0, 0]],
    ],
)
def test_links_on_another_sheet(book, links):
    assert line(book({"Times": TIMES, "Sheet2": links})) == DIAMOND


def test_a_matrix_that_is_not_triangular_is_asked_about(book):
    matrix = [[None, 1, 2, 3, 4], [1, 0, 1, 0, 0], [2, 0, 0, 0, 0], [3, 0, 1, 0, 0], [4, 0, 0, 0, 0]]
    by_row, by_column = answered(book, {"Times": TIMES, "Links": matrix})
    assert (by_row.tasks[1].predecessors, by_column.tasks[2].predecessors) == (("1", "3"), ("2",))


def test_a_pair_that_names_no_task_is_refused(book):
    with pytest.raises(InputError, match=r'sheet "Links", row 4: .* names "9"'):
        book({"Times": TIMES, "Links": [["From", "To"], [1, 2], [2, 3], [3, 9]]})


def test_a_mark_for_no_task_is_refused(book):
    matrix = [[None, 1, 2, 3, 9], [1, 0, 1, 0, 0], [2, 0, 0, 1, 0], [3, 0, 0, 0, 1]]
    with pytest.raises(InputError, match='names "9"'):
        book({"Times": TIMES, "Links": matrix})


def test_sheets_are_joined_by_name(book):
    names = [["Task", "Description", "Predecessors"], ["a", "Load"], ["b", "Fit", "a"]]
    plant = book({"List": names, "Study": [["Task", "Obs 1", "Obs 2"], ["B", 19, 21], ["A", 9, 11]]})
    assert [(t.description, t.time, t.predecessors) for t in plant.tasks] == [
        ("Fit", 20, ("A",)),
        ("Load", 10, ()),
    ]


def test_a_side_sheet_of_readings_or_a_summary_is_no_rival(book):
    readings = [["Task", "Obs 1", "Obs 2"], [1, 9, 12], [2, 19, 22]]
    assert times(
        book({"Raw": readings, "Line": TIMES, "Loads": [["Station", "Time"], [1, 60], [2, 40]]})
    ) == [10, 20, 30, 40]


def test_hidden_data_behind_an_empty_form(book):
    plant = book(
        {"Form": [["Task", "Time"], [1], [2], [3]], "Data": TIMES}, lambda b: b.worksheets()[1].hide()
    )
    assert times(plant) == [10, 20, 30, 40]
    assert "hidden" in "".join(plant.warnings)


@pytest.mark.parametrize(
    ("cells", "expected", "unit"),
    [
        (["4,2", "12"], ["4.2", 12], None),
        (["1.234,5", "1.250"], ["1234.5", 1250], None),
        (["1,234.5", "1,250"], ["1234.5", 1250], None),
        (["0,125", "1,250"], ["0.125", "1.25"], None),
        (["1 234,5", "1'250"], ["1234.5", 1250], None),
        (["45 s", "1,5 min"], [45, 90], "s"),
        (["1 min 30 s", "1'05\""], [90, 65], "s"),
        (["1:30", "0:01:05.5"], [90, "65.5"], "s"),
        (["2 min", "３分"], [2, 3], "min"),
        (["41; 42; 46", "7"], [43, 7], None),
        ([datetime.time(0, 1, 30), datetime.time(0, 0, 2, 500000)], [90, "2.5"], "s"),
    ],
)
def test_times(book, cells, expected, unit):
    plant = book({"Sheet1": [["Task", "Time"], *enumerate(cells, 1)]})
    assert (times(plant), plant.time_unit) == (list(map(Fraction, expected)), unit)


@pytest.mark.parametrize(
    ("cells", "readings"),
    [
        (["1,250", "2,500"], [[1250, 2500], [1.25, 2.5]]),
        ([datetime.time(1, 30), datetime.time(0, 45)], [[90, 45], [5400, 2700]]),
        (["10-12", 5], [[11, 5], [12, 5]]),
    ],
)
def test_times_that_read_two_ways(book, cells, readings):
    assert [
        times(plant) for plant in answered(book, {"Sheet1": [["Task", "Time"], *enumerate(cells, 1)]})
    ] == readings


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Task,Obs 1,Obs 2,Obs 3\nA,10,11,11\nB,20,,22\n", [Fraction(32, 3), 21]),
        ("Task,Readings (s),,\n,1,2,3\nA,10,11,12\nB,20,21,22\n", [11, 21]),
        ("Task,1,2,3,Average\nA,10,11,12,11\nB,20,21,22,21\n", [11, 21]),
        ("Task,Time,Rating,Allowance\nA,100,90,10\nB,100,0.9,0.1\nC,100,90%,10 %\n", [99, 99, 99]),
        (
            "Task,Observed time,Rating (%),Allowance (%),Standard time\nA,10,90,10,9.9\nB,20,100,10,22\n",
            [Fraction("9.9"), 22],
        ),
        ("Station,Time,Category\n1,10,VA\n2,20,NVA\n,30,\n", [10, 20]),
        ("Operation,Time\nCut,4\nSew,5\nTotal,9\nOperators,12\nTarget per hour,300\n", [4, 5]),
        ("Task,Time\nA,10\nB,20\nC,5\nLine,35\n", [10, 20, 5]),
        ("Task,Time 1,Time 2\nA,4,6\nB,9,9\n", [5, 9]),
        ("Task,SMV,Rating\nA,10,90\nB,20,80\n", [10, 20]),
        ("Task,Time (min),Time (s)\nA,0.7,42\nB,0.58,35\n", [42, 35]),
        ("Task,Manual time,Walk time,Total time\nA,8,2,10\nB,15,5,20\n", [10, 20]),
        ("Task,Duration,SD low,SD high,Cumulative time,Operators\nA,10,1,2,10,1\nB,20,1,2,30,2\n", [10, 20]),
        ("Task,Time,Unit\nA,30,s\nB,1.5,min\n", [30, 90]),
        ("Station,Time,Category\n1,10,VA\n1,20,NVA\n2,30,VA\n", [10, 20, 30]),
        (
            (
                "Block,Operation,Step,Time\nFrame,,,60\n,Fit axle,,30\n"
                ",,Pick it,10\n,,Bolt it,20\n,Fit guard,,30\n,,Clip it,30\n"
            ),
            [10, 20, 30],
        ),
        (
            "Block,Block time,Step,Step time\nFrame,30,Pick it,10\n,,Bolt it,20\nRear,30,Clip it,30\n",
            [10, 20, 30],
        ),
        ("Level,Description,Time\n1,Frame,30\n2,Pick it,10\n2,Bolt it,20\n1,Test it,5\n", [10, 20, 5]),
        ("Operation,SMV\nFRONT,\nJoin seam,0.4\nHem it,0.5\nTotal,0.9\n", [Fraction("0.4"), Fraction("0.5")]),
        (
            "Task,Description,Time\n1,Load it,10\n2,Fit it,20\n3,Check the total,30\n4,Wait,0\n",
            [10, 20, 30, 0],
        ),
    ],
)
def test_which_time_is_used(text, content, expected):
    assert times(text(content)) == expected


def test_numbered_columns_may_be_readings_or_products(text):
    mean, products = answered(text, "Task,T1,T2,T3\nA,10,11,12\nB,20,21,22\n")
    assert (times(mean), products.tasks[0].times) == ([11, 21], {"T1": 10, "T2": 11, "T3": 12})


@pytest.mark.parametrize(
    "header",
    [
        "Task,Basic,Deluxe",
        "Task,Basic (s),Deluxe (s)",
        ",Time (s),\nTask,Basic,Deluxe",
        "Task,Time,\n,Basic,Deluxe",
        "Task,Basic,Deluxe\n,Time,Time",
    ],
)
def test_a_time_column_per_model(text, header):
    plant = text(f"{header}\nA,10,12\nB,-,25\nC,5,6\n")
    assert [task.times for task in plant.tasks] == [
        {"Basic": 10, "Deluxe": 12},
        {"Deluxe": 25},
        {"Basic": 5, "Deluxe": 6},
    ]


def test_models_whose_links_differ_keep_their_own(book):
    head = ["Task", "Time", "Predecessors"]
    plant = book({"X": [head, [1, 5], [2, 6, 1]], "Y": [head, [1, 5, 2], [2, 7]]}, sheet=["X", "Y"])
    assert [(task.product, task.predecessors) for task in plant.tasks] == [
        ("X", ()),
        ("X", ("1",)),
        ("Y", ("2",)),
        ("Y", ()),
    ]


def test_a_reused_template(text):
    """The nameless third row keeps an old SAM, and is no task."""
    plant = text(
        "Code,Opération,SAM,TA\n1,Ourlet bas,65,42\n2,Pose col,60,35\n3,,55,\n", column={"time": "ta"}
    )
    assert times(plant) == [42, 35]


def test_settings_around_the_table(text):
    plant = text(f"Takt time (min),1.5\n\nTask,Time (s),Predecessors\n{BODY}")
    assert (plant.setting("cycle time", Fraction), plant.time_unit) == (90, "s")
    beside = text("Task,Time,,Cycle time,60\n1,10,,Shift,480\n2,20,,,\n")
    assert (times(beside), beside.setting("cycle time", Fraction)) == ([10, 20], 60)
    assert text(f"Cycle time: 58\nTakt: 60\n{HEAD}{NAMED}").settings == ()


def test_merged_stations_hold_for_each_row(book):
    rows = [["Station", "Task", "Time"], [None, "A", 1], [None, "B", 2], ["OP20", "C", 3]]
    plant = book({"Line": rows}, lambda b: b.worksheets()[0].merge_range(1, 0, 2, 0, "OP10"))
    assert [task.station for task in plant.tasks] == ["OP10", "OP10", "OP20"]


def test_poste_is_a_station_where_it_repeats(text):
    plant = text("Poste,Opération,Temps,Côté\n1,Ourlet bas,5,G\n1,Pose col,6,D\n2,Pose poche,7,\n")
    assert [(t.id, t.station, t.side) for t in plant.tasks] == [
        ("1", "1", "L"),
        ("2", "1", "R"),
        ("3", "2", None),
    ]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("task,time\nA,3\nB,\n", 'row 3: task "B" has no time'),
        ("task,time\n1,3\n2,\n3,4\n", 'row 3: task "2" has no time'),
        (f"{HEAD}1,Load it,3,\n2,Fit it,,\n", 'task "2" has no time'),
        ("Operation,SMV\nJoin seam,0.4\nHem it,\nPress it,0.2\n", "row 3"),
        (f"{HEAD}1,Load it,3,\n,Fit it,4,\n3,Test it,5,\n", 'row 3: "task" is blank'),
        ("task,time\nA,2,8\nB,3,1\n", "more cells than headings"),
        ("task,time,predecessors\n1,2,8,\n2,3,1,1\n", "more cells than headings"),
        ('task,description,time\n1,"5 inch,3\n2,b,4\n', "row 2: a quotation mark"),
        ("Task,Time,Successors\n1,3,2\n2,4,7\n", 'row 3: task "2" lists successor "7"'),
        (f"{HEAD}1,Fit,3,\n2,Fit,4,\n3,Test,5,Fit\n", 'describes the tasks "1" and "2"'),
        ("Task,1,2,3\nTime,10,abc,30\nPredecessors,,1,1\n", 'column C: task "2": time "abc"'),
        ("Task,Obs 1,Obs 2\nA,10,x\nB,5,6\nC,7,8\n", 'time "x" is not a number'),
        ("task,time,predecessors\n1,1,\n2,1,1-999999999\n", '"1-999999999", which is not a task'),
        ("Dear all\nplease see the attachment\n", "no table was found"),
    ],
)
def test_a_fault_is_not_tidied_away(text, content, words):
    with pytest.raises(InputError) as refused:
        text(content)
    assert words in str(refused.value)


def test_answers_that_fit_nothing_are_refused(text):
    with pytest.raises(InputError, match="time=SAM"):
        text(f"{HEAD}{NAMED}", column={"time": "SAM"})
    with pytest.raises(InputError, match='no sheet "Gamme"'):
        text(f"{HEAD}{NAMED}", sheet="Gamme")


def test_columns_can_be_named_outright(text):
    plant = text(
        "Wat,Hoe lang,Kosten,Na\nx,5,9,\ny,6,8,x\n",
        column={"task": "Wat", "time": "column B", "predecessors": "Na"},
    )
    assert line(plant) == [(5, []), (6, [1])]
