"""The benchmark runner. It checks every plan, and prints it beside the reference values and the peers."""

import argparse
import importlib
import json
import os
import pkgutil
import re
import sys
from pathlib import Path

from benchmarks import suites
from benchmarks.suite import Row, Run, Suite
from taktline.solving.compilers import IN_PROCESS


def all_suites() -> dict[str, Suite]:
    names = (module.name for module in pkgutil.iter_modules(suites.__path__))
    modules = (importlib.import_module(f"{suites.__name__}.{name}") for name in names)
    return {suite.name: suite for module in modules for suite in getattr(module, "SUITES", ())}


def parse(known: dict[str, Suite], arguments: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description=__doc__,
        epilog="suites:\n" + "\n".join(f"  {name:24}{suite.about}" for name, suite in known.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("suite", choices=known, metavar="SUITE")
    parser.add_argument("--data", type=Path, required=True, help="the folder with the public instances")
    parser.add_argument("--limit", type=float, help="seconds for each case, instead of the suite's own")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--peers", action="store_true", help="also run the other solvers, on the same limit")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="a sample: every Nth case")
    parser.add_argument("--only", default="", metavar="REGEX", help="the cases whose names match")
    parser.add_argument(
        "--rows", type=Path, metavar="FILE", help="keep rows here, and skip those already kept"
    )
    return parser.parse_args(arguments)


def line(row: Row, widths: list[int]) -> str:
    cells = (
        f"{cell:.6g}" if isinstance(cell, float) else "-" if cell is None else str(cell)
        for cell in row.values()
    )
    return "  ".join(cell.ljust(width) for cell, width in zip(cells, widths, strict=False)).rstrip()


def main(arguments: list[str] | None = None) -> None:
    # Figures are those of the compiled searches, whatever is on the disk. `first-use` measures the rest.
    os.environ[IN_PROCESS] = "1"
    known = all_suites()
    asked = parse(known, arguments)
    suite = known[asked.suite]
    run = Run(asked.data, asked.limit or suite.limit, asked.threads, asked.peers)
    cases = [case for case in suite.cases(run) if re.search(asked.only, case["name"])][:: asked.every]
    if not cases:
        sys.exit("No case matches.")
    stored = asked.rows.read_text().splitlines() if asked.rows and asked.rows.exists() else []
    kept = {row["name"]: row for row in map(json.loads, stored)}
    rows: list[Row] = []
    for case in cases:
        row = kept.get(case["name"]) or {"name": case["name"], **suite.measure(run, case)}
        widths = [max(len(case["name"]) for case in cases), *(max(len(key), 9) for key in list(row)[1:])]
        if not rows:
            print(line({key: key for key in row}, widths))
        print(line(row, widths), flush=True)
        rows.append(row)
        if asked.rows and case["name"] not in kept:
            with asked.rows.open("a") as file:
                print(json.dumps(row), file=file)
    print(f"\n{suite.name}: {len(rows)} cases, {run.limit:g} s each at most, {run.threads} threads")
    print("\n".join(suite.totals(rows)))


if __name__ == "__main__":
    main()
