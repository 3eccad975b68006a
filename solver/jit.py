"""How kernels are compiled: once per install, and free of the GIL."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from hashlib import sha256
from pathlib import Path
from pickle import UnpicklingError
from typing import Any, TypeVar, cast

import numba
from numba.core import caching

_Function = TypeVar("_Function", bound=Callable[..., Any])
_config: Any = numba.config


@cache
def _source_digest() -> bytes:
    sources = sorted(Path(__file__).parent.rglob("*.py"))
    return sha256(b"".join(path.read_bytes() for path in sources)).digest()


class _StampedByPackage:
    """Numba checks only a kernel's own file, and would keep a stale copy of those it calls."""

    def get_source_stamp(self) -> bytes:
        return _source_digest()

    @classmethod
    def from_function(cls: Any, function: Callable[..., Any], file: str) -> Any:
        """Numba would pass over a folder that it cannot write to, even to read."""
        return cls(function, file)


class InChosenFolder(_StampedByPackage, caching.UserProvidedCacheLocator): ...


class BesideSource(_StampedByPackage, caching.InTreeCacheLocator): ...


class InUserCache(_StampedByPackage, caching.UserWideCacheLocator): ...


class _Caches(caching.NullCache):
    """A cache only saves time, so one that is read-only, full or damaged stops nothing."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load_overload(self, signature: Any, context: Any) -> Any:
        for each in self._in_order:
            try:
                if compiled := each.load_overload(signature, context):
                    return compiled
            except (OSError, EOFError, UnpicklingError):
                with suppress(OSError):
                    each.flush()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError, EOFError, UnpicklingError):
            self._in_order[-1].save_overload(signature, compiled)

    @cached_property
    def _in_order(self) -> list[Any]:
        """Up to the first that can be written to."""
        caches = []
        for locator in (
            *([InChosenFolder] if _config.CACHE_DIR else []),
            BesideSource,
            InUserCache,
        ):
            caches.append(self._located_by(locator))
            with suppress(OSError):
                caches[-1]._impl.locator.ensure_cache_path()
                break
        return caches

    def _located_by(self, locator: type) -> Any:
        usual = _config.CACHE_LOCATOR_CLASSES
        _config.CACHE_LOCATOR_CLASSES = f"{__name__}.{locator.__name__}"
        try:
            return caching.FunctionCache(self._function)
        finally:
            _config.CACHE_LOCATOR_CLASSES = usual


def _compile(function: _Function, **options: Any) -> _Function:
    return cast(_Function, numba.njit(nogil=True, error_model="numpy", **options)(function))


def kernel(function: _Function) -> _Function:
    """A compiled function that Python calls."""
    compiled = _compile(function)
    compiled._cache = _Caches(function)  # type: ignore[attr-defined]
    return compiled


def helper(function: _Function) -> _Function:
    """A part of a kernel that allocates nothing, and so can skip reference counting."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True, forceinline=True)


def routine(function: _Function) -> _Function:
    """A helper too large to be copied into each of its callers."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True)
