"""Running a kernel as plain Python, some hundred times slower, while its machine code is not there yet."""

import functools
import operator
import sys
from collections.abc import Callable, Iterator, Sequence
from types import FunctionType, ModuleType, SimpleNamespace
from typing import Any

import numpy as np
from numba.core.dispatcher import Dispatcher

KERNELS = frozenset(
    f"taktline.{name}"
    for name in (
        "balancing.methods.branch_bound_remember.tails._tails",
        "line_design.pattern._period",
        "scheduling.builder.in_order._launch_all",
        "scheduling.builder.lots.placing.build",
        "scheduling.methods.periodic.evaluator._period",
        "simulation.floor.events.advance",
    )
)
"""Those that a first answer rests on. Python's arithmetic is not always Numba's, so a test compares the two on each."""
_MOST_BYTES = 32 * 2**20
"""Larger arguments are not worth a copy: the machine code would come first."""
_CALLS_BETWEEN_LOOKS = 500
"""Some milliseconds."""


class GivenUpError(Exception):
    """The arguments are as they were."""


def interpret(kernel: Any, arguments: Sequence[Any], goes_on: Callable[[], bool]) -> Any:
    """What the kernel returns. Raises GivenUpError once `goes_on` says no, or where Python cannot run the code."""
    changeable = list(_changeable(arguments))
    if sum(array.nbytes for array in changeable) > _MOST_BYTES:
        raise GivenUpError
    copies = [array.copy() for array in changeable]
    try:
        with np.errstate(all="ignore"):  # Random numbers overflow on purpose.
            return _plain(_Translation(goes_on).of(kernel)(*map(_with_fields, arguments)))
    except (GivenUpError, ArithmeticError, LookupError, TypeError, ValueError, NotImplementedError) as error:
        for array, copy in zip(changeable, copies, strict=True):
            array[...] = copy
        raise GivenUpError from error


class _Translation:
    """Compiled functions as Python functions that call one another."""

    def __init__(self, goes_on: Callable[[], bool]) -> None:
        self._goes_on, self._calls = goes_on, 0
        self._modules: dict[str, SimpleNamespace] = {}

    def of(self, value: Any) -> Any:
        if isinstance(value, Dispatcher):
            return self._function(value.py_func)
        ours = isinstance(value, ModuleType) and value.__name__.startswith("taktline.")
        return self._module(value.__name__) if ours else value

    def _module(self, name: str) -> SimpleNamespace:
        if name not in self._modules:
            self._modules[name] = SimpleNamespace(**vars(sys.modules[name]))
            names = vars(self._modules[name])
            names.update({key: self.of(value) for key, value in names.items()})
        return self._modules[name]

    def _function(self, source: Any) -> Callable[..., Any]:
        names = vars(self._module(source.__module__))
        function = FunctionType(source.__code__, names, None, source.__defaults__, source.__closure__)

        def watched(*arguments: Any, **named: Any) -> Any:
            self._calls += 1
            if not self._calls % _CALLS_BETWEEN_LOOKS and not self._goes_on():
                raise GivenUpError
            return function(*arguments, **named)

        return watched


def _changeable(values: Sequence[Any]) -> Iterator[Any]:
    for value in values:
        if isinstance(value, tuple):
            yield from _changeable(value)
        elif isinstance(value, np.ndarray | np.void) and value.flags.writeable:
            yield np.asarray(value)


def _with_fields(value: Any) -> Any:
    """The same memory, where a row's fields are read by name."""
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(_with_fields, value))
    if isinstance(value, np.ndarray | np.void) and value.dtype.names:
        return np.asarray(value).view(np.ndarray).view((_row_type(value.dtype.names), value.dtype))[()]
    return value


@functools.cache
def _row_type(names: tuple[str, ...]) -> type:
    """NumPy's own record is slow, and hides a field that has a method's name, such as `mean`."""

    def field(name: str) -> property:
        return property(operator.itemgetter(name), lambda row, value: row.__setitem__(name, value))

    return type("Row", (np.void,), {name: field(name) for name in names})


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_plain, value))
    return value.item() if isinstance(value, np.generic) else value
