"""Sixteen 32-bit integers that kernels treat as one value, so that one instruction tries sixteen moves.

LLVM does not find this form by itself in the flow shop recurrences. It maps these vectors to whatever the
processor has, from one AVX-512 register to four NEON ones.
"""

import functools
from collections.abc import Callable
from typing import Any, NewType, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model
from numpy.typing import NDArray

WIDTH = 16
ONE = 2**18  # What `share` gives for the whole.
Lanes = NewType("Lanes", object)
Narrow: TypeAlias = NDArray[np.int32]

_WORD = ir.IntType(32)
_VECTOR = ir.VectorType(_WORD, WIDTH)


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="Lanes")


class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


register_model(_LanesType)(_LanesModel)
_LANES = _LanesType()


def rows(count: int) -> Narrow:
    """Zeroed storage for so many vectors, each within one cache line."""
    spare = np.zeros((count + 1) * WIDTH, np.int32)
    skip = -spare.ctypes.data % (4 * WIDTH) // 4
    return spare[skip : skip + count * WIDTH].reshape(count, WIDTH)


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    row = context.cast(builder, values[1], signature.args[1], types.intp)
    return builder.bitcast(builder.gep(data, [builder.mul(row, row.type(WIDTH))]), _VECTOR.as_pointer())


def _load(_: Any, array: Any, row: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), typ=_VECTOR, align=4)

    return _LANES(array, row), emit


def _store(_: Any, array: Any, row: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values), align=4)

    return types.void(array, row, value), emit


def _address_at(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, values[0])
    row, column = (context.cast(builder, values[at], signature.args[at], types.intp) for at in (1, 2))
    offset = builder.add(builder.mul(row, builder.extract_value(array.shape, 1)), column)
    return builder.bitcast(builder.gep(array.data, [offset]), _VECTOR.as_pointer())


def _load_at(_: Any, array: Any, row: Any, column: Any) -> Any:
    """Sixteen neighbours in a row of any length."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address_at(context, builder, signature, values), typ=_VECTOR, align=4)

    return _LANES(array, row, column), emit


def _store_at(_: Any, array: Any, row: Any, column: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[3], _address_at(context, builder, signature, values), align=4)

    return types.void(array, row, column, value), emit


def _everywhere(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    word = context.cast(builder, values[0], signature.args[0], types.int32)
    first = builder.insert_element(_VECTOR(ir.Undefined), word, _WORD(0))
    return builder.shuffle_vector(first, first, _VECTOR([0] * WIDTH))


def _spread(_: Any, number: Any) -> Any:
    return _LANES(number), _everywhere


def _counting(_: Any, first: Any) -> Any:
    """A number, and the fifteen after it."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.add(_everywhere(context, builder, signature, values), _VECTOR(list(range(WIDTH))))

    return _LANES(first), emit


def _plus(_: Any, left: Any, right: Any) -> Any:
    return _LANES(left, right), lambda _, builder, __, values: builder.add(*values)


def _larger(_: Any, left: Any, right: Any) -> Any:
    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return builder.select(builder.icmp_signed(">", *values), *values)

    return _LANES(left, right), emit


def _least(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(builder.icmp_signed("<", left, right), left, right)


def _smaller(_: Any, left: Any, right: Any) -> Any:
    return _LANES(left, right), lambda _, builder, __, values: _least(builder, *values)


def _running(builder: Any, values: Any, combine: Callable[[Any, Any], Any], neutral: int) -> Any:
    """Combine each lane with all before it, by doubling, and then with the last lane of the vector before."""
    vector, before = values
    for distance in (1, 2, 4, 8):
        earlier = _VECTOR([WIDTH + lane - distance for lane in range(WIDTH)])
        vector = combine(vector, builder.shuffle_vector(_VECTOR([neutral] * WIDTH), vector, earlier))
    return combine(vector, builder.shuffle_vector(before, before, _VECTOR([WIDTH - 1] * WIDTH)))


def _running_sum(_: Any, vector: Any, before: Any) -> Any:
    return _LANES(vector, before), lambda _, builder, __, values: _running(builder, values, builder.add, 0)


def _running_least(_: Any, vector: Any, before: Any) -> Any:
    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return _running(builder, values, functools.partial(_least, builder), 2**31 - 1)

    return _LANES(vector, before), emit


def _shifted_down(_: Any, vector: Any, bits: Any) -> Any:
    return _LANES(vector, bits), lambda _, builder, __, values: builder.ashr(*values)


def _minus(_: Any, left: Any, right: Any) -> Any:
    return _LANES(left, right), lambda _, builder, __, values: builder.sub(*values)


def _product(_: Any, left: Any, right: Any) -> Any:
    return _LANES(left, right), lambda _, builder, __, values: builder.mul(*values)


def _any_less(_: Any, left: Any, right: Any) -> Any:
    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        mask = builder.bitcast(builder.icmp_signed("<", *values), ir.IntType(WIDTH))
        return builder.icmp_unsigned("!=", mask, mask.type(0))

    return types.boolean(left, right), emit


def _if_less(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return builder.select(builder.icmp_signed("<", *values[:2]), *values[2:])

    return _LANES(left, right, then, otherwise), emit


def _share(_: Any, part: Any, whole: Any) -> Any:
    def emit(_: Any, builder: Any, __: Any, values: Any) -> Any:
        floats = ir.VectorType(ir.FloatType(), WIDTH)
        ratio = builder.fdiv(*(builder.sitofp(value, floats) for value in values))
        return builder.fptosi(builder.fmul(ratio, floats([float(ONE)] * WIDTH)), _VECTOR)

    return _LANES(part, whole), emit


load: Callable[[Narrow, int], Lanes] = intrinsic(_load)
store: Callable[[Narrow, int, Lanes], None] = intrinsic(_store)
spread: Callable[[int], Lanes] = intrinsic(_spread)
load_at: Callable[[Narrow, int, int], Lanes] = intrinsic(_load_at)
store_at: Callable[[Narrow, int, int, Lanes], None] = intrinsic(_store_at)
counting: Callable[[int], Lanes] = intrinsic(_counting)
plus: Callable[[Lanes, Lanes], Lanes] = intrinsic(_plus)
minus: Callable[[Lanes, Lanes], Lanes] = intrinsic(_minus)
product: Callable[[Lanes, Lanes], Lanes] = intrinsic(_product)
any_less: Callable[[Lanes, Lanes], bool] = intrinsic(_any_less)
larger: Callable[[Lanes, Lanes], Lanes] = intrinsic(_larger)
smaller: Callable[[Lanes, Lanes], Lanes] = intrinsic(_smaller)
running_sum: Callable[[Lanes, Lanes], Lanes] = intrinsic(_running_sum)
running_least: Callable[[Lanes, Lanes], Lanes] = intrinsic(_running_least)
shifted_down: Callable[[Lanes, Lanes], Lanes] = intrinsic(_shifted_down)
if_less: Callable[[Lanes, Lanes, Lanes, Lanes], Lanes] = intrinsic(_if_less)
share: Callable[[Lanes, Lanes], Lanes] = intrinsic(_share)
