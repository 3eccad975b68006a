"""The shapes of the API's replies, other than the result and errors."""

from flask import Response
from marshmallow import Schema, fields

from schemas.message_schema import FaultSchema, worded_list
from schemas.request import plain_name
from schemas.result import Progress
from schemas.value_schema import about, schema_of
from worker.job import ErrorCode, Status

TEXT = {"type": "string"}


def csv_download(name: str, content: bytes) -> Response:
    disposition = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(content, headers=disposition, mimetype="text/csv")


class JobSchema(Schema):
    id = fields.String(required=True)
    status = fields.Enum(Status, by_value=True, required=True)
    name = fields.String(allow_none=True, **about("The request's name."))
    plain_name = fields.Function(
        lambda job: plain_name(job.name, job.metadata),
        **about("Without an import's remark on flows.", type=["string", "null"]),
    )
    metadata = fields.Dict(allow_none=True, **about("The request's metadata."))
    created_at = fields.DateTime(required=True)
    started_at = fields.DateTime(allow_none=True, **about("When the latest attempt began."))
    finished_at = fields.DateTime(allow_none=True, required=True)
    attempts = fields.Integer(**about("How often a worker has started the job."))
    cancel_requested = fields.Boolean(**about("A cancel arrived before the job ended."))
    progress = fields.Nested(schema_of(Progress), allow_none=True, **about("Once it reports."))
    error = fields.String(allow_none=True, **about("Why the job failed."))
    error_code = fields.Enum(ErrorCode, by_value=True, allow_none=True, required=True)
    errors = fields.List(fields.Nested(FaultSchema), attribute="faults", **about("Behind error."))
    warnings = fields.List(fields.String(), **about("What the submit sent that is not used."))
    warning_details = worded_list("Each of warnings.", "warnings")


class JobPageSchema(Schema):
    jobs = fields.List(fields.Nested(JobSchema), **about("Newest first."))
    next = fields.String(allow_none=True, **about("The cursor of the next page, if there is one."))


class HealthSchema(Schema):
    status = fields.String(required=True)
    workers = fields.Integer(**about("Readiness only: live workers.", required=False))
