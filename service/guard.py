"""Who may call /v1: the holder of a key or, where there are no keys, this machine alone."""

from hashlib import sha256
from hmac import compare_digest

from flask import request

from service.backend import backend
from service.problems import refusal
from service.proxies import address_in, forwarded_from


def guard() -> None:
    if not request.path.startswith("/v1"):
        return
    if keys := backend().settings.api_keys:
        _require_key(keys)
    else:
        _require_local_caller()


def _require_key(keys: tuple[str, ...]) -> None:
    scheme, _, offered = request.headers.get("Authorization", "").partition(" ")
    # Digests have one length, and every key is tried, so timing tells nothing about any of them.
    digest = sha256(offered.strip().encode()).digest()
    matches = [compare_digest(digest, sha256(key.encode()).digest()) for key in keys]
    if scheme.lower() != "bearer" or not any(matches):
        raise refusal(401, "key_wanted")


def _require_local_caller() -> None:
    """A proxy calls from loopback, and so can a web page: from its own origin, or by its own name.

    Any proxy is believed here, trusted or not, since its word can only shut a caller out.
    """
    if not all(map(_is_loopback, forwarded_from(request.headers))):
        raise refusal(403, "forwarded_call")
    if not _is_loopback(request.host):
        raise refusal(403, "foreign_host")
    own_origin = request.host_url.rstrip("/")
    if request.headers.get("Origin", own_origin) != own_origin:
        raise refusal(403, "foreign_origin")


def _is_loopback(place: str) -> bool:
    address = address_in(place)
    return address.is_loopback if address else place.partition(":")[0].lower() == "localhost"
