"""Giving freed memory back to the system, which glibc seldom does by itself."""

import gc
from ctypes import CDLL

_C = CDLL(None)
_M_ARENA_MAX = -8
_IS_GLIBC = hasattr(_C, "malloc_trim")


def share_one_heap() -> None:
    """Before any thread starts. Otherwise each keeps its own peak, which no other can use."""
    if _IS_GLIBC:
        _C.mallopt(_M_ARENA_MAX, 1)


def give_back() -> None:
    # A template's context refers to itself, and holds all that the page was made from.
    gc.collect()
    if _IS_GLIBC:
        _C.malloc_trim(0)
