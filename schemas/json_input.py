"""From the bytes of a JSON file or body to a document that is safe to store and echo."""

import json
import re
from collections import Counter
from typing import Any

from schemas.caps import Caps
from schemas.faults import BadInputError, NotJsonError, TooLargeError

_SURROGATE_ESCAPE = re.compile(r"\\u[dD][89a-fA-F]")


def decode_json(raw: bytes, caps: Caps) -> Any:
    """Read UTF-8, UTF-16 or UTF-32 JSON, with or without a byte-order mark."""
    if len(raw) > caps.max_body_bytes:
        raise TooLargeError(caps.refusal("max_body_bytes", "request_bytes", count=len(raw)))
    too_deep = BadInputError(caps.refusal("max_nesting", "nested_too_deeply"))
    try:
        document = _parse(_decode_text(raw))
    except RecursionError:
        raise too_deep from None
    if _nests_deeper(document, caps.max_nesting):
        raise too_deep
    return document


def encode_json(document: Any) -> bytes:
    return json.dumps(document, ensure_ascii=False, separators=(",", ":")).encode()


def _decode_text(raw: bytes) -> str:
    try:
        return raw.decode(json.detect_encoding(raw))
    except UnicodeDecodeError as error:
        raise NotJsonError("json_encoding", line=raw.count(b"\n", 0, error.start) + 1) from None


def _parse(text: str) -> Any:
    if not text.strip():
        raise NotJsonError("json_empty")
    try:
        document = json.loads(text, object_pairs_hook=_refuse_repeated_keys)
        if _SURROGATE_ESCAPE.search(text):
            encode_json(document)
    except json.JSONDecodeError as error:
        place = {"line": error.lineno, "column": error.colno}
        raise NotJsonError("json_syntax", cause=error.msg, **place) from None
    except UnicodeEncodeError:
        raise NotJsonError("json_half_character") from None
    except ValueError:
        raise NotJsonError("json_long_number") from None
    return document


def _refuse_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise NotJsonError("json_repeated_key", key=key.encode(errors="replace").decode())
    return members


def _nests_deeper(document: Any, most: int) -> bool:
    level = [document] if isinstance(document, dict | list) else []
    for _ in range(most):
        level = [
            child
            for parent in level
            for child in (parent.values() if isinstance(parent, dict) else parent)
            if type(child) in (dict, list)
        ]
        if not level:
            return False
    return True
