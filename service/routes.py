"""Declaring a route once, for Flask and for the OpenAPI description."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from flask import request
from flask_smorest import Blueprint
from marshmallow import Schema

from service.problems import MEANINGS, PROBLEM_JSON, ProblemSchema

TEXT = {"type": "string"}
BINARY = TEXT | {"format": "binary"}

ABOUT_ONE_JOB = (401, 403, 404, 503)
ABOUT_A_RESULT = (*ABOUT_ONE_JOB, 409)
ABOUT_A_BODY = (400, 401, 403, 408, 413, 422, 503)

REQUEST_ID = "X-Request-Id"
WARNINGS = "Lastlink-Warnings"

View = Callable[..., Any]

_OF_EVERY_REPLY = {
    REQUEST_ID: "The call's id in the logs: the caller's own, if it sent this header.",
    WARNINGS: "If the URL has unknown parameters: a JSON list of objects with code and detail.",
}
_ETAG = {"ETag": "Send it back as If-None-Match, for a 304 if nothing has changed."}


class Operation(NamedTuple):
    id: str
    query: tuple[str, ...]
    """The names that it reads from the URL."""


_OPERATIONS: dict[str | None, Operation] = {}


def operation() -> Operation | None:
    """This call's, if the description has it."""
    return _OPERATIONS.get(request.endpoint)


class ApiRoutes(Blueprint):
    def serves(
        self,
        route: str,
        reply: type[Schema] | dict[str, Any] | str | None,
        refusals: Iterable[int] = (),
        *,
        status: int = 200,
        headers: dict[str, str] | None = None,
        parameters: Sequence[dict[str, Any]] = (),
        **openapi: Any,
    ) -> Callable[[View], Any]:
        """`route` is a method and a path. `reply` is the schema of its JSON, or a media type.

        The view's name is its operationId, and so the name of a method in generated clients.
        """
        method, path = route.split()
        problem = {"content": {PROBLEM_JSON: {"schema": ProblemSchema}}}
        others = {each: {"description": MEANINGS[each], **problem} for each in refusals}
        headers = (headers or {}) | _OF_EVERY_REPLY
        if method == "GET":
            others[304], headers = {"description": "If-None-Match has its ETag."}, headers | _ETAG
        shape: dict[str, Any] = {"schema": reply}
        if isinstance(reply, str):
            shape = {"schema": TEXT if reply.startswith("text/") else BINARY, "content_type": reply}
        sent = {name: {"description": why, "schema": TEXT} for name, why in headers.items()}
        answering = self.response(status, headers=sent, **shape)
        query = tuple(
            name
            for each in parameters
            if each["in"] == "query"
            for name in ([each["name"]] if "name" in each else each["schema"]().fields)
        )

        def declare(view: View) -> Any:
            name = view.__name__
            _OPERATIONS[f"{self.name}.{name}"] = Operation(name, query)
            described = self.doc(
                operationId=name, responses=others, parameters=[*parameters], **openapi
            )
            return self.route(path, methods=[method])(described(answering(view)))

        return declare
