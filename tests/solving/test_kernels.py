import os
import random
import subprocess
import sys

import numba
import numpy as np

from taktline.solving.clock import clock
from taktline.solving.kernels import heap
from taktline.solving.kernels.annealing import acceptable_rise, accepts
from taktline.solving.kernels.compiling import Scalars, kernel
from taktline.solving.kernels.rng import stream


class Tally(Scalars):
    accepted: int = 0
    allowed: float = 0.0


@kernel
def heap_sort(given, keys, items, order):
    for item in range(len(given)):
        heap.push(keys, items, item, given[item], item)
    for taken in range(len(given)):
        order[taken] = heap.pop(keys, items, len(given) - taken)


@kernel
def try_rises(rng, tally, tries):
    for _ in range(tries):
        tally.accepted += accepts(rng, 2.0, 2.0)
        tally.allowed += acceptable_rise(rng, 2.0) >= 2.0


def test_the_heap_sorts_by_key_and_then_by_item():
    rng = random.Random(1)
    for size in range(1, 40):
        given = np.array([rng.randrange(9) for _ in range(size)])
        keys, items, order = np.zeros((3, size), np.int64)
        heap_sort(given, keys, items, order)
        assert order.tolist() == np.argsort(given, kind="stable").tolist()


def test_a_rise_of_one_temperature_passes_one_time_in_e():
    tally = Tally()
    try_rises(stream(1), tally, 100_000)
    assert 36_000 < tally.accepted < 37_600
    assert 36_000 < tally.allowed < 37_600


def test_a_host_programs_compiling_does_not_stop_our_clock(monkeypatch):
    pauses = []
    monkeypatch.setattr(clock, "pause", lambda: pauses.append(1))
    monkeypatch.setattr(clock, "resume", lambda: None)
    assert numba.njit(lambda x: x + 1)(1) == 2
    assert not pauses
    assert kernel(lambda x: x + 2)(1) == 3
    assert pauses


def test_kernels_are_compiled_although_the_host_has_switched_numba_off(tmp_path):
    (script := tmp_path / "host.py").write_text(
        "import numba, numpy as np\n"
        "from taktline.solving.kernels import bits, compiling\n"
        "@compiling.kernel\n"
        "def first(members): return bits.next_member(members, 0, 64) + members[1:].sum()\n"
        "assert first(np.array([8, 1], np.uint64)) == 4\n"
        "assert not hasattr(numba.njit(lambda: 0), 'py_func')\n"
    )
    subprocess.run([sys.executable, script], env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, check=True)
