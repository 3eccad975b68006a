"""Things joined into groups, pair by pair."""

from collections.abc import Hashable
from typing import Generic, TypeVar

_Member = TypeVar("_Member", bound=Hashable)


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
