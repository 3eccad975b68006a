"""How a header is matched to the column that it means."""

import dataclasses
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from enum import IntEnum
from functools import cached_property

_REMARK = re.compile(r"[(\[【].*?[)\]】]")
_TYPO = 0.85


def joined(firsts: str, seconds: str) -> str:
    return " ".join(first + second for first in firsts.split() for second in seconds.split())


IGNORED = "ignore"


class Claim(IntEnum):
    LOOSE = 0
    SPELLING = 1
    OWN_NAME = 2
    USERS = 3


@dataclass(frozen=True)
class Layout:
    """One kind of table. Spellings are in the form that `key_of` gives."""

    kind: str
    required: tuple[str, ...]
    spellings: dict[str, str]
    loose: dict[str, str] = dataclasses.field(default_factory=dict)
    """Spellings that often mean something else. They give way to any that is listed earlier."""
    telling: tuple[str, ...] = ()
    """Of several sheets with the required columns, the one with the most of these is meant."""
    own: dict[str, str] = dataclasses.field(default_factory=dict)
    """The user's headers, each with its field."""
    exported: str | None = None
    """A field that only Lastlink's own workbook has, whose other sheets need no note."""

    @property
    def fields(self) -> list[str]:
        return [field for field in self.spellings | self.loose if not field.endswith("_in_doubt")]

    @cached_property
    def _sure(self) -> dict[str, str]:
        return _by_key(self.spellings)

    @cached_property
    def _fields(self) -> dict[str, str]:
        return _by_key(self.loose) | self._sure

    def with_columns(self, columns: Iterable[tuple[str, str]]) -> "Layout":
        """Those that name a field of another kind of table are that table's business."""
        known = [*self.fields, IGNORED]
        own = {key_of(theirs) or theirs: ours for theirs, ours in columns if ours in known}
        return dataclasses.replace(self, own=own) if own else self

    def field(self, header: object) -> str | None:
        if own := self._own(header):
            return None if own == IGNORED else own
        return self._spelt(header, self._sure) or self._spelt(header, self._fields)

    def is_header(self, text: str) -> bool:
        return self.field(text) is not None

    def claim(self, header: object) -> Claim:
        """How surely a header that has a field means it."""
        if self._own(header):
            return Claim.USERS
        if (field := self._spelt(header, self._sure)) is None:
            return Claim.LOOSE
        return Claim.OWN_NAME if key_of(str(header)) == key_of(field) else Claim.SPELLING

    def rank(self, header: object) -> tuple[int, int]:
        """Of two headers for one field, the higher wins."""
        if (claim := self.claim(header)) is not Claim.LOOSE:
            return claim, 0
        keys = self.loose.get(self.field(header) or "", "").split()
        bare = key_of(_REMARK.sub("", unicodedata.normalize("NFKC", str(header))))
        return claim, -(keys.index(bare) if bare in keys else len(keys))

    def misspelt(self, header: object) -> str | None:
        near = get_close_matches(key_of(str(header)[:100]), self._sure, n=1, cutoff=_TYPO)
        return self._sure[near[0]] if near and not self._own(header) else None

    def _own(self, header: object) -> str | None:
        if not self.own or header is None:
            return None
        return self.own.get(key_of(str(header)) or str(header).strip())

    def _spelt(self, header: object, fields: dict[str, str]) -> str | None:
        """A remark in brackets, or the same header in a second language, does not matter."""
        if not isinstance(header, str) or len(header) > 100:
            return None
        text = unicodedata.normalize("NFKC", header)
        whole, bare = key_of(text), key_of(_REMARK.sub("", text))
        remark = key_of("".join(_REMARK.findall(text)))
        if re.search("first|首班|始発", remark):
            return None
        if found := fields.get(whole):
            # "walk_min (s)" spells the same key as "walk_mins".
            is_odd = found.endswith("_min") and remark == "s"
            return found.replace("_min", "_in_doubt") if is_odd else found
        latin, other = (fields.get(re.sub(cut, "", bare)) for cut in ("[^ -~]", "[ -~]"))
        found = fields.get(bare) or (latin if latin == other else None)
        # A length of time has its unit for a remark, and a known one would have matched above.
        stem = (found or "").removesuffix("_s").removesuffix("_min")
        if f"{stem}_in_doubt" in self.spellings and whole != bare:
            return found if fields.get(key_of(stem) + remark) == found else f"{stem}_in_doubt"
        return found


def _by_key(spellings: dict[str, str]) -> dict[str, str]:
    return {key: field for field, keys in spellings.items() for key in keys.split()}


def key_of(text: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text).casefold()))
