"""Getting kernels' machine code: from the cache, or else compiled in child processes."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack, closing
from queue import SimpleQueue

from solver.jit import cache
from solver.native.sandbox import Sandbox
from solver.native.tasks import Compilation

Report = Callable[[float], bool]
"""Hears the share that is done, and only while something is being compiled. True gives up."""

_REPORT_EVERY_S = 0.1
_MOST_CPU_S = 1_800


def build(tasks: list[Compilation], report: Report, cores: int) -> list[bytes] | None:
    """The code of each, or None if `report` gave up."""
    codes = {task: code for task in tasks if (code := cache.read(task.kernel, task.key))}
    # The largest first, so that the compilers finish together.
    missing = sorted((task for task in tasks if task not in codes), key=lambda task: -task.size)
    count, compilers = min(cores, len(missing), os.cpu_count() or 1), SimpleQueue[Sandbox]()

    def compile_one(task: Compilation) -> None:
        compiler = compilers.get()
        try:
            # Another process may have compiled it meanwhile.
            if not (code := cache.read(task.kernel, task.key)):
                [code] = compiler.run(task, _MOST_CPU_S)
                cache.write(task.kernel, task.key, code)
            codes[task] = code
        finally:
            compilers.put(compiler)

    with ThreadPoolExecutor(count or 1) as threads, ExitStack() as running:
        for _ in range(count):
            compilers.put(running.enter_context(closing(Sandbox())))
        builds = [threads.submit(compile_one, task) for task in missing]
        whole = sum(task.size for task in missing)
        while wait(builds, _REPORT_EVERY_S).not_done:
            if report(sum(task.size for task in missing if task in codes) / whole):
                return None
    for each in builds:
        each.result()
    return [codes[task] for task in tasks]
