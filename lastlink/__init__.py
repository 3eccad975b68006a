"""The command line, which starts and wires the rest."""

import sys
from importlib.util import find_spec

# Without pathlib: under `python -m`, the working folder can still replace any module here.
ROOT = __file__.removesuffix("/lastlink/__init__.py")


def _prefer_own_packages() -> None:
    """Their names are common ones, and PYTHONPATH or another install may hold the same."""
    for name in ("formats", "report", "schemas", "service", "solver", "worker"):
        found = find_spec(name)
        if found is None or found.origin != f"{ROOT}/{name}/__init__.py":
            sys.path.insert(0, ROOT)
            return


_prefer_own_packages()
