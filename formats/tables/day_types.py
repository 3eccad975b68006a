"""Which days of the week a name such as "Weekday", "Mon-Thu" or "周末" stands for."""

import re

from formats.tables.cells import folded

WEEK = frozenset(range(7))
WEEKDAYS = frozenset(range(5))
_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY = "(mon|tue|wed|thu|fri|sat|sun)(?:s|r|rs|day|sday|nesday|rsday|urday)?s?"
_ONE_DAY = re.compile(rf"\b{_DAY}\b|(?:星期|周|週)([一二三四五六日天])|([月火水木金土日])曜")
_RANGE_OF_DAYS = re.compile(rf"\b{_DAY} ?(?:-|–|to|\.\.) ?{_DAY}\b")
_KINDS = {
    re.compile(r"(?<!非)工作日|week ?days?|wkdy|work(ing)? ?day|平日|평일|^mtf$"): WEEKDAYS,
    re.compile(r"week ?end|wknd|非工作日|周末|週末|双休|土休|주말"): WEEK - WEEKDAYS,
    re.compile(r"^mtt$"): frozenset(range(4)),
    re.compile(r"^twt$"): frozenset(range(1, 4)),
}


def days_of_week(kind: str) -> frozenset[int]:
    """Those that a day type stands for, from 0 for Monday. Empty if its name does not tell."""
    text = folded(kind).replace("_", " ")
    short = [name[:3] for name in _DAY_NAMES]
    days = {day for pattern, meant in _KINDS.items() if pattern.search(text) for day in meant}
    named = set()
    for first, last in _RANGE_OF_DAYS.findall(text):
        length = (short.index(last) - short.index(first)) % 7
        named |= {(short.index(first) + step) % 7 for step in range(length + 1)}
    for english, chinese, japanese in _ONE_DAY.findall(text):
        names = short if english else "一二三四五六日天" if chinese else "月火水木金土日"
        named.add(min(names.index(english or chinese or japanese), 6))
    return frozenset(named or days)


def without_days(text: str) -> str:
    for pattern in (_RANGE_OF_DAYS, _ONE_DAY, *_KINDS):
        text = re.sub(f"(?:{pattern.pattern})s?", "", text, flags=re.IGNORECASE)
    return text
