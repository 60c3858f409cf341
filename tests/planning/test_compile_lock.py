import subprocess
import sys

import pytest

WORKER = """
import sys
from taktline.planning.study import compile_lock
from taktline.solving.kernels.compiling import kernel

@kernel
def double(number):
    return 2 * number

compile_lock.share(sys.argv[1])
print("ready", flush=True)
input()
print(double(2), sum(double.stats.cache_misses.values()))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="there each worker compiles for itself")
def test_of_two_workers_that_start_together_one_compiles(tmp_path):
    (script := tmp_path / "worker.py").write_text(WORKER)
    command = [sys.executable, script, tmp_path / "lock"]
    workers = [subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) for _ in range(2)]
    assert [worker.stdout.readline() for worker in workers] == [b"ready\n"] * 2
    for worker in workers:
        worker.stdin.write(b"\n")
        worker.stdin.flush()
    assert sorted(worker.communicate()[0] for worker in workers) == [b"4 0\n", b"4 1\n"]
