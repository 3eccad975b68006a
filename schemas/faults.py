"""What is wrong with a user's input, and where."""

import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from difflib import SequenceMatcher, get_close_matches
from itertools import islice
from typing import Any, NamedTuple

from schemas.messages import Message
from schemas.sentences import LONGEST_QUOTE, MOST_LISTED

MOST_FAULTS = 100
_MOST_COMPARED = 5_000
_CLOSE, _CLOSE_IF_SHORT, _SHORT_NAME = 0.8, 0.75, 4
# Names that differ in one of these are two things, however alike they look.
_TELLING = re.compile(r"\d+|north|south|east|west|inner|outer|[上下东東南西北内內外상하내외]")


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


class NoPlanFoundError(BadInputError):
    """The search found no plan that keeps the rules, and did not prove that there is none."""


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


def near_match(unknown: str, known: Iterable[str]) -> str | None:
    """The one name that it is a slip of the pen for, or the only one that has it as a word."""
    folded = {name[:LONGEST_QUOTE].casefold(): name for name in islice(known, _MOST_COMPARED)}
    wanted = unknown[:LONGEST_QUOTE].casefold()
    own = _TELLING.findall(wanted)
    names = [name for name in folded if not own or _TELLING.findall(name) in ([], own)]
    # One wrong letter in a short word is a slip. One wrong character in Chinese is another name.
    is_short = len(wanted) <= _SHORT_NAME and wanted.isascii()
    near = get_close_matches(wanted, names, n=2, cutoff=_CLOSE_IF_SHORT if is_short else _CLOSE)
    if len({SequenceMatcher(None, name, wanted).ratio() for name in near}) == 2:
        del near[1]
    if not near and wanted:
        word = re.compile(rf"(?<![a-z0-9]){re.escape(wanted)}(?![a-z0-9])")
        near = [*filter(word.search, names)]
    return folded[near[0]] if len(near) == 1 else None


def suggestion(unknown: str, known: Collection[str]) -> Message | None:
    """Advice that offers the near match, or the few choices."""
    if near := near_match(unknown, known):
        return Message("did_you_mean", name=near)
    return Message("choose_from", names=[*known]) if 0 < len(known) <= MOST_LISTED else None
