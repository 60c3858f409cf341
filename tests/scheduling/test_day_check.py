"""Each rule of a real day catches a result that someone has edited."""

import dataclasses
import functools

import pytest

import taktline

KEYS = ("unit", "order", "product", "stage", "machine", "start", "end", "leave")
PLANT = {
    "stages": [{"stage": "A", "changeover": 2}, {"stage": "B", "machines": 2, "transfer": 1, "max wait": 3}],
    "products": [{"product": "P"}, {"product": "Q"}],
    "routings": [
        *({"product": product, "stage": "A", "time": 1} for product in "PQ"),
        {"product": "P", "stage": "B", "time": 2},
        {"product": "Q", "stage": "B", "machine": "B 1", "time": 2},
    ],
    "orders": [{"order": "W1", "product": "P", "quantity": 2}, {"order": "W2", "product": "Q", "release": 3}],
    "outages": [{"machine": "B 1", "from": 7, "to": 8}],
}
ROWS = [
    (1, "W1", "P", "A", 1, 0, 1, 1),
    (1, "W1", "P", "B", 1, 2, 4, 4),
    (2, "W1", "P", "A", 1, 1, 2, 2),
    (2, "W1", "P", "B", 2, 3, 5, 5),
    (3, "W2", "Q", "A", 1, 4, 5, 5),
    (3, "W2", "Q", "B", 1, 6, 9, 9),
]
CHANGE = {"unit": 3, "stage": "A", "machine": 1, "start": 2, "end": 4}


@functools.cache
def saved():
    return taktline.schedule(PLANT, threads=1, iterations=1)


def faults(edits=None, changes=(CHANGE,), options=None, **tables):
    document = dataclasses.replace(saved(), plant=taktline.read(PLANT | tables)).to_dict()
    document["options"] = options or {}
    rows = [
        dict(zip(KEYS, row, strict=True), quantity=1) | (edits or {}).get(at, {})
        for at, row in enumerate(ROWS)
    ]
    document["solution"] = {"operations": rows, "changeovers": list(changes)}
    return " ".join(taktline.check(document).violations)


def at(start, end):
    return {"start": start, "end": end, "leave": end}


def test_the_plan_as_written_passes():
    assert not faults()


@pytest.mark.parametrize(
    ("edits", "told"),
    [
        ({5: at(6, 8)}, 'Unit 3 gets 1 of working time at "B", but takes 2.'),
        ({5: at(7, 10)}, "when its machine does not work"),
        ({3: at(5, 8) | {"machine": 1}}, "though its work was over before"),
        ({1: {"order": "W2"}}, "Unit 1 is listed for more than one order or quantity."),
        ({4: {"order": "W1"}, 5: {"order": "W1"}}, 'No unit is made for 1 of "Q" for order "W2".'),
        ({0: {"quantity": 2}, 1: {"quantity": 2}}, 'Unit 1 is 2 of "P" for order "W1", which is not wanted'),
        ({0: {"quantity": 0}, 1: {"quantity": 0}}, 'Unit 1 is 0 of "P"'),
        ({4: at(2, 3)}, 'Order "W2" is launched at 2, before its release at 3.'),
        (
            {2: at(10, 11), 3: at(12, 14)},
            'Order "W2" comes between the units of order "W1" on machine 1 of "A".',
        ),
        ({5: at(6, 8) | {"machine": 2}}, 'Unit 3 is on machine 2 of "B", which cannot make "Q".'),
        ({5: at(9, 11)}, 'Unit 3 waits 4 for "B", where the max wait is 3.'),
        ({1: at(1, 3)}, "cannot be there before 2"),
    ],
)
def test_an_edited_operation(edits, told):
    assert told in faults(edits)


@pytest.mark.parametrize(
    ("changes", "told"),
    [
        ([], "but the changeover of 2 is not listed"),
        ([CHANGE | {"end": 3}], 'The changeover before unit 3 gets 1 at "A", but takes 2.'),
        ([CHANGE | {"start": 1, "end": 3}], 'starts at 1, but "A 1" is not free before 2.'),
        ([CHANGE | {"start": 3, "end": 5}], "ends at 5, after that unit has started."),
        ([CHANGE | {"machine": 2}], 'is on machine 2 of "A", but the unit is on machine 1.'),
        ([CHANGE, CHANGE | {"unit": 2}], 'A changeover is listed before unit 2 at "A", where none is due.'),
        ([CHANGE, CHANGE], "where none is due"),
    ],
)
def test_an_edited_changeover(changes, told):
    assert told in faults(changes=changes)


@pytest.mark.parametrize(
    ("tables", "told"),
    [
        ({"changeovers": [{"from": "P", "to": "Q", "time": "never"}]}, "which is never allowed"),
        (
            {"machines": [{"machine": "A 1", "stage": "A", "set up for": "none"}]},
            'from "none" to "P" for unit 1',
        ),
        (
            {"outages": [*PLANT["outages"], {"machine": "A 1", "from": 3, "to": 4}]},
            "changeover before unit 3 gets 1 of",
        ),
        (
            {"orders": [PLANT["orders"][0], PLANT["orders"][1] | {"after": "W1"}]},
            'before order "W1" is finished at 5.',
        ),
        ({"resources": [{"resource": "Ann", "for": "work", "stages": "B"}]}, '2 of "Ann" are needed at 3'),
        (
            {"resources": [{"resource": "Ann", "count": 2}]},
            '3 of "Ann" are needed at 3, but there are only 2.',
        ),
    ],
)
def test_an_edited_plant(tables, told):
    assert told in faults(**tables)


def test_a_resource_is_held_only_by_what_it_is_for():
    assert not faults(
        resources=[{"resource": "Ann", "families": "Q"}, {"resource": "Bo", "for": "changeover"}]
    )


def test_a_given_sequence_of_orders():
    assert not faults(options={"sequence": ["W1", "W2"]})
    assert 'Unit 1 is for order "W1", where the given sequence has "W2".' in faults(
        options={"sequence": ["W2", "W1"]}
    )
