"""Arrays of records, declared as classes so that the type checker knows what compiled code sees."""

from collections.abc import Iterator
from typing import Annotated, Any, Protocol, Self, TypeAlias, TypeVar, cast, overload

import numpy as np
from numpy.typing import NDArray

Index: TypeAlias = Annotated[int, "unsigned, which spares every look-up the test for counting from the end"]
_KINDS = {int: np.int64, float: np.float64, np.uint64: np.uint64, Index: np.uint32}
_Row = TypeVar("_Row", covariant=True)


class Records(Protocol[_Row]):
    """A structured array. Kernels take one record by its number, and Python takes columns by their names."""

    @overload
    def __getitem__(self, key: int | tuple[int, int]) -> _Row: ...
    @overload
    def __getitem__(self, key: str | slice | NDArray[Any]) -> NDArray[Any]: ...
    def __setitem__(self, key: int | str | slice, value: object) -> None: ...
    def __iter__(self) -> Iterator[_Row]: ...
    def __len__(self) -> int: ...


class Record:
    """A subclass annotates its fields. Those of 32 bits come last, so that no space is lost to alignment."""

    @classmethod
    def zeros(cls, *shape: int) -> Records[Self]:
        fields = [(name, _KINDS[kind]) for name, kind in cls.__annotations__.items()]
        return cast(Records[Self], np.zeros(shape, np.dtype(fields, align=True)))
