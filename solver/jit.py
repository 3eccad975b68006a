"""How kernels are compiled: once per install, and free of the GIL."""

from collections.abc import Callable
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching

_Function = TypeVar("_Function", bound=Callable[..., Any])


@cache
def _source_digest() -> bytes:
    sources = sorted(Path(__file__).parent.rglob("*.py"))
    return sha256(b"".join(path.read_bytes() for path in sources)).digest()


class _StampedByPackage:
    """Numba checks only a kernel's own file, and would keep a stale copy of those it calls."""

    def get_source_stamp(self) -> bytes:
        return _source_digest()


class InChosenFolder(_StampedByPackage, caching.UserProvidedCacheLocator): ...


class BesideSource(_StampedByPackage, caching.InTreeCacheLocator): ...


class InUserCache(_StampedByPackage, caching.UserWideCacheLocator): ...


def _compile(function: _Function, **options: Any) -> _Function:
    config: Any = numba.config
    usual = config.CACHE_LOCATOR_CLASSES
    config.CACHE_LOCATOR_CLASSES = ",".join(
        f"{__name__}.{locator.__name__}" for locator in (InChosenFolder, BesideSource, InUserCache)
    )
    try:
        return cast(_Function, numba.njit(nogil=True, error_model="numpy", **options)(function))
    finally:
        config.CACHE_LOCATOR_CLASSES = usual


def kernel(function: _Function) -> _Function:
    """A compiled function that Python calls."""
    return _compile(function, cache=True)


def helper(function: _Function) -> _Function:
    """A part of a kernel that allocates nothing, and so can skip reference counting."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)


def routine(function: _Function) -> _Function:
    """A helper too large to be copied into each of its callers."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True)
