"""What is wrong with a user's input, and where."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from itertools import islice
from typing import Any, NamedTuple

from schemas.messages import Message
from schemas.sentences import LONGEST_QUOTE, MOST_LISTED

MOST_FAULTS = 100
_MOST_COMPARED = 5_000


class Fault(NamedTuple):
    message: Message
    pointer: str = ""
    """Into the request. A fault in a file has its place among its facts."""
    input: str | None = None
    """Which of an import's inputs is at fault, such as "flows"."""

    def __str__(self) -> str:
        return f"{self.pointer}: {self.message}" if self.pointer else str(self.message)


class BadInputError(Exception):
    """The input cannot be used: for one cause, given as a code and its facts, or for several."""

    def __init__(self, cause: str | Message | Iterable[Fault], /, **facts: Any) -> None:
        cause = Message(cause, **facts) if isinstance(cause, str) else cause
        self.faults = (Fault(cause),) if isinstance(cause, Message) else tuple(cause)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class NotJsonError(BadInputError):
    """The input is not JSON at all."""


class TooLargeError(BadInputError):
    """The input has more bytes than the caps allow."""


class Faults:
    """Gathers faults so that they are reported together, and gives up at `MOST_FAULTS`."""

    def __init__(self) -> None:
        self._found: dict[Fault, None] = {}

    def add(self, where: str, cause: str | Message, /, **facts: Any) -> None:
        message = Message(cause, **facts) if isinstance(cause, str) else cause
        self._found[Fault(message, where)] = None
        if len(self._found) >= MOST_FAULTS:
            raise BadInputError(
                [*self._found, Fault(Message("checking_stopped", most=MOST_FAULTS))]
            )

    def raise_any(self) -> None:
        if self._found:
            raise BadInputError(self._found)


@contextmanager
def blamed_on(name: str) -> Iterator[None]:
    """The faults raised within are this input's, unless they already name another."""
    try:
        yield
    except BadInputError as error:
        error.faults = tuple(each._replace(input=each.input or name) for each in error.faults)
        raise


def pointer(*path: str | int) -> str:
    """Spell a path as an RFC 6901 JSON pointer."""
    return "".join("/" + str(part).replace("~", "~0").replace("/", "~1") for part in path)


def suggestion(unknown: str, known: Collection[str]) -> Message | None:
    """Advice that offers the near match, or the few choices."""
    folded = {name[:LONGEST_QUOTE].casefold(): name for name in islice(known, _MOST_COMPARED)}
    wanted = unknown[:LONGEST_QUOTE].casefold()
    near = get_close_matches(wanted, folded, n=1)
    if not near and wanted:
        near = [name for name in folded if wanted in name]
    if len(near) == 1:
        return Message("did_you_mean", name=folded[near[0]])
    return Message("choose_from", names=[*known]) if 0 < len(known) <= MOST_LISTED else None
