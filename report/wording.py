"""How figures, times and names are spelled, on the command line and in the report."""

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple
from unicodedata import east_asian_width

from schemas.clock import DAY_S, format_minute, format_time, train_minutes
from schemas.result import Journeys, Result, TransferOutcome
from schemas.summary import transfer_unit

_ROUNDING_NOISE = 1e-7

Stress = Callable[[str], str]
"""Marks the figures of a headline, for a page to set in bold."""


def number(passengers: float) -> str:
    return f"{passengers:,.2f}".rstrip("0").rstrip(".")


def riders(count: float) -> str:
    """Whole ones, and without a sign."""
    return "under 1" if _ROUNDING_NOISE < abs(count) <= 0.5 else f"{abs(count):,.0f}"


def percent(share: float) -> str:
    """Two digits, and without a sign."""
    size = float(f"{100 * abs(share):.2g}")
    return "under 0.01%" if _ROUNDING_NOISE < size < 0.01 else f"{number(size)}%"


class Tally(NamedTuple):
    """How a result's riders are told. Even demand counts no people, so it gets shares."""

    journeys: Journeys

    @property
    def noun(self) -> str:
        return "journeys" if self.journeys.even_demand else "riders"

    def figure(self, count: float) -> str:
        if self.journeys.even_demand:
            return percent(count / (self.journeys.total or 1))
        return riders(count)

    def signed(self, count: float) -> str:
        return signed(count, self.figure)

    def named(self, count: float, one: str = "", several: str = "") -> str:
        """With its noun, and then the form of a verb that fits."""
        figure = self.figure(count)
        if figure in ("1", "under 1"):
            return f"{figure} rider {one}".rstrip()
        return f"{figure} {'of ' * self.journeys.even_demand}{self.noun} {several}".rstrip()


def sentence(clause: str) -> str:
    return f"{clause[0].upper()}{clause[1:]}."


def plural(count: float, noun: str, stress: Stress = str) -> str:
    return f"{stress(number(count))} {noun}{'' if count == 1 else 's'}"


def duration(seconds: float) -> str:
    hours, rest = divmod(round(abs(seconds)), 3_600)
    parts = zip((hours, *divmod(rest, 60)), ("h", "min", "s"), strict=True)
    return " ".join(f"{count} {unit}" for count, unit in parts if count) or "0 s"


def round_minutes(seconds: float) -> float:
    return round(abs(seconds) / 60, 1)


def minutes(seconds: float) -> str:
    """Never rounded, so that a headline agrees with the budget and the tables."""
    if (seconds := round(abs(seconds))) < 60:
        return plural(seconds, "second")
    return train_minutes(seconds) if seconds % 30 else plural(seconds / 60, "minute")


def shift(seconds: float, unchanged: str = "as today", stress: Stress = str) -> str:
    if not round(seconds):
        return unchanged
    return f"{stress(duration(seconds))} {'later' if seconds > 0 else 'earlier'}"


def signed(value: float, spell: Callable[[float], str] = number, plus: str = "+") -> str:
    text = spell(value).lstrip("-")
    return f"{plus if value > 0 else '−'}{text}" if re.match(r"[0.]*[1-9]", text) else text


def clock_for(times: Iterable[int | None]) -> Callable[[int], str]:
    """Seconds are shown for all of the times or for none."""
    return format_time if any(time and time % 60 for time in times) else format_minute


def wall_clock(time: int) -> str:
    """For passengers, who do not count the hours on past midnight."""
    return format_minute(time % DAY_S)


def unit(result: Result) -> str:
    """What transfers count, in the singular."""
    return transfer_unit([row.passengers for row in result.transfers]).removesuffix("s")


def is_missed(row: TransferOutcome) -> bool:
    """A scheme's timetable can happen to make a transfer that its order does not count."""
    return not row.connected and (row.slack_s is None or row.slack_s < 0)


def letters(name: str) -> int:
    """How wide it is, where a Chinese character counts as two."""
    return sum(2 if east_asian_width(each) in "WF" else 1 for each in name)


def natural(name: str) -> list[tuple[int, str]]:
    """A sort key that puts line 2 before line 10."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return [(len(part) if nth % 2 else 0, part) for nth, part in enumerate(parts)]
