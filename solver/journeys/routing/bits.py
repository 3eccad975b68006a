"""Sets of stations, as rows of 64-bit words."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from schemas.arrays import Flags, Ints, Table, Words
from solver.jit import helper

Sets = Table[Words]
ONE = np.uint64(1)


def packed(members: Flags) -> Sets:
    """A set for each row of flags."""
    padded = np.pad(members, ((0, 0), (0, -members.shape[1] % 64)))
    return np.packbits(padded, axis=1, bitorder="little").view("<u8").astype(np.uint64)


def unpacked(sets: Sets) -> Flags:
    return np.unpackbits(sets.astype("<u8").view(np.uint8), axis=1, bitorder="little").view(
        np.bool_
    )


def singletons(members: Ints, size: int) -> Sets:
    """A set for each member; an empty one where it is negative."""
    sets, rows = np.zeros((len(members), -(-size // 64)), np.uint64), np.flatnonzero(members >= 0)
    sets[rows, members[rows] // 64] = ONE << (members[rows] % 64).astype(np.uint64)
    return sets


@helper
def lowest(word: np.uint64) -> int:
    return int(np.int64(trailing_zeros(word)))


@helper
def without_lowest(word: np.uint64) -> np.uint64:
    return word & (word - ONE)


@helper
def size(word: np.uint64) -> int:
    """LLVM knows this loop, and makes it one instruction."""
    count = 0
    while word:
        count, word = count + 1, without_lowest(word)
    return count
