"""What a kernel's annotations say of its arguments, and checking values against that."""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Annotated, Any, NamedTuple, Self, dataclass_transform, get_args, get_origin

import numpy as np


@dataclass_transform(frozen_default=True, eq_default=False)
class Struct:
    """Frozen, named arrays and whole numbers, which a kernel takes as one pointer.

    Numba would pass a named tuple as seven words for each array, at every call. That makes
    compiling several times slower.
    """

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, eq=False, repr=False)(cls)

    def but(self, **changes: Any) -> Self:
        return replace(self, **changes)  # type: ignore[type-var]

    @cached_property
    def _tables(self) -> dict[int, tuple[int, np.ndarray]]:
        return {}

    def __reduce__(self) -> Any:
        """A copy must not point into this one's arrays."""
        return type(self), tuple(getattr(self, name) for name in type(self).__annotations__)


class ArrayLayout(NamedTuple):
    dtype: np.dtype[Any]
    ndim: int

    def argument(self, array: np.ndarray) -> np.ndarray:
        if (array.dtype, array.ndim) != self or not array.flags.c_contiguous:
            raise TypeError(f"Expected a contiguous {self}, not {array.dtype} {array.strides}.")
        return array

    def words(self, array: np.ndarray) -> list[int]:
        """As Numba holds an array: no owner, no Python object, and then where its items are."""
        address = self.argument(array).__array_interface__["data"][0]
        return [0, 0, array.size, array.itemsize, address, *array.shape, *array.strides]


class ScalarLayout(NamedTuple):
    kind: type

    def argument(self, value: Any) -> Any:
        return value

    def words(self, value: int) -> list[int]:
        return [int(value)]


class StructLayout(NamedTuple):
    name: str
    fields: tuple[tuple[str, "Layout"], ...]

    def argument(self, struct: Struct) -> int:
        """The address of its words, which live as long as it does."""
        if (made := struct._tables.get(id(self))) is None:
            table = np.array(self.words(struct), np.int64)
            made = struct._tables.setdefault(id(self), (table.ctypes.data, table))
        return made[0]

    def words(self, struct: Struct) -> list[int]:
        return [word for name, each in self.fields for word in each.words(getattr(struct, name))]


Layout = ArrayLayout | ScalarLayout | StructLayout


@cache
def layout_of(hint: Any, ndim: int = 1, record: np.dtype[Any] | None = None) -> Layout:
    """`Annotated` gives an array's dimensions, or the type of the records anywhere within."""
    if get_origin(hint) is Annotated:
        inner, *marks = get_args(hint)
        ndim = next((each for each in marks if isinstance(each, int)), ndim)
        records = (each for each in (record, *marks) if isinstance(each, np.dtype))
        return layout_of(inner, ndim, next(records, None))
    if hint in (int, float, bool):
        return ScalarLayout(hint)
    if isinstance(hint, type) and issubclass(hint, Struct):
        fields = hint.__annotations__.items()
        return StructLayout(hint.__name__, tuple((k, layout_of(v, 1, record)) for k, v in fields))
    item = (np.dtype[Any], *get_args(hint))[-1]
    item = (get_args(item) or (item,))[0]
    return ArrayLayout(np.dtype(record if item is np.void else item), ndim)
