"""A large document, kept deflated until it is read or sent. Results pack about tenfold."""

import struct
import zlib
from collections.abc import Iterable, Iterator
from typing import NamedTuple, Self

_CHUNK_BYTES = 2**18
_LEVEL = 4
_BARE = -zlib.MAX_WBITS
_GZIP_HEAD = b"\x1f\x8b\x08\0\0\0\0\0\0\xff"


class Packed(NamedTuple):
    deflated: bytes
    size: int
    crc: int

    @classmethod
    def of(cls, chunks: Iterable[bytes | memoryview]) -> Self:
        packer, parts, size, crc = zlib.compressobj(_LEVEL, wbits=_BARE), [], 0, 0
        for chunk in chunks:
            parts.append(packer.compress(chunk))
            size, crc = size + len(chunk), zlib.crc32(chunk, crc)
        return cls(b"".join([*parts, packer.flush()]), size, crc)

    @classmethod
    def from_zlib(cls, stored: bytes) -> Self:
        """zlib and gzip wrap the same deflated bytes (RFC 1950, 1952), so none is packed again."""
        deflated, size, crc = stored[2:-4], 0, 0
        for chunk in _inflated(stored, zlib.MAX_WBITS):
            size, crc = size + len(chunk), zlib.crc32(chunk, crc)
        return cls(deflated, size, crc)

    def whole(self) -> bytes:
        return zlib.decompress(self.deflated, _BARE, self.size)

    def chunks(self) -> Iterator[bytes]:
        return _inflated(self.deflated, _BARE)

    def gzipped(self) -> bytes:
        return _GZIP_HEAD + self.deflated + struct.pack("<II", self.crc, self.size % 2**32)


def _inflated(packed: bytes, wbits: int) -> Iterator[bytes]:
    unpacker = zlib.decompressobj(wbits)
    for start in range(0, len(packed), _CHUNK_BYTES):
        rest = packed[start : start + _CHUNK_BYTES]
        while chunk := unpacker.decompress(rest, _CHUNK_BYTES):
            yield chunk
            rest = unpacker.unconsumed_tail
