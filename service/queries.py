"""Settings that are put in the URL, where they do nothing."""

from flask import request

from schemas.request_schema import LimitsSchema, OptionsSchema, RequestSchema
from schemas.sentences import quote

_MOST_NAMED = 10
_PLACES = {
    name: f"{part}{name}"
    for part, schema in (
        ("", RequestSchema),
        ("limits.", LimitsSchema),
        ("options.", OptionsSchema),
    )
    for name in schema().fields
}


def query_warnings() -> tuple[str, ...]:
    """For a route that takes no query. The values are not repeated, since one may be a key."""
    names = list(request.args)
    warnings = [f"{quote(name)} in the URL is ignored. {_advice(name)}" for name in names]
    if len(names) > _MOST_NAMED:
        warnings[_MOST_NAMED:] = [f"So are {len(names) - _MOST_NAMED:,} more names in the URL."]
    return tuple(warnings)


def _advice(name: str) -> str:
    place = _PLACES.get(name.rpartition(".")[2])
    return f"Set {place} in the JSON body." if place else "Settings go in the JSON body."
