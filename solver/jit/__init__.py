"""Kernels: functions that Numba compiles once per install, and that run free of the GIL."""

from solver.jit.functions import helper, kernel, routine
from solver.jit.layouts import Struct

__all__ = ["Struct", "helper", "kernel", "routine"]
