"""Every sentence that a fault, a violation or a note can become, and how its facts are spelled.

The TOML files here hold one sentence for each code, under its level. docs/messages.md explains the
placeholders.
"""

import tomllib
from collections.abc import Callable, Iterable, Iterator, Mapping
from enum import StrEnum
from functools import cache
from importlib.resources import files
from itertools import accumulate, groupby
from string import Formatter
from typing import Any, NamedTuple, TypeVar

from schemas.clock import format_minute, format_time, train_minutes

MOST_LISTED = 8
LONGEST_QUOTE = 80

Facts = Mapping[str, Any]
_Item = TypeVar("_Item")


class Level(StrEnum):
    ERROR = "error"
    WARNING = "warning"
    """It should change what the user does, so it is never folded away."""
    NOTE = "note"
    CLAUSE = "clause"
    """Only ever a fact of another message."""


class Sentence(NamedTuple):
    level: Level
    template: str


class Mention(NamedTuple):
    """A setting that a sentence names, for the page to link to its control."""

    setting: str
    text: str


@cache
def catalogue() -> dict[str, Sentence]:
    return {
        code: Sentence(Level(level), " ".join(map(str.strip, template.split("\n"))))
        for file in files(__name__).iterdir()
        if file.name.endswith(".toml")
        for level, templates in tomllib.loads(file.read_text(encoding="utf-8")).items()
        for code, template in templates.items()
    }


def words(code: str, facts: Facts, for_planner: bool = False) -> list[str | Mention]:
    """A planner reads minutes and labels, where a program's user reads seconds and flags."""
    parts: list[str | Mention] = []
    spelled = _spelled({"code": code, "facts": facts}, "", for_planner)
    for is_text, alike in groupby(spelled, lambda part: isinstance(part, str)):
        run = list(alike)
        parts += ["".join(map(str, run))] if is_text else run
    return parts


def label(setting: str) -> str:
    """What the page and the report call it."""
    return catalogue()[f"label_{setting}"].template


def quote(text: str) -> str:
    return f'"{text}"' if len(text) <= LONGEST_QUOTE else f'"{text[:LONGEST_QUOTE]}…"'


def listed(items: Iterable[str], joint: str = "and") -> str:
    """As in a sentence, and cut short if there are many."""
    return "".join(joint + item for joint, item in _joined(_cut_short([*items]), f" {joint} "))


def _cut_short(items: list[_Item]) -> list[_Item | str]:
    more = len(items) - MOST_LISTED
    return [*items[:MOST_LISTED], f"{more:,} more"] if more > 1 else [*items]


def _joined(items: list[_Item], last: str, other: str = ", ") -> Iterator[tuple[str, _Item]]:
    return zip(["", *[other] * (len(items) - 2), last], items, strict=False)


_SPELLINGS: dict[str, Callable[[Any], str]] = {
    "q": lambda value: quote(str(value)),
    "time": format_time,
    "minute": format_minute,
}
# The last joint, the others, and whether a long list is cut short.
_LISTS = {
    "and": (" and ", ", ", True),
    "or": (" or ", ", ", True),
    "all": (" and ", ", ", False),
    "commas": (", ", ", ", False),
    "semicolons": ("; ", "; ", False),
    "spaces": (" ", " ", False),
}


def _filled(template: str, facts: Facts, for_planner: bool) -> Iterator[str | Mention]:
    for text, name, spec, _ in Formatter().parse(template):
        yield text
        if name is None or spec is None:
            continue
        if name.startswith(("--", "=")):
            setting = name.lstrip("-=").replace("-", "_")
            yield _mention(setting, name.startswith("--"), for_planner)
        elif spec.startswith("?"):
            holds = for_planner if name == "planner" else facts.get(name)
            yield from _filled(_branches(spec[1:])[not holds], facts, for_planner)
        else:
            yield from _spelled(facts[name], spec, for_planner)


def _mention(setting: str, is_flag: bool, for_planner: bool) -> str | Mention:
    if for_planner:
        return Mention(setting, f"“{label(setting)}”")
    return f"--{setting.replace('_', '-')}" if is_flag else setting


def _branches(choice: str) -> tuple[str, str]:
    depths = accumulate((letter == "{") - (letter == "}") for letter in choice)
    bar = next((at for at, depth in enumerate(depths) if choice[at] == "|" and not depth), None)
    return (choice, "") if bar is None else (choice[:bar], choice[bar + 1 :])


def _spelled(value: Any, spec: str, for_planner: bool) -> Iterator[str | Mention]:
    kind, _, of_each = spec.partition(" ")
    if kind in _LISTS:
        last, other, is_cut = _LISTS[kind]
        items: list[Any] = [[*_spelled(each, of_each, for_planner)] for each in value]
        for joint, item in _joined(_cut_short(items) if is_cut else items, last, other):
            yield from (joint, *item)
    elif isinstance(value, Mapping):
        template = "{place:?{place}: }" + catalogue()[value["code"]].template
        yield from _filled(template + "{advice:? {advice:spaces}}", value["facts"], for_planner)
    elif spec == "flag":
        yield _mention(value, True, for_planner)
    elif spec == "s":
        yield "−" * (value < 0) + train_minutes(value) if for_planner else f"{value} s"
    elif spec.startswith("#"):
        yield f"{value:,} {spec[1:]}{'s' * (value != 1)}"
    else:
        yield _SPELLINGS[spec](value) if spec in _SPELLINGS else format(value, spec)
