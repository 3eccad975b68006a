"""Behind a proxy: where the caller is, and the scheme, host and path that it called."""

import re
from collections.abc import Iterable
from ipaddress import IPv4Address, IPv6Address, ip_address
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.datastructures import Headers
from werkzeug.middleware.proxy_fix import ProxyFix

from service.settings import PATH_PREFIX, ApiSettings

_FORWARDED_FOR = re.compile(r"\bfor=([^;,]*)", re.IGNORECASE)
_WITH_PORT = re.compile(r"\[(.*)\](?::\w+)?|([^:]*):\w+")


def behind_proxies(app: WSGIApplication, settings: ApiSettings) -> WSGIApplication:
    def prefixed(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if prefix := settings.path_prefix:
            environ["SCRIPT_NAME"] = prefix
            # Some proxies strip the prefix, and others cannot.
            if f"{environ['PATH_INFO']}/".startswith(f"{prefix}/"):
                environ["PATH_INFO"] = environ["PATH_INFO"].removeprefix(prefix)
        return app(environ, start_response)

    believing = ProxyFix(prefixed, x_for=0, x_proto=1, x_host=1, x_prefix=1)

    def dispatch(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        peer = address_in(environ.get("REMOTE_ADDR", ""))
        if peer is None or not any(peer in network for network in settings.trusted_proxies):
            return prefixed(environ, start_response)
        # It ends up in links, and a proxy that sets none may pass on the caller's.
        if not PATH_PREFIX.fullmatch(environ.get("HTTP_X_FORWARDED_PREFIX", "")):
            del environ["HTTP_X_FORWARDED_PREFIX"]
        return believing(environ, start_response)

    return dispatch


def forwarded_from(headers: Headers) -> list[str]:
    """Every place that the call is said to have come from, by any proxy."""
    places = _FORWARDED_FOR.findall(headers.get("Forwarded", ""))
    for name in ("X-Forwarded-For", "X-Real-IP"):
        places += headers.get(name, "").split(",")
    return [bare for place in places if (bare := place.strip(' "'))]


def address_in(place: str) -> IPv4Address | IPv6Address | None:
    if with_port := _WITH_PORT.fullmatch(place):
        place = with_port[1] or with_port[2] or ""
    try:
        address = ip_address(place)
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address
