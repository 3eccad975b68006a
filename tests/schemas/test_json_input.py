import pytest

from schemas.caps import Caps
from schemas.faults import BadInputError, NotJsonError, TooLargeError
from schemas.json_input import decode_json


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_reads_json_as_editors_save_it(encoding):
    assert decode_json('{"name": "西直门"}'.encode(encoding), Caps()) == {"name": "西直门"}


@pytest.mark.parametrize(
    ("raw", "words"),
    [
        (b" ", "empty"),
        (b'{\n"a": 1,}', "line 2"),
        (b'{"a": 1, "a": 2}', '"a" twice'),
        ('{"a":\n"é"}'.encode("cp1252"), "Line 2 is not UTF-8"),
        (rb'"\ud800"', "half of a character"),
        (b"9" * 5000, "thousands of digits"),
    ],
)
def test_says_why_it_is_not_json(raw, words):
    with pytest.raises(NotJsonError, match=words):
        decode_json(raw, Caps())


@pytest.mark.parametrize("depth", [33, 100_000])
def test_refuses_deep_nesting_by_name(depth):
    with pytest.raises(BadInputError, match="LASTLINK_MAX_NESTING"):
        decode_json(b"[" * depth + b"]" * depth, Caps())


def test_refuses_a_large_body_by_name():
    with pytest.raises(TooLargeError, match="LASTLINK_MAX_BODY_BYTES"):
        decode_json(b"[1, 2]", Caps(max_body_bytes=5))
