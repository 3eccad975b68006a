"""The three kinds of compiled function, and the digest of all that a kernel's code depends on."""

import pickle
import sys
from collections.abc import Callable, Iterator
from functools import cache, cached_property
from hashlib import sha256
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, TypeVar, cast

import llvmlite
import numba
import numpy as np
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

from solver.jit.building import Report, build
from solver.jit.layouts import Layout, layout_of
from solver.native.tasks import Compilation

_Function = TypeVar("_Function", bound=Callable[..., Any])

KERNELS: dict[str, "Kernel"] = {}
"""All that have been imported, by module and name."""


class Compiled:
    """A function that kernels can call."""

    def __init__(self, function: Callable[..., Any], **options: bool) -> None:
        self.function, self.options, self.__doc__ = function, options, function.__doc__

    @cached_property
    def digest(self) -> str:
        """Of its bytecode and all that this names. A comment or a moved line changes nothing."""
        parts = (self.options, *_meaning(self.function.__code__, self.function))
        return sha256(repr(parts).encode()).hexdigest()


class Kernel(Compiled):
    """One that Python calls, with just the types that it is annotated with."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function, forceinline=False)
        self.name = f"{function.__module__}.{function.__name__}"
        self.loaded: Any = None
        KERNELS[self.name] = self

    @cached_property
    def layouts(self) -> tuple[Layout, ...]:
        hints = self.function.__annotations__
        return tuple(layout_of(hint) for name, hint in hints.items() if name != "return")

    @cached_property
    def compilation(self) -> Compilation:
        key = sha256(repr((self.digest, self.layouts, _toolchain())).encode()).hexdigest()[:32]
        found: list[Compiled] = [self]
        for each in found:
            named = map(each.function.__globals__.get, each.function.__code__.co_names)
            found += [at for at in named if isinstance(at, Compiled) and at not in found]
        return Compilation(self.name, key, sum(len(at.function.__code__.co_code) for at in found))

    def __call__(self, *values: Any) -> Any:
        if self.loaded is None:
            load([self])
        pairs = zip(self.layouts, values, strict=True)
        return self.loaded.entry_point(*[layout.argument(value) for layout, value in pairs])


def load(kernels: list[Kernel], report: Report = lambda _: False, cores: int = 2) -> bool:
    """Returns whether all are ready to call."""
    waiting = [each for each in kernels if each.loaded is None]
    if (codes := build([each.compilation for each in waiting], report, cores)) is None:
        return False
    # Numba's own cache would first import all of its compiler, which takes longer than this.
    with global_compiler_lock:
        rtsys.initialize(cpu_target.target_context)
        for each, code in zip(waiting, codes, strict=True):
            each.loaded = CompileResult._rebuild(cpu_target.target_context, *pickle.loads(code))
    return True


def kernel(function: _Function) -> _Function:
    return cast(_Function, Kernel(function))


def helper(function: _Function) -> _Function:
    """A part of a kernel that allocates nothing and uses no negative index, and so runs faster.

    With NUMBA_BOUNDSCHECK=1, such an index raises an error.
    """
    return cast(_Function, Compiled(function, _nrt=False, forceinline=True))


def routine(function: _Function) -> _Function:
    """A helper too large to be copied into each of its callers."""
    # Unless it is said, Numba takes `forceinline` from whichever caller it compiles first.
    return cast(_Function, Compiled(function, _nrt=False, forceinline=False))


def _meaning(code: CodeType, function: Callable[..., Any]) -> Iterator[object]:
    yield code.co_code, code.co_names, code.co_argcount
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _meaning(constant, function)
        elif constant is not function.__doc__ or constant is None:
            yield constant
    for name in code.co_names:
        match value := function.__globals__.get(name):
            case Compiled():
                yield value.digest
            case int() | float() | tuple() | np.generic() | None:
                yield value
            case type(_fields=fields):  # type: ignore[misc]
                yield fields
            case _ if not _is_from_a_library(value):
                raise TypeError(f"{function.__name__} uses {name}, whose edits would go unseen.")


def _is_from_a_library(value: Any) -> bool:
    home = value.__name__ if isinstance(value, ModuleType) else getattr(value, "__module__", "")
    return str(home).partition(".")[0] in {"numba", "numpy", *sys.stdlib_module_names}


@cache
def _toolchain() -> object:
    own = [Path(__file__).with_name(name).read_bytes() for name in ("compiler.py", "layouts.py")]
    versions = sys.version_info[:2], numba.__version__, llvmlite.__version__, np.__version__
    settings = numba.config.OPT, numba.config.BOUNDSCHECK
    processor = cpu_target.target_context.codegen().magic_tuple()
    return sha256(b"".join(own)).hexdigest(), versions, settings, processor
