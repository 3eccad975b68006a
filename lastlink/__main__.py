import sys
from contextlib import suppress
from os import getcwd

from lastlink import ROOT

# `python -m` looks in the working folder first, where a csv.py would replace Python's own.
with suppress(OSError, ValueError):
    if (here := getcwd()) != ROOT:  # noqa: PTH109
        sys.path.remove(here)

from lastlink.cli import main

main(prog_name="lastlink")
