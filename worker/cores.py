"""How many jobs a machine can run at once."""

import os
from contextlib import suppress
from pathlib import Path

from schemas.request import Model, Options

_CGROUPS = Path("/sys/fs/cgroup")


def default_slots() -> int:
    return max(1, usable_cores() // Options(Model.SCHEME).threads)


def usable_cores(cgroups: Path = _CGROUPS, membership: Path = Path("/proc/self/cgroup")) -> int:
    """The cores that this process may run on, or fewer if a container's quota says so."""
    limits = [os.cpu_count() or 1]
    if hasattr(os, "sched_getaffinity"):
        limits.append(len(os.sched_getaffinity(0)))
    own = Path()
    with suppress(OSError):
        own = Path(membership.read_text().partition("::/")[2].strip())
    sources = [[cgroups / group / "cpu.max"] for group in (own, *own.parents)]
    sources.append([cgroups / "cpu/cpu.cfs_quota_us", cgroups / "cpu/cpu.cfs_period_us"])
    for files in sources:
        with suppress(OSError, ValueError):
            quota, period = map(int, " ".join(file.read_text() for file in files).split())
            if quota > 0:
                limits.append(max(1, quota // period))
    return min(limits)
