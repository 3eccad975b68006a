"""What is wrong with a user's input, and where."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import islice

MOST_FAULTS = 100
_MOST_LISTED = 8
_MOST_COMPARED = 5_000
_LONGEST_QUOTE = 80


@dataclass(frozen=True, slots=True)
class Fault:
    """`pointer` is a JSON pointer into the request; a fault in a file names its place in words."""

    pointer: str
    detail: str

    def __str__(self) -> str:
        return f"{self.pointer}: {self.detail}" if self.pointer else self.detail


@dataclass(frozen=True, slots=True)
class InputFault(Fault):
    input: str
    """Which of an import's inputs is at fault, such as "flows"."""


class BadInputError(Exception):
    """The input cannot be used, for every one of `faults`."""

    def __init__(self, faults: Iterable[Fault] | str) -> None:
        self.faults = (Fault("", faults),) if isinstance(faults, str) else tuple(faults)
        super().__init__("\n".join(map(str, self.faults)))


class NotJsonError(BadInputError):
    """The input is not JSON at all."""


class TooLargeError(BadInputError):
    """The input has more bytes than the caps allow."""


class Faults:
    """Gathers faults so that they are reported together, and gives up at `MOST_FAULTS`."""

    def __init__(self) -> None:
        self._found: dict[Fault, None] = {}

    def add(self, where: str, detail: str) -> None:
        self._found[Fault(where, detail)] = None
        if len(self._found) >= MOST_FAULTS:
            more = Fault("", f"Checking stopped after {MOST_FAULTS} faults; there may be more.")
            raise BadInputError([*self._found, more])

    def mention(self, place: str) -> bool:
        return any(fault.detail.startswith(place) for fault in self._found)

    def raise_any(self) -> None:
        if self._found:
            raise BadInputError(self._found)


@contextmanager
def blamed_on(name: str) -> Iterator[None]:
    """The faults raised within are this input's, unless they already name another."""
    try:
        yield
    except BadInputError as error:
        error.faults = tuple(
            each if isinstance(each, InputFault) else InputFault(each.pointer, each.detail, name)
            for each in error.faults
        )
        raise


def pointer(*path: str | int) -> str:
    """Spell a path as an RFC 6901 JSON pointer."""
    return "".join("/" + str(part).replace("~", "~0").replace("/", "~1") for part in path)


def quote(text: str) -> str:
    return f'"{text}"' if len(text) <= _LONGEST_QUOTE else f'"{text[:_LONGEST_QUOTE]}…"'


def listed(items: Iterable[str], joint: str = "and") -> str:
    """As in a sentence, and cut short if there are many."""
    every = list(items)
    if len(every) > _MOST_LISTED + 1:
        every[_MOST_LISTED:] = [f"{len(every) - _MOST_LISTED:,} more"]
    return f" {joint} ".join(filter(None, [", ".join(every[:-1]), *every[-1:]]))


def suggestion(unknown: str, known: Collection[str]) -> str:
    """A sentence, with its leading space, that offers the near match or the few choices."""
    folded = {name[:_LONGEST_QUOTE].casefold(): name for name in islice(known, _MOST_COMPARED)}
    wanted = unknown[:_LONGEST_QUOTE].casefold()
    near = get_close_matches(wanted, folded, n=1)
    if not near and wanted:
        near = [name for name in folded if wanted in name]
    if len(near) == 1:
        return f" Did you mean {quote(folded[near[0]])}?"
    if 0 < len(known) <= _MOST_LISTED:
        return f" Choose from {', '.join(map(quote, known))}."
    return ""
