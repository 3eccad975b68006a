"""Refusing a zip archive that would unpack to too much."""

from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from schemas.caps import Caps
from schemas.faults import BadInputError, TooLargeError

_ENCRYPTED = 0x1


def check_unpacked_size(name: str, archive: ZipFile, caps: Caps, cap: str) -> None:
    """zipfile never inflates past a member's declared size. For other methods it may."""
    members = archive.infolist()
    size = sum(member.file_size for member in members)
    if size > getattr(caps, cap):
        raise TooLargeError(caps.refusal(cap, "unpacked_bytes", file=name, count=size))
    if any(member.flag_bits & _ENCRYPTED for member in members):
        raise BadInputError("protected_archive", file=name)
    if any(member.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for member in members):
        raise BadInputError("unusual_compression", file=name)
