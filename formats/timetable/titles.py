"""What the name of a file or a sheet, or the title above a block, says of its trains."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from formats.sheets.day_types import days_of_week, without_days
from formats.timetable.listing import Listing
from formats.timetable.words import direction_in, trimmed, without_last

_FILLER = re.compile(
    r"\b(?:working )?(?:time ?tables?|schedules?|times|data|table|export)\b"
    r"|^(?:sheet|tabelle|feuil|hoja|foglio|planilha|blad|лист|工作表|シート|시트) ?\d*$"
    r"|(?:首末班[车車])?(?:时刻表|時刻表|时间表|時間表|运行图)|\bfirst (?:and|&) last(?: trains?)?",
    re.IGNORECASE,
)


class Title(NamedTuple):
    line: str = ""
    direction: str = ""
    day_type: str = ""


def titles_of(named: Sequence[tuple[str, list[Listing]]]) -> list[Title]:
    """ "Red north" is a line and a direction only beside another part of the same line."""
    splits = [_split(text) for text, _ in named]
    served = [stations_of(listings) for _, listings in named]
    titles = []
    for at, (whole, split) in enumerate(splits):
        has_peer = any(
            other != at and each.line == split.line and len(served[at] & served[other]) > 1
            for other, (_, each) in enumerate(splits)
        )
        titles.append(split if has_peer else Title(whole, "", split.day_type * (len(named) > 1)))
    return titles


def entitle(listings: list[Listing], title: Title) -> None:
    """What the table itself says comes first."""
    for each in listings:
        each.line = each.line or title.line
        each.direction = each.direction or title.direction
        each.day_type = each.day_type or title.day_type


def stations_of(listings: list[Listing]) -> set[str]:
    return {call.station for each in listings for call in each.calls}


def _split(text: str) -> tuple[str, Title]:
    """As a line's name, and as a line and a direction."""
    bare = trimmed(without_last(_FILLER.sub("", text)))
    day_type = text if days_of_week(text) else ""
    if day_type:
        bare = trimmed(without_days(bare.replace("_", " ")))
    if way := direction_in(bare):
        return bare, Title(trimmed(bare[: way.start()]), trimmed(way[0]), day_type)
    return bare, Title(bare, "", day_type)
