"""The lines of one of a feed's files, and a quick way past those that nobody wants."""

import io
import json
import re
from collections.abc import Callable, Container, Iterator
from functools import partial
from itertools import chain
from typing import IO

_LONGEST_LINE = 2**20
_BLOCK = 2**17


class FeedText:
    def __init__(self, stream: IO[bytes], newline: str | None = None) -> None:
        self.encoding = json.detect_encoding(stream.read(4))
        stream.seek(0)
        self._text = io.TextIOWrapper(
            stream, self.encoding, errors="surrogateescape", newline=newline
        )
        self._readline = partial(self._text.readline, _LONGEST_LINE)
        first = self._readline()
        self.separator = max(",;\t", key=first.count)
        self.lines: Iterator[str] = chain([first], iter(self._readline, ""))

    def skimmed(
        self, column: int, wanted: Container[str], skip: Callable[[str], object]
    ) -> Iterator[str]:
        """The rest of the lines. A block with no `wanted` cell in this column goes to `skip`.

        Most of a city's feed is buses. Any block that is not plainly so is read line by line.
        """
        cell = rf'(?: *"[^"\n]*"|[^"\n{self.separator}]*)'
        before = f"{cell}{self.separator}" * column
        keys = re.compile(rf"\n{before}({cell})(?![^\r\n{self.separator}])")
        is_in_quotes = False
        while block := self._text.read(_BLOCK) + self._readline():
            starts_a_row = not is_in_quotes
            is_in_quotes ^= block.count('"') % 2 == 1
            found = keys.findall("\n" + block[:-1])
            if (
                starts_a_row
                and not is_in_quotes
                and block.endswith("\n")
                and len(found) == block.count("\n")
                and block.count("\r") == block.count("\r\n")
                and not any(key.strip().strip('"').strip() in wanted for key in set(found))
            ):
                skip(block)
            else:
                yield from io.StringIO(block, newline="")
