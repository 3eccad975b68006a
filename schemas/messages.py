"""What a user is told, as a code and its facts. Only the edge that shows one puts it into words."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from numbers import Integral
from typing import Any

from schemas.sentences import Facts, Level, Mention, catalogue, words


class Message:
    """`code` names a sentence in schemas/sentences. The facts are kept as JSON values.

    Any message may have a `place`, which heads it, and `advice`: sentences that follow it.
    """

    __slots__ = ("code", "facts")

    def __init__(self, code: str, /, **facts: Any) -> None:
        self.code = code
        if isinstance(advice := facts.get("advice"), Message):
            facts["advice"] = [advice]
        self.facts: Facts = {key: _plain(fact) for key, fact in facts.items() if fact is not None}

    @property
    def level(self) -> Level:
        return catalogue()[self.code].level

    def but(self, **facts: Any) -> "Message":
        return Message(self.code, **{**self.facts, **facts})

    def advising(self, advice: "Message") -> "Message":
        return self.but(advice=[*self.facts.get("advice", ()), advice])

    def find(self, fact: str) -> Any:
        """The first fact of this name, here or in a clause."""
        return next(_found(self.facts, fact), None)

    def for_planner(self) -> str:
        parts = words(self.code, self.facts, for_planner=True)
        return "".join(part.text if isinstance(part, Mention) else part for part in parts)

    def stored(self) -> dict[str, Any]:
        """What stands beside its text in a request or a result."""
        return {"code": self.code, "level": self.level.value, "facts": self.facts}

    def __str__(self) -> str:
        return "".join(map(str, words(self.code, self.facts)))

    def __repr__(self) -> str:
        return f"Message({self.code!r}, **{self.facts!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Message) and (self.code, self.facts) == (other.code, other.facts)

    def __hash__(self) -> int:
        return hash((self.code, len(self.facts)))


class Notes(list[Message]):
    """What a reader assumed, and what it warns of."""

    def add(self, code: str, /, **facts: Any) -> None:
        self.append(Message(code, **facts))


def recalled(text: str, stored: Any) -> Message:
    """The message behind a stored text. The text wins if it was edited, or has no facts."""
    is_warning = isinstance(stored, dict) and stored.get("level") == Level.WARNING
    # Whatever a user has made of the facts, and whichever release wrote them.
    with suppress(LookupError, TypeError, ValueError, AttributeError, ArithmeticError):
        if str(message := Message(stored["code"], **stored["facts"])) == text:
            message.for_planner()
            return message
    return Message("stored_warning" if is_warning else "stored_note", text=text)


def all_recalled(texts: Iterable[str], stored: Any) -> tuple[Message, ...]:
    details = iter(stored if isinstance(stored, list | tuple) else ())
    return tuple(recalled(text, next(details, None)) for text in texts)


def _plain(fact: Any) -> Any:
    if isinstance(fact, Message):
        return {"code": fact.code, "facts": fact.facts}
    if fact is None or isinstance(fact, bool | dict):
        return fact
    if isinstance(fact, Integral | float):
        return float(fact) if isinstance(fact, float) else int(fact)
    if isinstance(fact, Iterable) and not isinstance(fact, str):
        return [*map(_plain, fact)]
    return str(fact)


def _found(value: Any, fact: str) -> Iterator[Any]:
    if isinstance(value, dict) and fact in value:
        yield value[fact]
    elif isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _found(inner, fact)
