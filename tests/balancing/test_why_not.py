"""What the planner is told when no balance exists."""

import taktline


def chain(*times, **columns):
    """Tasks T1, T2 … one after another. A column is given as {task number: value}."""
    return [
        {"task": f"T{n}", "time": time, "predecessors": [f"T{n - 1}"] * (n > 1)}
        | {name.replace("_", " "): cells[n] for name, cells in columns.items() if n in cells}
        for n, time in enumerate(times, 1)
    ]


def reason(tasks, **flags):
    result = taktline.balance({"tasks": tasks}, time_limit=120, threads=1, **flags)
    assert result.status == "infeasible"
    return result.warnings[-1]


def test_a_long_task_is_named_with_the_cycle_that_would_work():
    told = reason(chain(3, 7.25, 4), cycle_time=6)
    assert 'Task "T2" takes 7.25, longer than the cycle time (6)' in told
    assert "The shortest cycle time that would work is 7.25." in told


def test_a_group_takes_in_what_lies_between():
    told = reason(chain(20, 30, 21, 5, group={1: "G", 3: "G"}), cycle_time=60)
    assert '"T1" and "T3" are grouped, and "T2" lies between them. Their station takes 71' in told
    assert "would work is 71." in told


def test_the_conflict_leaves_out_restrictions_that_play_no_part():
    """T1 to T3 need a station each at a cycle of 10, though their sum would fit two. Two share in 12."""
    told = reason(chain(6, 6, 6, 1, 1, allowed_stations={3: "1-2", 5: "1-9"}, apart={4: "T5"}), cycle_time=10)
    assert '"T3" is only allowed at station 1 to 2' in told
    assert "T5" not in told
    assert "would work is 12." in told


def test_two_restrictions_that_only_conflict_together_are_both_named():
    told = reason(chain(1, 1, 1, allowed_stations={1: "3", 3: "2"}, apart={1: "T2"}), cycle_time=10)
    assert '"T1" is only allowed at station 3; "T3" is only allowed at station 2' in told
    assert "There is a plan if you give up just this" in told


def test_a_cap_on_moves_is_answered_with_the_cap_that_would_work():
    """At a cycle of 5 no two tasks fit together, so two of the three must leave station A."""
    told = reason(chain(4, 4, 4, station=dict.fromkeys([1, 2, 3], "A")), cycle_time=5, max_moves=1)
    assert "at most 1 moves" in told
    assert "--max-moves 2 would work." in told


def test_too_little_space_names_the_least_that_would_do():
    assert "--station-space must be at least 3.5" in reason(
        chain(1, 1, space={2: 3.5}), cycle_time=5, station_space=3
    )
