"""Eight 32-bit integers as one value, so that a kernel scores eight windows at a time.

A rule's windows are too few for the compiler to vectorise a loop over them by itself. These are plain LLVM
vectors, which every processor supports. Nothing here checks an index: the arrays carry margins.
"""
# The instructions are typed stubs, whose code is emitted by their decorator.
# mypy: disable-error-code="empty-body"

import operator
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

WIDTH = 8
Cells: TypeAlias = NDArray[np.int32]

if TYPE_CHECKING:

    class Lanes:
        def __add__(self, other: "Lanes | int") -> "Lanes": ...
        def __sub__(self, other: "Lanes | int") -> "Lanes": ...

else:
    Lanes = Any

_Function = TypeVar("_Function", bound=Callable[..., Any])
_CELL = ir.IntType(32)
_VECTOR = ir.VectorType(_CELL, WIDTH)
_RISING = ir.Constant(_VECTOR, list(range(WIDTH)))
_FALLING = ir.Constant(_VECTOR, list(reversed(range(WIDTH))))
_ZEROS = ir.Constant(_VECTOR, [0] * WIDTH)


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_LANES = _LanesType()


def _spread(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    cell = builder.trunc(value, _CELL) if value.type.width > 32 else value
    return builder.shuffle_vector(builder.insert_element(_ZEROS, cell, _CELL(0)), _ZEROS, _ZEROS)


def _address(builder: Any, cells: Any, start: Any) -> Any:
    return builder.bitcast(builder.gep(cells, [start]), _VECTOR.as_pointer())


def _instruction(result: Any, emit: Callable[..., Any]) -> Callable[[_Function], _Function]:
    """Give a typed stub the code that `emit(builder, *arguments)` writes. An array arrives as its data."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        plain = [
            context.make_array(kind)(context, builder, value).data if isinstance(kind, types.Array) else value
            for kind, value in zip(signature.args, values, strict=True)
        ]
        made = emit(builder, *plain)
        return context.get_dummy_value() if result is types.none else made

    def typed(*kinds: Any) -> Any:
        return result(*[types.int64 if isinstance(kind, types.Integer) else kind for kind in kinds]), generate

    by_count = [lambda _, a: typed(a), lambda _, a, b: typed(a, b), lambda _, a, b, c: typed(a, b, c)]

    def define(stub: _Function) -> _Function:
        return cast(_Function, intrinsic(by_count[stub.__code__.co_argcount - 1]))

    return define


def _emit_load(builder: Any, cells: Any, start: Any) -> Any:
    return builder.load(_address(builder, cells, start), align=4)


def _emit_load_back(builder: Any, cells: Any, start: Any) -> Any:
    lanes = _emit_load(builder, cells, builder.sub(start, start.type(WIDTH - 1)))
    return builder.shuffle_vector(lanes, lanes, _FALLING)


def _emit_store(builder: Any, cells: Any, start: Any, lanes: Any) -> None:
    builder.store(lanes, _address(builder, cells, start), align=4)


def _emit_first(builder: Any, count: Any, lanes: Any, others: Any) -> Any:
    early = builder.icmp_signed("<", _RISING, _spread(builder, count))
    return builder.select(early, lanes, _spread(builder, others))


def _emit_clamp(builder: Any, lanes: Any, most: Any) -> Any:
    most = _spread(builder, most)
    lanes = builder.select(builder.icmp_signed(">", lanes, _ZEROS), lanes, _ZEROS)
    return builder.select(builder.icmp_signed("<", lanes, most), lanes, most)


def _emit_total(builder: Any, lanes: Any) -> Any:
    half = WIDTH // 2
    while half:
        turned = ir.Constant(_VECTOR, [lane ^ half for lane in range(WIDTH)])
        lanes = builder.add(lanes, builder.shuffle_vector(lanes, lanes, turned))
        half //= 2
    return builder.sext(builder.extract_element(lanes, _CELL(0)), ir.IntType(64))


def _emit_leading_zeros(builder: Any, lanes: Any) -> Any:
    bits = builder.bitcast(builder.icmp_signed("!=", lanes, _ZEROS), ir.IntType(WIDTH))
    return builder.zext(builder.cttz(bits, ir.IntType(1)(0)), ir.IntType(64))


@_instruction(_LANES, _spread)
def spread(value: int) -> Lanes:
    """The same value in every lane."""


@_instruction(_LANES, _emit_load)
def load(cells: Cells, start: int) -> Lanes:
    """cells[start], cells[start + 1] …"""


@_instruction(_LANES, _emit_load_back)
def load_back(cells: Cells, start: int) -> Lanes:
    """cells[start], cells[start − 1] …"""


@_instruction(types.none, _emit_store)
def store(cells: Cells, start: int, lanes: Lanes) -> None:
    """Write to cells[start], cells[start + 1] …"""


@_instruction(_LANES, _emit_first)
def first(count: int, lanes: Lanes, others: "Lanes | int") -> Lanes:
    """The first `count` of `lanes`, and the rest from `others`."""


@_instruction(_LANES, _emit_clamp)
def clamp(lanes: Lanes, most: int) -> Lanes:
    """Each lane brought within 0 … most."""


@_instruction(types.int64, _emit_total)
def total(lanes: Lanes) -> int:
    """The sum of the eight lanes."""


@_instruction(types.int64, _emit_leading_zeros)
def leading_zeros(lanes: Lanes) -> int:
    """How many lanes come before the first that is not zero."""


@_instruction(types.int64, lambda builder, bits: builder.cttz(bits, ir.IntType(1)(0)))
def lowest_bit(bits: int) -> int:
    """The number of the lowest bit that is set."""


def _emit_pinned(builder: Any, value: Any) -> Any:
    return builder.asm(ir.FunctionType(value.type, [value.type]), "", "=r,0", [value], side_effect=True)


@_instruction(types.int64, _emit_pinned)
def pinned(value: int) -> int:
    """The value itself, but nothing computed from it can be hoisted above this point."""


def _arithmetic(operation: Callable[[Any, Any], Any], name: str) -> None:
    def typer(left: Any, right: Any) -> Any:
        return _LANES if left == _LANES and (right == _LANES or isinstance(right, types.Integer)) else None

    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return getattr(builder, name)(values[0], _spread(builder, values[1]))

    type_callable(operation)(lambda _: typer)
    lower_builtin(operation, _LanesType, _LanesType)(generate)
    lower_builtin(operation, _LanesType, types.Integer)(generate)


_arithmetic(operator.add, "add")
_arithmetic(operator.sub, "sub")
