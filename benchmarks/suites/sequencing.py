"""Car sequencing and level scheduling: CSPLib, ROADEF 2005, and Drexl and Kimms' test bed."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import PurePosixPath

import taktline
from benchmarks.suite import Row, Run, Suite


def _cases(name: str, keep: Callable[[str], bool] = lambda _: True) -> Callable[[Run], list[Row]]:
    def cases(run: Run) -> list[Row]:
        rows = (row for row in run.reference("sequencing/reference.csv", set=name) if keep(row["file"]))
        return [
            row | {"name": str(PurePosixPath(row["file"].partition("/")[2]).with_suffix(""))} for row in rows
        ]

    return cases


def _plant(run: Run, case: Row) -> taktline.Plant:
    return taktline.read(run.data / "sequencing" / case["file"])


def _csplib(run: Run, case: Row) -> Row:
    result = run.solve("sequence", plant := _plant(run, case), objectives="rules")
    row = {"windows": result.value("rules"), "descent": int(case["best"]), "seconds": result.seconds}
    if run.peers:
        row["CP-SAT"] = run.solve("sequence", plant, objectives="rules", method="mip").value("rules")
    return row


def _csplib_totals(rows: Sequence[Row]) -> Iterator[str]:
    for column in ("windows", "descent", "CP-SAT"):
        if column in rows[0]:
            yield f"{column}: {sum(row[column] for row in rows)} broken windows"
    yield f"longest solve: {max(row['seconds'] for row in rows):.3f} s"


def _score(result: taktline.Result) -> int:
    """The challenge's: weights of 1,000,000, 1,000 and 1 in the folder's order."""
    return sum(entry.value * 1000 ** (2 - rank) for rank, entry in enumerate(result.objectives))


def _roadef(run: Run, case: Row) -> Row:
    result = run.solve("sequence", plant := _plant(run, case))
    values = "/".join(str(entry.value) for entry in result.objectives)
    row = {"score": _score(result), "descent": int(case["best"]), "as filed": _score(taktline.check(plant))}
    return row | {"seconds": result.seconds, "objectives": values}


def _roadef_totals(rows: Sequence[Row]) -> Iterator[str]:
    worse = [row["name"] for row in rows if row["score"] > row["descent"]]
    better = sum(row["score"] < row["descent"] for row in rows)
    yield f"against the descent: {better} better, {len(rows) - better - len(worse)} equal, {len(worse)} worse"
    yield from worse


def _level(method: str) -> Callable[[Run, Row], Row]:
    def measure(run: Run, case: Row) -> Row:
        result = run.solve("sequence", _plant(run, case), objectives="rules,level", method=method)
        return {
            "windows": result.value("rules"),
            "level": result.value("level"),
            "bound": result.objectives[1].bound,
            "known": float(case["best"]) if case["best"] else None,
            "known LP": float(case["lp_bound"]),
            "proven": result.status == "optimal",
            "seconds": result.seconds,
        }

    return measure


def _level_totals(rows: Sequence[Row]) -> Iterator[str]:
    kept = [row for row in rows if not row["windows"]]
    known = [row for row in kept if row["known"] is not None]
    yield f"every rule kept: {len(kept)}; proven: {sum(row['proven'] for row in kept)}"
    reached = sum(row["level"] <= row["known"] + 1e-4 for row in known)
    yield f"at or below the known value: {reached} of {len(known)}"
    yield f"bound at or above the known LP bound: {sum(row['bound'] >= row['known LP'] - 1e-4 for row in kept)}"
    seconds = [row["seconds"] for row in rows]
    yield f"longest solve: {max(seconds):.2f} s; all: {sum(seconds):.1f} s"


_EASY, _HARD = (
    _cases("csplib", lambda file: "lee_" in file),
    _cases("csplib", lambda file: "lee_" not in file),
)
_LEVEL = _cases("drexl_kimms")

SUITES = (
    Suite("csplib-easy", "70 days of 200 cars that break no rule", 20, _EASY, _csplib, _csplib_totals),
    Suite("csplib-hard", "29 hard days of 100 to 300 cars", 20, _HARD, _csplib, _csplib_totals),
    Suite("roadef", "61 days of Renault's plants", 20, _cases("roadef"), _roadef, _roadef_totals),
    Suite("drexl-kimms", "36 days of level usage under rules", 30, _LEVEL, _level("auto"), _level_totals),
    Suite(
        "drexl-kimms-columns",
        "the same by column generation",
        10,
        _LEVEL,
        _level("column-generation"),
        _level_totals,
    ),
    Suite("drexl-kimms-mip", "the same by the compact model", 30, _LEVEL, _level("mip"), _level_totals),
)
