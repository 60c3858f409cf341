"""`check` on schedules written by hand, and on edited ones."""

import pytest

import taktline
from tests.scheduling.lines import line

KEYS = ("unit", "product", "stage", "machine", "start", "end", "leave")


def checked(plant, rows, period=None, **options):
    document = taktline.schedule(plant, method="ffll").to_dict()
    document["options"] = options
    document["solution"] = {
        "operations": [dict(zip(KEYS, row, strict=True)) for row in rows],
        "period": period,
    }
    return taktline.check(document)


def faults(*arguments, **options):
    return " ".join(checked(*arguments, **options).violations)


TWO = [
    (1, "A", "S1", 1, 0, 2, 2),
    (1, "A", "S2", 1, 2, 7, 7),
    (2, "B", "S1", 1, 2, 3, 3),
    (2, "B", "S2", 1, 7, 8, 8),
]


def test_a_valid_schedule_is_rescored():
    result = checked(line([[2, 5], [1, 1]]), TWO)
    assert (result.violations, result.value("makespan"), result.measures["queue"]) == ((), 8, 1)


@pytest.mark.parametrize(
    ("row", "edited", "told"),
    [
        (3, (2, "B", "S2", 1, 6, 7, 7), '"S2" holds 2 units at once at 6: see units 1, 2.'),
        (3, (2, "B", "S2", 1, 7, 9, 9), 'Unit 2 gets 2 at "S2", but takes 1.'),
        (1, (1, "A", "S2", 1, 1, 6, 6), 'Unit 1 starts at "S2" at 1, but cannot be there before 2.'),
        (0, (1, "A", "S1", 1, -1, 1, 1), "cannot be there before 0"),
        (0, (1, "A", "S1", 1, 0, 2, 1), "before its work there ends"),
        (0, (1, "A", "S1", 2, 0, 2, 2), "has no such machine"),
        (0, (1, "A", "S1", None, 0, 2, 2), "has no machine"),
        (0, (1, "A", "Paint", 1, 0, 2, 2), 'but "A" needs "S1" and "S2"'),
        (0, (1, "B", "S1", 1, 0, 2, 2), "more than one product"),
        (0, (3, "Z", "S1", 1, 0, 2, 2), "not a product"),
    ],
)
def test_each_edit_is_named(row, edited, told):
    result = checked(line([[2, 5], [1, 1]]), [*TWO[:row], edited, *TWO[row + 1 :]])
    assert told in " ".join(result.violations)
    assert "not valid" in str(result)
    assert result._repr_html_()


def test_a_missing_unit():
    assert 'There are 0 units of "B", where 1 belong' in faults(line([[2, 5], [1, 1]]), TWO[:2])


def test_no_waiting_where_there_is_no_buffer():
    assert "has room for 0" in faults(line([[2, 5], [1, 1]], buffer=0), TWO)
    blocked = [*TWO[:2], (2, "B", "S1", 1, 2, 3, 7), TWO[3]]
    assert not faults(line([[2, 5], [1, 1]], buffer=0), blocked)


def test_a_visit_of_no_length_needs_a_free_machine():
    plant = line([[4], [0]])
    assert "holds 2" in faults(plant, [(1, "A", "S1", 1, 0, 4, 4), (2, "B", "S1", 1, 2, 2, 2)])
    assert not faults(plant, [(1, "A", "S1", 1, 0, 4, 4), (2, "B", "S1", 1, 4, 4, 4)])


def test_a_machine_buffer_is_first_in_first_out():
    rows = [
        (1, "A", "S1", 1, 0, 1, 1),
        (2, "B", "S1", 1, 1, 2, 2),
        (2, "B", "S2", 1, 2, 3, 3),
        (1, "A", "S2", 1, 3, 4, 4),
    ]
    assert "Unit 2 jumps the queue" in faults(line([[1, 1], [1, 1]], machine_buffer=2), rows)
    assert not faults(line([[1, 1], [1, 1]], buffer=2), rows)
    assert "Unit 2 overtakes unit 1" in faults(line([[1, 1], [1, 1]]), rows, routing="round-robin")


def test_the_rules_of_modes_and_routings():
    plant = line([[1], [1]], machines=[2], demand=[2, 2])
    rows = [
        (1, "A", "S1", 1, 0, 1, 1),
        (2, "B", "S1", 2, 0, 1, 1),
        (3, "B", "S1", 2, 1, 2, 2),
        (4, "A", "S1", 1, 1, 2, 2),
    ]
    assert not faults(plant, rows, mode="free")
    assert 'the order of the first run has "A"' in faults(plant, rows, mode="cyclic")
    assert "changes machine" in faults(plant, rows, mode="cyclic", routing="fixed")
    assert "out of turn" in faults(plant, rows, mode="free", routing="round-robin")
    assert "the given sequence" in faults(plant, rows, mode="free", sequence="B,A")


def test_a_batch_stays_together():
    rows = [(1, "A", "S1", 1, 0, 1, 1), (2, "B", "S1", 1, 1, 2, 2), (3, "A", "S1", 1, 2, 3, 3)]
    assert "not together" in faults(line([[1], [1]], demand=[2, 1]), rows, mode="cyclic-batch")


def test_a_run_must_not_meet_the_next():
    """Units of 7 and 3 take turns on two machines every 5, but neither machine can keep one of them."""
    plant = line([[7], [3]], machines=[2])
    rows = [(1, "A", "S1", None, 0, 7, 7), (2, "B", "S1", None, 2, 5, 5)]
    assert checked(plant, rows, 5, mode="periodic").status == "optimal"
    assert "holds 3 units" in faults(plant, rows, 4.9, mode="periodic")
    assert "needs a period" in faults(plant, rows, mode="periodic")
    named = [(1, "A", "S1", 1, 0, 7, 7), (2, "B", "S1", 2, 2, 5, 5)]
    assert '"S1 #1" holds 2' in faults(plant, named, 5, mode="periodic", routing="fixed")


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
def test_a_period_of_thirds_survives_a_file(tmp_path, suffix):
    result = taktline.schedule(
        line([[20], [15], [12]], machines=[3]), mode="periodic", threads=1, iterations=50
    )
    result.save(path := tmp_path / f"thirds{suffix}")
    again = taktline.check(path)
    assert (again.status, again.value("period")) == ("optimal", 47 / 3)
