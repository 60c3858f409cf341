"""How hot loops are compiled: `@kernel` is called from Python, `@step` and `@inlined` from kernels.

All three run without Numba's reference counting. Counting costs two atomic operations for each array of a
NamedTuple at each call, which would dwarf the small functions that kernels are made of. The price is that
compiled code cannot allocate or return an array, nor assign one slice to another: Python allocates, and
`copy_into` copies. Integer division by zero is not checked.
"""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any, Self, TypeAlias, TypeVar, cast, dataclass_transform

import numba
import numpy as np
from numba.core import config
from numba.core.compiler_lock import global_compiler_lock
from numba.core.types import unliteral
from numpy.typing import NDArray

from taktline.solving.clock import clock
from taktline.solving.kernels import by_reference  # noqa: F401 (it registers a type with Numba)
from taktline.solving.kernels.first_use import manage_first_use
from taktline.solving.kernels.linking import KernelCompiler, PartCompiler
from taktline.solving.kernels.machine_code import KernelCache

Ints: TypeAlias = NDArray[np.int64]
Floats: TypeAlias = NDArray[np.float64]
Words: TypeAlias = NDArray[np.uint64]
Records: TypeAlias = NDArray[np.void]
"""A structured array, whose rows a kernel reads by field: `nodes[node].parent`."""

_Function = TypeVar("_Function", bound=Callable[..., Any])
_SHARED = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: _Function) -> _Function:
    """Compile an entry point on first use, keep it on disk, and release the GIL while it runs."""
    with _jit_enabled():
        compiled = numba.njit(nogil=True, pipeline_class=KernelCompiler, **_SHARED)(function)
    compile_for = compiled.compile

    def compile_off_the_clock(signature: object) -> Any:
        # Only our own compiling stops the clock: a host program may be compiling its code meanwhile.
        with clock.paused(), global_compiler_lock, _jit_enabled():
            return compile_for(signature)

    compiled.compile = compile_off_the_clock
    with contextlib.suppress(RuntimeError):  # Neither the install nor the user's cache folder can be written.
        compiled._cache = KernelCache(function)
        manage_first_use(compiled)
    return cast(_Function, compiled)


def step(function: _Function) -> _Function:
    """Compile a part of a kernel. Calling it from Python crashes: a test wraps it in a kernel."""
    return _part(function, forceinline=False)


def inlined(function: _Function) -> _Function:
    """A `step` that is always inlined, for a small hot function."""
    return _part(function, forceinline=True)


def _part(function: _Function, forceinline: bool) -> _Function:
    options = {"no_cpython_wrapper": True, "pipeline_class": PartCompiler, "forceinline": forceinline}
    with _jit_enabled():
        part = numba.njit(**options, **_SHARED)(function)
    template = part.get_call_template
    # Numba would compile the part again for each constant that it is called with.
    part.get_call_template = lambda kinds, named: template(tuple(map(unliteral, kinds)), named)
    return cast(_Function, part)


@contextlib.contextmanager
def _jit_enabled() -> Iterator[None]:
    """A host program may set NUMBA_DISABLE_JIT to debug its own code. Ours is compiled all the same."""
    if not config.DISABLE_JIT:
        yield
        return
    with global_compiler_lock:
        disabled, config.DISABLE_JIT = config.DISABLE_JIT, 0
        try:
            yield
        finally:
            config.DISABLE_JIT = disabled


@dataclass_transform(kw_only_default=True)
class Scalars:
    """Named integers and floats that a kernel can change in place: `state.cursor.depth += 1`.

    A subclass lists them as annotated fields, `int` or `float`, with defaults. Calling it gives one NumPy record
    with those fields, which is what compiled code sees.
    """

    def __new__(cls, **values: float) -> Self:
        fields = cls.__annotations__
        kinds = [(name, np.float64 if kind is float else np.int64) for name, kind in fields.items()]
        row = tuple(values[name] if name in values else getattr(cls, name) for name in fields)
        return cast(Self, np.rec.array([row], dtype=kinds)[0])


@inlined
def copy_into(target: NDArray[Any], source: NDArray[Any]) -> None:
    """Copy a one-dimensional array to the start of another."""
    for index in range(len(source)):
        target[index] = source[index]
