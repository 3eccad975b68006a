"""Compiling one kernel. This runs in a process of its own, since it changes how Numba works."""

from functools import cache
from importlib import import_module
from typing import Any

import numba
from llvmlite import ir
from llvmlite.binding import parse_assembly
from numba.core import cgutils, serialize, types
from numba.core.codegen import JITCodeLibrary
from numba.core.imputils import lower_getattr_generic
from numba.core.registry import cpu_target
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, models, register_model, typeof_impl, unbox
from numba.np import arrayobj

from solver.jit.functions import KERNELS, Compiled
from solver.jit.layouts import ArrayLayout, Layout, ScalarLayout, StructLayout
from solver.native.tasks import Compilation

_either_end = arrayobj.fix_integer_index
_WORD = ir.IntType(64)
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def solve(task: Compilation, *_: object) -> bytes:
    """What `CompileResult._rebuild` takes, pickled."""
    import_module(task.kernel.rpartition(".")[0])
    kernel, context = KERNELS[task.kernel], cpu_target.target_context
    if kernel.compilation != task:
        raise RuntimeError("Lastlink was changed on disk since it started. Start it again.")
    context.refresh()
    context.codegen()._library_class = _OptimisedOnce
    # It would write into a helper's machine code. Nothing runs in this process.
    context.codegen().set_env = lambda *_: None
    arrayobj.fix_integer_index = _index
    signature = tuple(map(_numba_type, kernel.layouts))
    [compiled] = numba.njit(signature, **_OPTIONS)(kernel.function).overloads.values()
    (name, kind, (machine_code, _)), description, environment, _, _, _, _, *rest = (
        compiled._reduce()
    )
    # Its bitcode is slow to load, and serves only to link it into others and to name its entry.
    entry = f'define void @"{description.llvm_cpython_wrapper_name}"() {{ ret void }}'
    code = name, kind, (machine_code, parse_assembly(entry).as_bitcode())
    # These would make whoever loads the kernel import this module.
    description.argtypes = ()
    return bytes(serialize.dumps((code, description, environment, None, False, (), "", *rest)))


def _index(context: Any, builder: Any, kind: Any, index: Any, size: Any) -> Any:
    """Only a kernel itself may count from an array's end. Testing for that slows a search."""
    if context.enable_nrt:
        return _either_end(context, builder, kind, index, size)
    return context.cast(builder, index, kind, types.intp)


class _OptimisedOnce(JITCodeLibrary):
    """Numba would optimise each helper with all that it calls, and generate its machine code.

    Only the kernel needs either. It is the one with a wrapper for Python.
    """

    def _is_kernel(self) -> bool:
        return any(each.name.startswith("_ZN7cpython") for each in self._final_module.functions)

    def _optimize_final_module(self) -> None:
        if self._is_kernel():
            super()._optimize_final_module()

    def _finalize_final_module(self) -> None:
        if self._is_kernel():
            super()._finalize_final_module()
        self._finalized = True


class _Callee(types.Dispatcher):
    def get_call_type(self, context: Any, args: Any, kws: Any) -> Any:
        """Otherwise a helper is compiled anew for each constant that is passed to it."""
        call = super().get_call_type(context, tuple(map(types.unliteral, args)), kws)
        returned = cpu_target.target_context.data_model_manager[call.return_type]
        if "_nrt" in self.dispatcher.targetoptions and returned.contains_nrt_meminfo():
            raise TypeError(f"{self.dispatcher} returns an array, which would be freed twice.")
        return call


@typeof_impl.register(Compiled)
def _callee_type(callee: Compiled, _: Any) -> Any:
    return _Callee(_dispatcher(callee))


@cache
def _dispatcher(callee: Compiled) -> Any:
    return numba.njit(no_cpython_wrapper=True, **_OPTIONS, **callee.options)(callee.function)


class _StructType(types.Type):
    """A pointer to the words of a `Struct`."""

    def __init__(self, layout: StructLayout) -> None:
        self.layout, self.size = layout, 0
        self.fields: dict[str, tuple[int, Any]] = {}
        for name, inner in layout.fields:
            field = _numba_type(inner)
            self.fields[name] = self.size, field
            is_array = isinstance(inner, ArrayLayout)
            self.size += 5 + 2 * field.ndim if is_array else getattr(field, "size", 1)
        super().__init__(layout.name)

    @property
    def key(self) -> StructLayout:
        return self.layout


@cache
def _numba_type(layout: Layout) -> Any:
    if isinstance(layout, ArrayLayout):
        return types.Array(numba.from_dtype(layout.dtype), layout.ndim, "C")
    if isinstance(layout, ScalarLayout):
        return {int: types.int64, float: types.float64, bool: types.boolean}[layout.kind]
    return _StructType(layout)


@register_model(_StructType)
class _StructModel(models.PrimitiveModel):
    def __init__(self, manager: Any, struct: _StructType) -> None:
        super().__init__(manager, struct, _WORD.as_pointer())


register_model(_Callee)(models.OpaqueModel)


@infer_getattr
class _StructFields(AttributeTemplate):
    key = _StructType

    def generic_resolve(self, struct: _StructType, name: str) -> Any:
        return struct.fields[name][1] if name in struct.fields else None


@lower_getattr_generic(_StructType)
def _field(context: Any, builder: Any, struct: _StructType, words: Any, name: str) -> Any:
    offset, field = struct.fields[name]
    address = cgutils.gep_inbounds(builder, words, offset)
    if isinstance(field, _StructType):
        return address
    is_array = isinstance(field, types.Array)
    value = builder.load(
        builder.bitcast(address, context.get_value_type(field).as_pointer())
        if is_array
        else address
    )
    # The words never change, so LLVM may keep them in registers across any store.
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value if is_array else context.cast(builder, value, types.int64, field)


@unbox(_StructType)
def _from_address(_: _StructType, address: Any, call: Any) -> Any:
    return NativeValue(
        call.builder.bitcast(call.pyapi.long_as_voidptr(address), _WORD.as_pointer())
    )
