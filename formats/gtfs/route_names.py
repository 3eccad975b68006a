"""What a route's name says of its line."""

import re
from collections.abc import Collection
from itertools import takewhile

from formats.gtfs.routes import Route
from formats.gtfs.stop_names import COLOURS, words

_LABELLED = re.compile(
    r"(?P<label>.+?)(?:_|\s*[:：(（|]\s*| [-–/] )"
    r"(?P<ends>.+(?: to | [-–] |[–→↔⇔>～~]|\w-\w).+)",
    re.IGNORECASE,
)
_BOUND = re.compile(r"\b(?:from|to|towards) ", re.IGNORECASE)
_ONLY_A_LINE = re.compile(
    r"(?:line|l[ií]nea|linha|ligne|linie|lijn) \w+|\w+ line|\d+(?:号线|號線|호선)", re.IGNORECASE
)
_LINE_WORD = re.compile(r"line|l[ií]nea|linha|ligne|linie|lijn|route", re.IGNORECASE)
# Where no spaces are written, a word ends with the character for a line: 1号线上行.
_WORD = re.compile(r"\d+|[^\W\d]*?[线線선]|[^\W\d]+|\W")
_JOINTS = " -–_/:(（|"


def label_of(route: Route, termini: Collection[str]) -> str:
    """The line's part of a name that goes on to say where the route runs: "RED_Ash to Dock"."""
    name = route.long_name or route.short_name
    folded = name.casefold()
    # Not within a word, as Ash is in "Washington Line".
    named = (re.search(f"(?<![a-z]){re.escape(each.casefold())}", folded) for each in termini)
    starts = [found.start() for found in named if found]
    if starts and not min(starts):
        return ""
    if match := _LABELLED.fullmatch(name):
        starts.append(match.end("label"))
    if starts and (match := _BOUND.search(name)):
        starts.append(match.start())
    return name[: min(starts, default=0)].strip(_JOINTS)


def names_a_line(name: str) -> bool:
    """A number or a colour does, where another word may be a brand or a kind of service."""
    return any(char.isdigit() for char in name) or not COLOURS.isdisjoint(words(name))


def is_only_a_line(name: str) -> bool:
    """As "Red Line" and "Line 2" are, but not "Red Line to Dock" or "Main Line"."""
    return names_a_line(name) and bool(_ONLY_A_LINE.fullmatch(name))


def family_of(one: str, other: str) -> str:
    """What "R_AD" and "R_AC" share, or "Red" and "Red short", but not "Line 1" and "Line 2"."""
    common = re.match(
        r"(.+)([-_/(].*)?\n\1([-_/(].*| .*)$", "\n".join(sorted((one, other), key=len))
    )
    if common is None or (common[2] and common[3].startswith(" ")):
        return ""
    return common[1].strip(_JOINTS)


def stem_of(*names: str) -> str:
    """The whole words that "Yellow-N" and "Yellow-S" begin with, but not the "R" of "R71"."""
    parts = zip(*map(_WORD.findall, names), strict=False)
    common = "".join(nth[0] for nth in takewhile(lambda nth: len(set(nth)) == 1, parts))
    stem = common.rstrip(" -_/:(")
    is_numbered = common.rstrip() == stem and any(
        name[len(common) :][:1].isdigit() for name in names
    )
    return "" if (is_numbered and not names_a_line(stem)) or _LINE_WORD.fullmatch(stem) else stem
