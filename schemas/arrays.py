"""The array types that kernels take. To a kernel, each has one dimension unless it is a `Table`."""

from typing import Annotated, TypeVar

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Records = NDArray[np.void]
Words = NDArray[np.uint64]

_Array = TypeVar("_Array")
Table = Annotated[_Array, 2]


def group_starts(owners: Ints, owner_count: int) -> Ints:
    """Once rows are sorted by owner, owner k has rows `starts[k]` to `starts[k + 1]`."""
    return np.concatenate(([0], np.cumsum(np.bincount(owners, minlength=owner_count))))


def ranks(values: Ints) -> Ints:
    places = np.empty(len(values), np.int64)
    places[np.argsort(values, kind="stable")] = np.arange(len(values))
    return places


def expand(counts: Ints) -> tuple[Ints, Ints]:
    """For `counts[k]` children of each k: every child's k, and its place among its siblings."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]
