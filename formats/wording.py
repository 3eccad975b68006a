"""Wording that the readers' notes share."""

from collections.abc import Iterable


def in_full(items: Iterable[str], joint: str = "and") -> str:
    """As in a sentence. A note lists everything, since each item is there to be checked."""
    every = list(items)
    return f" {joint} ".join(filter(None, [", ".join(every[:-1]), *every[-1:]]))
