"""One spelling for each name of a timetable."""

from collections import Counter
from collections.abc import Iterable

from formats.network.names import loosely
from schemas.messages import Message, Notes

_LONGEST_CODE = 2


def respelt(names: Iterable[str], place: Message | str, notes: Notes) -> dict[str, str]:
    """Names that differ only in case or spacing take their commonest spelling.

    Codes such as "a" and "A" may well be meant to differ, and are left alone.
    """
    usual: dict[str, str] = {}
    spelling = {
        name: usual.setdefault(loosely(name), name) if len(name) > _LONGEST_CODE else name
        for name, _ in Counter(names).most_common()
    }
    changed = [
        Message("respelt_as", written=old, name=new) for old, new in spelling.items() if old != new
    ]
    if changed:
        notes.add("names_respelt", place=place, names=changed)
    return spelling
