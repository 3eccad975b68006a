"""Settings that are put in the URL, where they do nothing."""

from flask import request

from schemas.messages import Message
from schemas.request_schema import LimitsSchema, OptionsSchema, RequestSchema

_MOST_NAMED = 10
_PARTS = {"": RequestSchema(), "limits.": LimitsSchema(), "options.": OptionsSchema()}
_PLACES = {name: part + name for part, schema in _PARTS.items() for name in schema.fields}


def query_warnings() -> tuple[Message, ...]:
    """For a route that takes no query. The values are not repeated, since one may be a key."""
    names = list(request.args)
    warnings = [
        Message("query_ignored", name=name, field=_PLACES.get(name.rpartition(".")[2]))
        for name in names[:_MOST_NAMED]
    ]
    if len(names) > _MOST_NAMED:
        warnings.append(Message("more_query_ignored", count=len(names) - _MOST_NAMED))
    return tuple(warnings)
