"""What the sandbox is asked, and what the solvers in it answer. Both minimise."""

from typing import NamedTuple

from schemas.arrays import Flags, Floats, Ints


class LinearProgram(NamedTuple):
    """Row r says that `factor * x[column]`, summed over `start[r]:start[r + 1]`, >= `least[r]`."""

    cost: Floats
    lower: Floats
    upper: Floats
    is_whole: Flags
    least: Floats
    start: Ints
    column: Ints
    factor: Floats
    known: Floats | None = None
    """A solution to start from."""


class CostNetwork(NamedTuple):
    """Variables with `sizes` values each, and a table of costs for some pairs of them."""

    sizes: Ints
    tables: list[tuple[int, int, Ints]]
    cutoff: int
    """Only solutions that cost less are of interest."""


class Compilation(NamedTuple):
    """Answered with the code of the kernel of this name."""

    kernel: str
    key: str
    """Two kernels with the same key have the same machine code."""
    size: int
    """A measure of the time that it takes."""


class Finding(NamedTuple):
    least_cost: float
    """Proven: nothing of interest costs less."""
    solution: Floats | None = None
    finished: bool = False
