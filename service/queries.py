"""The query of a URL: what a route reads of it, and telling the caller of the rest."""

import json
from typing import Any

from flask import request
from marshmallow import EXCLUDE, Schema, ValidationError

from schemas.faults import BadInputError, Fault, pointer, suggestion
from schemas.messages import Message
from schemas.request_schema import LimitsSchema, OptionsSchema, RequestSchema
from service.routes import operation

_MOST_NAMED = 10
# By default nginx refuses a reply whose headers pass 4 kB, and an export has its notes there too.
_LONGEST_HEADER_BYTES = 1_000
_LONGEST_NAME = 40
_PARTS = {"": RequestSchema(), "limits.": LimitsSchema(), "options.": OptionsSchema()}
_PLACES = {name: part + name for part, schema in _PARTS.items() for name in schema.fields}


def read_query(schema: type[Schema]) -> Any:
    try:
        return schema().load(request.args, unknown=EXCLUDE)
    except ValidationError as error:
        found = error.messages_dict.items()
        faults = (Fault(Message("bad_query", cause=why[0]), pointer(name)) for name, why in found)
        raise BadInputError(faults) from None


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


def unused_query() -> str | None:
    """A header's value, if the query has names that the route does not read.

    Refusing them would break callers that work, and a CSV file has no room for a warning.
    """
    called = operation()
    if not called or not (names := [name for name in request.args if name not in called.query]):
        return None
    told = [
        Message(
            "unknown_parameter", name=name[:_LONGEST_NAME], advice=suggestion(name, called.query)
        )
        for name in names[:_MOST_NAMED]
    ]
    while True:
        more = len(names) - len(told)
        rest = [Message("more_query_ignored", count=more)] if more else []
        header = json.dumps([{"code": each.code, "detail": str(each)} for each in told + rest])
        if len(header) <= _LONGEST_HEADER_BYTES:
            return header
        told.pop()
