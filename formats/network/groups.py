"""Things put into groups, by a key or joined pair by pair, and the quickest ways among them."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from heapq import heappop, heappush
from typing import Any, Generic, TypeVar

_Member = TypeVar("_Member", bound=Hashable)
_Item = TypeVar("_Item")
_Cost = TypeVar("_Cost", bound=Any)


def lists_of(pairs: Iterable[tuple[_Member, _Item]]) -> dict[_Member, list[_Item]]:
    """Each key's items, in the order given. A key that no item has reads as an empty group."""
    groups = defaultdict(list)
    for key, item in pairs:
        groups[key].append(item)
    return groups


def sets_of(pairs: Iterable[tuple[_Member, _Item]]) -> dict[_Member, set[_Item]]:
    groups = defaultdict(set)
    for key, item in pairs:
        groups[key].add(item)
    return groups


def grouped(items: Iterable[_Item], key: Callable[[_Item], _Member]) -> dict[_Member, list[_Item]]:
    return lists_of((key(item), item) for item in items)


def groups_of(items: Iterable[_Item], key: Callable[[_Item], Hashable]) -> list[list[_Item]]:
    return list(grouped(items, key).values())


def quickest(
    steps: Mapping[_Member, list[tuple[_Cost, _Member]]], start: _Member, zero: _Cost
) -> dict[_Member, _Cost]:
    """The least sum of steps to each place that `start` leads to, by Dijkstra's algorithm."""
    reached, frontier = {}, [(zero, start)]
    while frontier:
        cost, place = heappop(frontier)
        if place not in reached:
            reached[place] = cost
            for step, onward in steps.get(place, ()):
                heappush(frontier, (cost + step, onward))
    return reached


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
