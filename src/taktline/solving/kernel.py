"""How hot loops are compiled: `@kernel` is called from Python, `@step` and `@inlined` from kernels.

All three run without Numba's reference counting. Counting costs two atomic operations for each array of a
NamedTuple at each call, which would dwarf the small functions that kernels are made of. The price is that
compiled code cannot allocate or return an array, nor assign one slice to another: Python allocates, and
`copy_into` copies. Integer division by zero is not checked.
"""

import contextlib
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.types import unliteral
from numpy.typing import NDArray

from taktline.solving import by_reference  # noqa: F401 (it registers a type with Numba)
from taktline.solving.clock import clock
from taktline.solving.linking import KernelCompiler, PartCompiler
from taktline.solving.machine_code import KernelCache

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Words: TypeAlias = NDArray[np.uint64]

_Function = TypeVar("_Function", bound=Callable[..., Any])
_SHARED = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: _Function) -> _Function:
    """Compile an entry point on first use, keep it on disk, and release the GIL while it runs."""
    compiled = numba.njit(nogil=True, pipeline_class=KernelCompiler, **_SHARED)(function)
    with contextlib.suppress(RuntimeError):  # Neither the install nor the user's cache folder can be written.
        compiled._cache = KernelCache(function)
    return cast(_Function, compiled)


def step(function: _Function) -> _Function:
    """Compile a part of a kernel. Calling it from Python crashes: a test wraps it in a kernel."""
    return _part(function, forceinline=False)


def inlined(function: _Function) -> _Function:
    """A `step` that is always inlined, for a small hot function."""
    return _part(function, forceinline=True)


def _part(function: _Function, forceinline: bool) -> _Function:
    options = {"no_cpython_wrapper": True, "pipeline_class": PartCompiler, "forceinline": forceinline}
    part = numba.njit(**options, **_SHARED)(function)
    template = part.get_call_template
    # Numba would compile the part again for each constant that it is called with.
    part.get_call_template = lambda kinds, named: template(tuple(map(unliteral, kinds)), named)
    return cast(_Function, part)


def scalars(**values: float) -> Any:
    """Named integers and floats that a kernel can change in place: `state.now.depth += 1`."""
    kinds = [(name, np.float64 if isinstance(value, float) else np.int64) for name, value in values.items()]
    return np.rec.array([tuple(values.values())], dtype=kinds)[0]


@inlined
def copy_into(target: NDArray[Any], source: NDArray[Any]) -> None:
    """Copy a one-dimensional array to the start of another."""
    for index in range(len(source)):
        target[index] = source[index]


class _PauseClock(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        clock.pause()

    def on_end(self, _: object) -> None:
        clock.resume()


class _NoteCompiling(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        clock.compiling = True

    def on_end(self, _: object) -> None:
        pass


event.register("numba:compiler_lock", _PauseClock())
event.register("numba:compile", _NoteCompiling())
