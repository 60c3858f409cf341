"""The call of a kernel that has no machine code yet.

Another process compiles it. Meanwhile the call is interpreted, if the kernel allows, or else it waits, and can be
stopped. So a first plan comes at once, and several kernels compile at a time. The clock stands still throughout.
"""

import contextlib
import threading
import time
from collections.abc import Callable, Sequence
from typing import Any

from taktline.solving import compilers, meanwhile
from taktline.solving.clock import clock
from taktline.solving.kernels import interpreting

_POLL_SECONDS = 0.05
"""Short beside a compilation, which takes seconds."""


def manage_first_use(kernel: Any) -> None:
    """Take over from Numba, for a kernel that has a cache on the disk."""
    load_or_compile = kernel._compile_for_args
    missing: dict[object, _Missing] = {}
    lock = threading.Lock()

    def code_for(*arguments: Any) -> Callable[..., Any]:
        with clock.paused():
            signature = tuple(map(kernel.typeof_pyval, arguments))
            if compilers.are_wanted() and not _is_on_disk(kernel, signature):
                with lock:
                    own = missing[signature] = missing.get(signature) or _Missing(kernel, signature)
                clock.compiling = True
                with contextlib.suppress(interpreting.GivenUpError):
                    answer = own.interpret(arguments)
                    return lambda *_: answer
                own.wait()
            code: Callable[..., Any] = load_or_compile(*arguments)
            return code

    # Another process finds a kernel by its name, and a default argument has a type of Numba's own.
    if kernel.__module__.startswith("taktline.") and not kernel.py_func.__defaults__:
        kernel._compile_for_args = code_for


def _is_on_disk(kernel: Any, signature: object) -> bool:
    return bool(kernel._cache.holds(signature, kernel.targetctx.codegen()))


class _Missing:
    """One form of a kernel, on order."""

    def __init__(self, kernel: Any, signature: object) -> None:
        self._kernel, self._signature = kernel, signature
        self._order = compilers.Order(kernel.__module__, kernel.__name__, signature)
        self._interpretable = f"{kernel.__module__}.{kernel.__name__}" in interpreting.KERNELS
        self._looked_at = time.monotonic()

    def interpret(self, arguments: Sequence[Any]) -> Any:
        if not self._interpretable or not self._is_awaited():
            raise interpreting.GivenUpError
        return interpreting.interpret(self._kernel, arguments, self._is_awaited)

    def wait(self) -> None:
        while self._is_awaited():
            meanwhile.pass_the_time()
            self._order.over.wait(_POLL_SECONDS)

    def _is_awaited(self) -> bool:
        """A warm-up may be at the same kernel, so the disk is looked at too."""
        if time.monotonic() - self._looked_at > _POLL_SECONDS:
            self._looked_at = time.monotonic()
            if _is_on_disk(self._kernel, self._signature):
                self._order.withdraw()
                return False
        return not self._order.over.is_set()
