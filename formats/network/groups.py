"""Things put into groups: by a key, or joined pair by pair."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from typing import Generic, TypeVar

_Member = TypeVar("_Member", bound=Hashable)
_Item = TypeVar("_Item")


def grouped(items: Iterable[_Item], key: Callable[[_Item], _Member]) -> dict[_Member, list[_Item]]:
    """In the order given. A key that no item has reads as an empty group."""
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups


def groups_of(items: Iterable[_Item], key: Callable[[_Item], Hashable]) -> list[list[_Item]]:
    return list(grouped(items, key).values())


class Groups(Generic[_Member]):
    """Whatever has not been joined to another is a group of its own."""

    def __init__(self) -> None:
        self._above: dict[_Member, _Member] = {}

    def leader(self, member: _Member) -> _Member:
        while (above := self._above.get(member, member)) != member:
            self._above[member] = self._above.get(above, above)
            member = above
        return member

    def join(self, one: _Member, other: _Member) -> None:
        self._above[self.leader(other)] = self.leader(one)
