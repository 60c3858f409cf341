"""Small plants whose plans can be worked out by hand."""

QUICK = {"threads": 1, "iterations": 4}


def chain_of(*times):
    return [
        {"task": str(number), "time": time, "predecessors": [str(number - 1)] * (number > 1)}
        for number, time in enumerate(times, 1)
    ]


def two_models(**tables):
    """Three tasks in a chain, of 4 min each for the mix, so a cycle of 4 needs a station for each."""
    return {
        "tasks": [
            {"task": "a", "product:Plain": 4, "product:Roof": 4, "predecessors": []},
            {"task": "b", "product:Plain": 3, "product:Roof": 6, "predecessors": ["a"]},
            {"task": "c", "product:Plain": 4, "product:Roof": 4, "predecessors": ["b"]},
        ],
        "products": [
            {"product": "Plain", "demand": 12, "colour": "white"},
            {"product": "Roof", "demand": 6, "colour": "red", "option:Roof": "x"},
        ],
        "rules": [{"option": "Roof", "at most": 1, "out of": 3}],
        "calendar": [{"day": "Mon", "hours": 1}, {"day": "Tue", "hours": 0}, {"day": "Wed", "hours": 1}],
        "settings": {"time unit": "min", "cycle time": 4},
        **tables,
    }


def kinds(result):
    return [step["kind"] for step in result.solution["steps"]]


def steps(result, kind):
    return [step for step in result.solution["steps"] if step["kind"] == kind]
