"""Declaring a route once, for Flask and for the OpenAPI description."""

from collections.abc import Callable, Iterable
from typing import Any

from flask import Response
from flask_smorest import Blueprint
from marshmallow import Schema

from service.problems import MEANINGS, PROBLEM_JSON, ProblemSchema

TEXT = {"type": "string"}
BINARY = TEXT | {"format": "binary"}

ABOUT_ONE_JOB = (401, 403, 404, 503)
ABOUT_A_RESULT = (*ABOUT_ONE_JOB, 409)
ABOUT_A_BODY = (400, 401, 403, 408, 413, 422, 503)

View = Callable[..., Any]


class ApiRoutes(Blueprint):
    def serves(
        self,
        route: str,
        reply: type[Schema] | str | None,
        refusals: Iterable[int] = (),
        *,
        status: int = 200,
        headers: dict[str, str] | None = None,
        **openapi: Any,
    ) -> Callable[[View], Any]:
        """`route` is a method and a path. `reply` is the schema of its JSON, or a media type."""
        method, path = route.split()
        problem = {"content": {PROBLEM_JSON: {"schema": ProblemSchema}}}
        refused = {each: {"description": MEANINGS[each], **problem} for each in refusals}
        shape: dict[str, Any] = {"schema": reply}
        if isinstance(reply, str):
            shape = {"schema": TEXT if reply.startswith("text/") else BINARY, "content_type": reply}
        sent = {name: {"description": why, "schema": TEXT} for name, why in (headers or {}).items()}
        answering = self.response(status, headers=sent or None, **shape)
        described = self.doc(responses=refused, **openapi)
        return lambda view: self.route(path, methods=[method])(described(answering(view)))


def attachment(name: str, content: bytes, media_type: str = "text/csv") -> Response:
    disposition = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(content, headers=disposition, mimetype=media_type)
