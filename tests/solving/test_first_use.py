"""Kernels that have no machine code yet. Most tests stand in for the compiler, with one that never ends."""

import os
import subprocess
import sys

import numpy as np
import pytest

import taktline
from taktline.solving import compilers
from taktline.solving.kernels import interpreting
from taktline.solving.kernels.compiling import kernel
from taktline.solving.kernels.rng import random_word
from tests.planning.kernels import all_kernels

NEVER_COMPILED = """
import sys, threading, taktline
from taktline.solving import compilers, meanwhile

class Endless:
    def __init__(self, *_):
        self.over = threading.Event()

def stop_at_the_first_wait():
    waits()
    progress.stop()

compilers.Order, progress, waits = Endless, taktline.Progress(), meanwhile.pass_the_time
meanwhile._STAND_IN_SECONDS = 600
meanwhile.pass_the_time = stop_at_the_first_wait
verb, name, *flags = sys.argv[1:]
flags = dict(flag.split("=") for flag in flags)
result = getattr(taktline, verb)(taktline.example(name), progress=progress, time_limit=600, threads=1, **flags)
assert taktline.check(result).violations == ()
print(result.status, progress.stopped)
"""


def cold(folder, *words):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder), compilers.IN_PROCESS: ""}
    command = [sys.executable, "-c", *words]
    return subprocess.run(
        command, env=environment, stdout=subprocess.PIPE, text=True, check=True, timeout=600
    ).stdout


@pytest.mark.parametrize(
    "words",
    [
        "plan mower-line",
        "sequence mower-line",
        "allocate card-line-week-2",
        "schedule card-line-day",
        "schedule machining",
        "design pump-line",
    ],
)
def test_a_stop_gives_a_checked_plan_with_nothing_compiled(tmp_path, words):
    assert cold(tmp_path, NEVER_COMPILED, *words.split()) == "feasible True\n"


@pytest.mark.parametrize(
    "words", ["balance p19 layout=two-sided", "sequence six-variants", "schedule four-stages"]
)
def test_a_small_plant_is_proven_with_nothing_compiled(tmp_path, words):
    assert cold(tmp_path, NEVER_COMPILED, *words.split()) == "optimal False\n"


ONE_KERNEL = """
import sys, numpy as np
from taktline.balancing.methods.branch_bound_remember.bin_packing import _best_station as kernel
sys.executable += sys.argv[1]
sizes = np.array([2, 3, 4])
print(kernel(sizes, sizes, np.zeros((4, 7), np.int64), np.zeros(3, np.int64)), len(kernel.stats.cache_misses))
"""


def test_another_process_compiles(tmp_path):
    assert cold(tmp_path, ONE_KERNEL, "") == "6 0\n"


def test_where_none_can_be_started_this_one_does(tmp_path):
    assert cold(tmp_path, ONE_KERNEL, "-missing") == "6 1\n"


@pytest.mark.parametrize(
    ("name", "verb", "plants", "flags"),
    [
        ("tails._tails", "balance", ["mower-line"], {}),
        ("pattern._period", "design", ["pump-line"], {}),
        ("in_order._launch_all", "schedule", ["four-stages", "smt-line"], {}),
        ("placing.build", "schedule", ["machining", "food", "electronics"], {}),
        ("evaluator._period", "schedule", ["card-line-day", "four-stages"], {"mode": "periodic"}),
        ("floor.events.advance", "simulate", ["machining", "food"], {"replications": 2, "what_ifs": 0}),
    ],
)
def test_interpreted_and_compiled_agree(monkeypatch, name, verb, plants, flags):
    [compiled] = [
        own for full, own in all_kernels().items() if full.endswith(name) and full in interpreting.KERNELS
    ]
    agreed, most = [], 300 if verb == "simulate" else 5

    def both(*arguments):
        if len(agreed) >= most:
            return compiled(*arguments)
        arrays = list(interpreting._changeable(arguments))
        before = [array.copy() for array in arrays]
        other = interpreting.interpret(compiled, arguments, lambda: True)
        after = [array.tobytes() for array in arrays]
        for array, old in zip(arrays, before, strict=True):
            array[...] = old
        answer = compiled(*arguments)
        agreed.append(answer == other and after == [array.tobytes() for array in arrays])
        return answer

    for module in list(sys.modules.values()):
        if getattr(module, "__dict__", {}).get(compiled.__name__) is compiled:
            monkeypatch.setattr(module, compiled.__name__, both)
    for plant in plants:
        getattr(taktline, verb)(taktline.example(plant), threads=1, iterations=1, **flags)
        assert set(agreed) == {True}
        agreed.clear()


def test_giving_up_puts_the_arguments_back(monkeypatch):
    monkeypatch.setattr(interpreting, "_CALLS_BETWEEN_LOOKS", 3)
    rng = np.ones(1, np.uint64)
    with pytest.raises(interpreting.GivenUpError):
        interpreting.interpret(_draw, [rng], lambda: False)
    assert rng == 1
    interpreting.interpret(_draw, [rng], lambda: True)
    assert rng != 1


@kernel
def _draw(rng):
    for _ in range(9):
        random_word(rng)
