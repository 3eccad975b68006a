"""From a file's bytes to its text."""

import codecs
import json
import re
from collections.abc import Callable
from contextlib import suppress

import chardet

from formats.sheets.source import File, place_in
from schemas.faults import BadInputError
from schemas.messages import Message, Notes

_CODE_PAGES = {
    "cp1252": "Windows-1252",
    "gb18030": "GB18030",
    "cp950": "Big5",
    "cp932": "Shift-JIS",
    "cp949": "EUC-KR",
    "cp1251": "Windows-1251",
    "cp1250": "Windows-1250",
}
_CLEAR_LEAD = 1.5
_FEWEST_BYTES = 7
_MOST_WORDS = 2_000
# No code page here uses these bytes inside a character.
_BETWEEN_CELLS = re.compile(rb'[,;\t\r\n"]')


def checked_encoding(name: str) -> str:
    try:
        # Python also has codecs that are not character sets, or that can yield half a character.
        if codecs.lookup(name).name.endswith(("escape", "utf-7", "idna", "punycode")):
            raise LookupError
        "a".encode(name)
    except (LookupError, ValueError):
        raise BadInputError("unknown_encoding", encoding=name) from None
    return name


def encoding_of(
    file: File, content: bytes, is_expected: Callable[[str], bool], notes: Notes
) -> str:
    """The headers and names that are to be expected tell code pages apart."""
    if (marked := json.detect_encoding(content)) != "utf-8":
        return marked
    with suppress(UnicodeDecodeError):
        # A few bytes of a code page can pass for UTF-8 by chance. Many cannot.
        if len(content) - len(content.decode()) > 8 or not file.encoding:
            return "utf-8"
    return file.encoding or _guess(file.name, content, is_expected, notes)


def row_at(name: str, content: bytes, offset: int) -> Message:
    return place_in(name, row=content.count(b"\n", 0, offset) + 1)


def _guess(name: str, content: bytes, is_expected: Callable[[str], bool], notes: Notes) -> str:
    cells = (cell for cell in _BETWEEN_CELLS.split(content) if not cell.isascii())
    words = list(dict.fromkeys(cells))[:_MOST_WORDS]
    _refuse_damaged_utf8(name, content, words)
    sample = b"\n".join(words)
    readings: dict[str, str] = {}
    for page in _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            readings.setdefault(sample.decode(page), page)
    known = {text: sum(map(is_expected, text.split("\n"))) for text in readings}
    likely = [text for text in readings if known[text] == max(known.values())]
    if len(likely) > 1 and len(sample) >= _FEWEST_BYTES:
        likely = _most_natural(sample, {text: readings[text] for text in likely})
    pages = {_CODE_PAGES[readings[text]]: text.splitlines()[0] for text in likely}
    shown = [Message("encoding_reading", encoding=page, sample=pages[page]) for page in pages]
    if len(likely) != 1:
        place = row_at(name, content, content.find(words[0]))
        raise BadInputError("unclear_encoding", place=place, readings=shown)
    notes.add("guessed_encoding", file=name, reading=shown[0])
    return readings[likely[0]]


def _refuse_damaged_utf8(name: str, content: bytes, words: list[bytes]) -> None:
    """Any code page would garble the sound part of a file that is mostly UTF-8."""
    broken = [word for word in words if "\ufffd" in word.decode(errors="replace")]
    # Two bytes of a code page can pass for UTF-8, but hardly among plain letters.
    is_spelt = any(re.search(rb"[a-z]{2}", word) for word in words if word not in broken)
    if len(broken) * 2 < len(words) + is_spelt:
        place = row_at(name, content, content.find((broken or words)[0]))
        raise BadInputError("mixed_encodings", place=place)


def _most_natural(sample: bytes, readings: dict[str, str]) -> list[str]:
    pages = list(readings.values())
    score = dict.fromkeys(readings, 0.0)
    for guess in chardet.detect_all(sample, ignore_threshold=True, include_encodings=pages):
        text = sample.decode(guess["encoding"] or "ascii", errors="replace")
        if text in score:
            score[text] = max(score[text], guess["confidence"])
    likely = [text for text in readings if score[text] * _CLEAR_LEAD >= max(score.values())]
    # These two score much alike. The commoner one wins a tie, and the other is never assumed.
    latin = [text for text in readings if readings[text] in ("cp1252", "cp1250")]
    if likely == latin:
        return latin[:1]
    return latin if likely == latin[1:] else likely
