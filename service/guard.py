"""Who may call /v1: the holder of a key or, where there are no keys, this machine alone."""

from hashlib import sha256
from hmac import compare_digest
from ipaddress import ip_address
from urllib.parse import urlsplit

from flask import request
from werkzeug.exceptions import Forbidden, Unauthorized

from service.backend import backend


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
        raise Unauthorized('Send a valid API key as "Authorization: Bearer KEY".')


def _require_local_caller() -> None:
    """A web page can post to loopback from its own origin, or rebind its own name to it."""
    if not _is_loopback(request.host):
        raise Forbidden("Without LASTLINK_API_KEYS, call this service by a loopback name.")
    own_origin = request.host_url.rstrip("/")
    if request.headers.get("Origin", own_origin) != own_origin:
        raise Forbidden("Without LASTLINK_API_KEYS, pages of other origins are refused.")


def _is_loopback(host: str) -> bool:
    try:
        name = urlsplit(f"//{host}").hostname or ""
        return name == "localhost" or ip_address(name).is_loopback
    except ValueError:
        return False
