"""Times of day on a service day that runs past midnight."""

import re

HOUR_S = 3_600
DAY_S = 24 * HOUR_S
SERVICE_DAY_STARTS_S = 4 * HOUR_S
TIME_PATTERN = r"^([0-9]{1,3}):([0-5][0-9])(?::([0-5][0-9]))?$"

_TIME = re.compile(TIME_PATTERN)
# A step back on the clock crosses midnight only if the wait it implies is believable.
_LONGEST_STEP_OVER_MIDNIGHT_S = 6 * HOUR_S
_MORNING_ENDS_S = 8 * HOUR_S


def parse_time(text: str) -> int | None:
    """Seconds for `HH:MM` or `HH:MM:SS`; None for anything else."""
    match = _TIME.fullmatch(text.strip())
    if match is None:
        return None
    hours, minutes, seconds = match.groups("0")
    return int(hours) * HOUR_S + int(minutes) * 60 + int(seconds)


def format_time(seconds: int) -> str:
    return f"{seconds // HOUR_S:02d}:{seconds // 60 % 60:02d}:{seconds % 60:02d}"


def format_minute(seconds: int) -> str:
    """As `HH:MM`, with the seconds cut off."""
    return format_time(seconds)[:-3]


def on_service_day(written: int, previous: int | None) -> int | None:
    """Place a train's next time after its `previous` one; None if it runs backwards."""
    if previous is None:
        return written + DAY_S if written < SERVICE_DAY_STARTS_S else written
    if written >= previous:
        return written
    if 0 <= written + DAY_S - previous <= _LONGEST_STEP_OVER_MIDNIGHT_S:
        return written + DAY_S
    return None


def placed_curfew(written: int, ends: int) -> int:
    """For a train that `ends` at night, a curfew of 00:30 or 04:30 is the next morning's."""
    is_next_day = written < SERVICE_DAY_STARTS_S or ends - written > DAY_S // 2
    return written + DAY_S * (is_next_day and written < _MORNING_ENDS_S)


def train_minutes(seconds: float) -> str:
    """A sum over trains, which hours would make look like one train's delay."""
    minutes, rest = divmod(round(abs(seconds)), 60)
    return f"{minutes:,} min{f' {rest} s' if rest else ''}" if minutes or not rest else f"{rest} s"
