"""From a file's bytes to its text."""

import codecs
import json
import re
from collections.abc import Collection
from contextlib import suppress

import chardet

from formats.sheets.layout import Layout
from formats.sheets.source import TableFile, place_in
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


def decode(file: TableFile, layout: Layout, names: Collection[str], notes: Notes) -> str:
    encoding = encoding_of(file, layout, names, notes)
    try:
        return file.content.decode(encoding)
    except UnicodeDecodeError as error:
        place = _row_of(file, error.start)
        raise BadInputError("wrong_encoding", place=place, encoding=encoding) from None


def encoding_of(file: TableFile, layout: Layout, names: Collection[str], notes: Notes) -> str:
    """The headers and `names` that are to be expected tell code pages apart."""
    if (marked := json.detect_encoding(file.content)) != "utf-8":
        return marked
    with suppress(UnicodeDecodeError):
        if _is_not_code_page(file.content) or not file.encoding:
            return "utf-8"
    return file.encoding or _guess(file, layout, names, notes)


def _is_not_code_page(content: bytes) -> bool:
    """A few bytes of a code page can pass for UTF-8 by chance. Many cannot."""
    return len(content) - len(content.decode()) > 8


def _guess(file: TableFile, layout: Layout, names: Collection[str], notes: Notes) -> str:
    cells = (cell for cell in _BETWEEN_CELLS.split(file.content) if not cell.isascii())
    words = list(dict.fromkeys(cells))[:_MOST_WORDS]
    _refuse_damaged_utf8(file, words)
    sample = b"\n".join(words)
    readings: dict[str, str] = {}
    for page in _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            readings.setdefault(sample.decode(page), page)
    known = {
        text: sum(layout.is_header(word) or word.strip() in names for word in text.split("\n"))
        for text in readings
    }
    likely = [text for text in readings if known[text] == max(known.values())]
    if len(likely) > 1 and len(sample) >= _FEWEST_BYTES:
        likely = _most_natural(sample, {text: readings[text] for text in likely})
    shown = [
        Message(
            "encoding_reading", encoding=_CODE_PAGES[readings[text]], sample=text.splitlines()[0]
        )
        for text in likely
    ]
    if len(likely) != 1:
        place = _row_of(file, file.content.find(words[0]))
        raise BadInputError("unclear_encoding", place=place, readings=shown)
    notes.add("guessed_encoding", file=file.name, reading=shown[0])
    return readings[likely[0]]


def _refuse_damaged_utf8(file: TableFile, words: list[bytes]) -> None:
    """Any code page would garble the sound part of a file that is mostly UTF-8."""
    broken = [word for word in words if "\ufffd" in word.decode(errors="replace")]
    # Two bytes of a code page can pass for UTF-8, but hardly among plain letters.
    is_spelt = any(re.search(rb"[a-z]{2}", word) for word in words if word not in broken)
    if len(broken) * 2 < len(words) + is_spelt:
        place = _row_of(file, file.content.find((broken or words)[0]))
        raise BadInputError("mixed_encodings", place=place)


def _row_of(file: TableFile, offset: int) -> Message:
    return place_in(file.name, row=file.content.count(b"\n", 0, offset) + 1)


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
