import pickle
from fractions import Fraction

import pytest

import taktline
from taktline import InputError
from taktline.plant import precedence, units, values
from taktline.plant.line import Line
from taktline.plant.place import Place, letters
from taktline.plant.questions import AmbiguityError, Choice
from taktline.plant.scale import Scale


def test_ids_are_text_and_times_are_exact():
    plant = taktline.read(
        tasks=[{"task": "007", "time": 2.8}, {"task": 7.0, "time": "3.2", "predecessors": None}]
    )
    assert [task.id for task in plant.tasks] == ["007", "7"]
    assert sum(task.time for task in plant.tasks) == 6
    assert plant.tasks[1].predecessors == ()


def test_without_links_the_rows_are_the_order_of_work():
    rows = [{"time": 1}, {"time": 2}]
    chained, free = taktline.read(tasks=rows), taktline.read(tasks=rows, settings={"precedence": "none"})
    assert (chained.tasks[1].predecessors, len(chained.warnings)) == (("1",), 1)
    assert (free.tasks[1].predecessors, free.warnings) == ((), ())


def test_rating_and_allowance_scale_the_time():
    """10 × 0.9 × 1.1."""
    plant = taktline.read(tasks=[{"time": 10, "rating": 0.9, "allowance": "10%"}])
    assert plant.tasks[0].time_for(None) == Fraction("9.9")
    assert "rating" in plant.warnings[0]


def test_a_qualified_heading_settles_a_clash():
    plant = taktline.read(
        products=[{"product": "A", "colour": "red", "stage:Colour": 4, "option:Demand": "x"}]
    )
    [product] = plant.products
    assert (product.colour, product.times, product.options) == ("red", {"Colour": 4}, {"Demand"})


def test_orders_override_demands():
    orders = [{"order": 1, "product": "A", "built": "yes"}, {"order": 1, "product": "A"}]
    plant = taktline.read(products=[{"product": "A", "demand": 9}, {"product": "B"}], orders=orders)
    assert plant.demands() == {"A": 1, "B": 0}


def test_a_rate_turns_operations_into_time():
    """10 operations take 20 s at 1800 an hour, and 10 s at 3600."""
    stages, machines = [{"stage": "SIP", "machines": 2, "rate": 1800}], [{"machine": "SIP 2", "rate": 3600}]
    line = Line.of(taktline.read(products=[{"product": "A", "SIP": 10}], stages=stages, machines=machines))
    assert [line.time(line.products[0], 0, machine) for machine in line.machines[0]] == [20, 10]


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"tasks": [{"task": "a", "time": 1, "predecessors": "a"}]}, 'loop: "a" → "a"'),
        ({"tasks": [{"task": "a", "time": 1, "apart": "b"}]}, 'kept apart from "b"'),
        ({"tasks": [{"task": "a", "time": 1, "side": "up"}]}, "is not a side"),
        ({"tasks": [{"task": "a", "time": True}]}, "is not a number"),
        ({"tasks": [{"task": "a"}]}, 'need a column "time"'),
        ({"products": [{"product": "A", "demand": 1.5}]}, "not a whole number"),
        ({"products": [{"product": "A", "Wled": 2}], "stages": [{"stage": "Weld"}]}, 'Did you mean "Weld"'),
        ({"stages": [{"stage": "S", "buffer": 1, "machine buffer": 1}]}, "Keep one"),
        ({"stages": [{"stage": "S", "mtbf": 1}]}, "no mttr"),
        (
            {"products": [{"product": "A"}], "rules": [{"option": "O", "at most": 1, "out of": 2}]},
            'names "O"',
        ),
        ({"outages": [{"machine": "M", "from": 5, "to": 4}]}, "ends before it starts"),
        ({"stages": [{"stage": number} for number in range(1001)]}, "the limit is 1,000"),
        ({"tasks": "line.csv"}, "a list of rows"),
    ],
)
def test_faults(tables, cause):
    with pytest.raises(InputError) as refused:
        taktline.read(tables)
    assert cause in str(refused.value)


def test_a_changed_plant_is_checked_again():
    plant = taktline.example("p19")
    with pytest.raises(InputError, match="not a task"):
        plant.replace(tasks=plant.tasks[1:])


def test_two_products_may_order_their_tasks_differently():
    rows = [("a", "X", "b"), ("b", "X", ""), ("a", "Y", ""), ("b", "Y", "a")]
    plant = taktline.read(tasks=[{"task": t, "product": p, "time": 1, "predecessors": b} for t, p, b in rows])
    assert len(plant.tasks) == 4


def test_each_loop_is_named_in_the_order_of_work():
    links = {"a": ["c"], "b": ["a"], "c": ["b"], "d": ["c"], "e": ["e"], "f": []}
    assert (list(precedence.loops(links)), precedence.in_order(links)) == ([["a", "b", "c"], ["e"]], ["f"])


def test_a_scale_is_exact_until_the_ticks_would_overflow():
    assert Scale.of([Fraction("2.8"), Fraction("3.2")], reach=6) == Scale(Fraction("0.4"))
    assert not Scale.of([Fraction(1, 10**9), 1], reach=10**9).exact


@pytest.mark.parametrize("value", [Fraction(47, 3), Fraction("0.1"), Fraction(10**15), Fraction(1, 10**30)])
def test_a_cell_reads_back_as_its_value(value):
    assert values.number(values.to_cell(value)) == value


def test_a_duration_may_have_its_own_unit():
    assert units.duration("7.5 h", "min") == 450


def test_messages_keep_their_place_between_processes():
    place = Place("line.xlsx", "Tasks", 4)
    error = pickle.loads(
        pickle.dumps(AmbiguityError(place, "which?", [Choice("A", ("My line",), {"time": "$1"})]))
    )
    assert (error.place, error.messages[0].place) == (place, place)
    assert error.choices[0].flags == "--sheet \"My line\" --column 'time=$1'"


def test_column_letters():
    assert [letters(index) for index in (0, 25, 26, 16383)] == ["A", "Z", "AA", "XFD"]
