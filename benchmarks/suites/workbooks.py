"""Writing a long result as a workbook and reading it back, in CPU seconds.

The peer is another checkout of taktline, such as a release: name its `src` folder in TAKTLINE_PEER.
"""

import json
import os
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import taktline
from benchmarks.suite import Row, Run, Suite

_UNITS = 50_000
_TIMED = """
import json, sys, time, taktline
result, began = taktline.read(sys.argv[1]), time.process_time()
result.save(sys.argv[2])
written = time.process_time()
copy = taktline.read(sys.argv[2])
print(json.dumps({"write": written - began, "read": time.process_time() - written}))
for before, after in zip(result.solution["operations"], copy.solution["operations"], strict=True):
    assert all(after.get(key) == cell for key, cell in before.items())
"""


def _schedule() -> Row:
    """Ten products in turn through five single machines, each operation as early as it can be."""
    rng, stages = random.Random(1), [f"S{number + 1}" for number in range(5)]
    tenths = {f"P{number + 1}": {stage: rng.randint(10, 990) for stage in stages} for number in range(10)}
    free, operations = dict.fromkeys(stages, 0), []
    for unit, product in enumerate(list(tenths) * (_UNITS // len(tenths)), 1):
        end = 0
        for stage in stages:
            start = max(end, free[stage])
            end = free[stage] = start + tenths[product][stage]
            times = {"start": start / 10, "end": end / 10, "leave": end / 10}
            operations.append({"unit": unit, "product": product, "stage": stage, "machine": 1} | times)
    products = [
        {"product": name, "demand": _UNITS // len(tenths)} | {stage: own[stage] / 10 for stage in stages}
        for name, own in tenths.items()
    ]
    return {
        "format": 1,
        "kind": "schedule",
        "plant": {"products": products, "stages": [{"stage": stage} for stage in stages]},
        "options": {"mode": "free"},
        "solution": {"operations": operations, "period": None},
    }


def _timed(source: Path, environment: Mapping[str, str]) -> Row:
    command = [sys.executable, "-c", _TIMED, source, source.with_suffix(".xlsx")]
    printed = subprocess.run(command, check=True, stdout=subprocess.PIPE, env=environment).stdout
    seconds = {step: round(taken, 1) for step, taken in json.loads(printed).items()}
    return seconds | {"MB": round(source.with_suffix(".xlsx").stat().st_size / 1e6, 1)}


def _measure(run: Run, case: Row) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        taktline.check(_schedule()).save(source := Path(folder, "result.json"))
        row = _timed(source, os.environ)
        if run.peers and (peer := os.environ.get("TAKTLINE_PEER")):
            theirs = _timed(source, os.environ | {"PYTHONPATH": peer})
            row |= {f"peer {name}": figure for name, figure in theirs.items()}
    return row


def _totals(rows: Sequence[Row]) -> Iterator[str]:
    for row in (row for row in rows if "peer write" in row):
        for step in ("write", "read"):
            yield f"{step}: {row[f'peer {step}'] / row[step]:.1f} times as fast as the peer"


SUITES = (
    Suite(
        "workbooks",
        "a schedule of 50,000 units to .xlsx and back",
        10,
        lambda _: [{"name": "schedule"}],
        _measure,
        _totals,
    ),
)
