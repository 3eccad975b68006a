"""Which days of the week a name such as "Weekday", "Mon-Thu" or "周末" stands for."""

import re

from formats.sheets.cells import folded

WEEK = frozenset(range(7))
WEEKDAYS = frozenset(range(5))
_DAY = "(mon|tue|wed|thu|fri|sat|sun)(?:s|r|rs|day|sday|nesday|rsday|urday)?s?"
_IN_CHINESE = "(?:星期|周|週)([一二三四五六日天])"
_ONE_DAY = re.compile(rf"\b{_DAY}\b|{_IN_CHINESE}|([月火水木金土日])曜日?|([월화수목금토일])요일")
_RANGE_OF_DAYS = re.compile(
    rf"\b{_DAY} ?(?:-|–|to|\.\.) ?{_DAY}\b|{_IN_CHINESE}[至到~-](?:星期|周|週)?([一二三四五六日天])"
)
_IN_ENGLISH = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_WEEKS = (_IN_ENGLISH, "一二三四五六日天", "月火水木金土日", "월화수목금토일")
_NUMBERS = {name: min(number, 6) for names in _WEEKS for number, name in enumerate(names)}
HOLIDAY = re.compile(r"(?:public )?holidays?|[节節]?假日|休日|공?휴일", re.IGNORECASE)
EXCEPT = re.compile(r"\b(?:not|except(?:ed)?|excl(?:uding)?)\b|除外|を?除く?|運休|停运|제외")
_KINDS = {
    re.compile(r"(?<!非)工作日|week ?days?|wkdy|work(ing)? ?day|平日|평일|^mtf$"): WEEKDAYS,
    re.compile(r"week ?end|wknd|非工作日|周末|週末|双休|土休|주말"): WEEK - WEEKDAYS,
    re.compile(r"^(daily|every ?day|[每毎]日|每天)$"): WEEK,
    re.compile(r"^mtt$"): frozenset(range(4)),
    re.compile(r"^twt$"): frozenset(range(1, 4)),
}


def days_of_week(kind: str) -> frozenset[int]:
    """Those that a day type stands for, from 0 for Monday. Empty if its name does not tell."""
    text = folded(kind).replace("_", " ")
    if EXCEPT.search(text):
        # "Weekdays except Friday" has days on both sides of the word.
        sides = [days for days in map(days_of_week, EXCEPT.split(text)) if days]
        return (sides[0] if sides[1:] else WEEK) - sides[-1] if sides else frozenset()
    days = {day for pattern, meant in _KINDS.items() if pattern.search(text) for day in meant}
    named = {_NUMBERS["".join(each)] for each in _ONE_DAY.findall(text)}
    for ends in _RANGE_OF_DAYS.findall(text):
        first, last = (_NUMBERS[name] for name in ends if name)
        named |= {(first + step) % 7 for step in range((last - first) % 7 + 1)}
    return frozenset(named or days or (WEEK - WEEKDAYS if HOLIDAY.search(text) else ()))


def without_days(text: str) -> str:
    for pattern in (_RANGE_OF_DAYS, _ONE_DAY, *_KINDS, HOLIDAY):
        text = re.sub(f"(?:{pattern.pattern})s?", "", text, flags=re.IGNORECASE)
    return re.sub(r"(?:^|(?<=[\s(]))(?:and|及|和|、)(?=[\s)]*(?:$|\)))", "", text)
