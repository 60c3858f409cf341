"""What the machines lose: their OEE, and how often each holds the line back."""

from collections.abc import Iterator

from taktline.plant.table import Table
from taktline.report.parts import NativeChart, Section
from taktline.report.words import machine_names
from taktline.solving.result import Result

_COLUMNS = {
    "availability": "Availability %",
    "performance": "Performance %",
    "quality": "Quality %",
    "oee": "OEE %",
    "bottleneck": "Bottleneck % of the time",
}
_MEANINGS = {
    "waiting": "A waiting one lacks a resource, such as a setter or a repairer. ",
    "off": "Off is outside its shifts. ",
}


def off_share(result: Result) -> float:
    """Of the bottleneck's time."""
    stage = result.measures["bottleneck"]
    return float(min(row.get("off", 0) for row in result.solution["machines"] if row["stage"] == stage))


def explained(result: Result) -> str:
    machines = result.solution["machines"]
    return "".join(words for state, words in _MEANINGS.items() if any(row.get(state) for row in machines))


def sections(result: Result) -> Iterator[Section]:
    machines = result.solution["machines"]
    if "oee" not in machines[0]:
        return
    names = machine_names(machines)
    rows = [(names[row["machine"]], *(round(100 * row[key], 1) for key in _COLUMNS)) for row in machines]
    yield Section(
        "OEE and bottlenecks",
        "Availability is the part of a machine's shifts that is not lost to stops, changeovers or waiting for a "
        "resource. Performance is the part of that in which it works, and quality the share of its passes that end in "
        "neither scrap nor rework. OEE is their product. The bottleneck at any time is the machine that is blocked "
        "and starved least: only there does a better OEE give more output.",
        table=Table("OEE", ["Machine", *_COLUMNS.values()], rows),
        native=NativeChart([_COLUMNS["oee"]], axis="% of the working time"),
    )
