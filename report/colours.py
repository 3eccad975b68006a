"""The lines' own colours, where the request gives or names them. None is made up."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

_HEX = re.compile(r"#?([0-9A-Fa-f]{6})")
_BY_NAME = {
    "red": "d7263d",
    "orange": "f08a1c",
    "coral": "f26b5b",
    "amber": "f5a800",
    "yellow": "f2c500",
    "gold": "d4a017",
    "green": "1e9e57",
    "teal": "0f9c9c",
    "aqua": "22b8cf",
    "blue": "1f6fd0",
    "indigo": "3f3d9e",
    "purple": "7d3cb5",
    "violet": "7d3cb5",
    "magenta": "c2258a",
    "pink": "ee79b0",
    "brown": "8a5a2b",
    "silver": "9aa3ab",
    "grey": "7f878f",
    "gray": "7f878f",
}


def line_colours(lines: Iterable[str], metadata: Mapping[str, Any] | None) -> dict[str, str]:
    """As `#rrggbb`. Metadata is the user's, so nothing else in it reaches a style."""
    given = (metadata or {}).get("line_colours")
    colours = {}
    for line in lines:
        stated = given.get(line) if isinstance(given, dict) else None
        if isinstance(stated, str) and (match := _HEX.fullmatch(stated)):
            colours[line] = f"#{match[1]}"
        elif named := _BY_NAME.get(line.casefold().removesuffix(" line")):
            colours[line] = f"#{named}"
    return colours
