"""Compiled kernels on disk. A cache only saves time, so one that is read-only, full or damaged
stops nothing.

A file is named after all that its code depends on, and appears whole or not at all. So no failed
write can leave old code in the place of new.
"""

import os
import time
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from uuid import uuid4

_CHECK_BYTES = 32
# Another release that shares the folder keeps its own kernels for this long.
_KEPT_S = 30 * 86_400


def read(name: str, key: str) -> bytes | None:
    for folder in _folders():
        with suppress(OSError):
            stored = (folder / f"{name}-{key}").read_bytes()
            if sha256(code := stored[_CHECK_BYTES:]).digest() == stored[:_CHECK_BYTES]:
                return code
    return None


def write(name: str, key: str, code: bytes) -> None:
    """To the first folder that takes it."""
    for folder in _folders():
        partial = folder / f"{name}-{uuid4().hex}.partial"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(sha256(code).digest() + code)
            partial.replace(folder / f"{name}-{key}")
        except OSError:
            with suppress(OSError):
                partial.unlink()
            continue
        for older in folder.glob(f"{name}-*"):
            with suppress(OSError):
                if older.stat().st_mtime < time.time() - _KEPT_S:
                    older.unlink()
        return


def _folders() -> list[Path]:
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    users = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    own = Path(chosen) if chosen else Path(__file__).parent / "__pycache__"
    return [own / "kernels", Path(users) / "lastlink/kernels"]
