"""Messages in JSON: the text where it has always been, and the code and facts beside it."""

from typing import Any

from marshmallow import Schema, fields

from schemas.messages import Message, all_recalled, recalled
from schemas.sentences import Level
from schemas.value_schema import about


class MessageSchema(Schema):
    code = fields.String(**about("A stable word for its kind."))
    level = fields.Enum(Level, by_value=True, required=True)
    facts = fields.Dict(**about("The values that its text tells of."))


class _Detail(fields.String):
    def _deserialize(self, value: Any, attr: Any, data: Any, **_: Any) -> Any:
        return recalled(super()._deserialize(value, attr, data), data)


class _Texts(fields.List[Any]):
    details_key: str

    def _deserialize(self, value: Any, attr: Any, data: Any, **_: Any) -> Any:
        texts = map(str, super()._deserialize(value, attr, data))
        return all_recalled(texts, data.get(self.details_key))


class _Details(fields.List[Any]):
    def _serialize(self, value: Any, *_: Any, **__: Any) -> Any:
        return [*map(Message.stored, value)]


def detail_fields() -> dict[str, Any]:
    """For a value with one `message`."""
    return {
        "detail": _Detail(attribute="message", required=True),
        "code": fields.String(attribute="message.code", dump_only=True),
        "facts": fields.Dict(attribute="message.facts", dump_only=True),
    }


def list_fields(key: str, details_key: str, meaning: str, required: bool = True) -> dict[str, Any]:
    """For an attribute that holds several messages."""
    texts = _Texts(fields.String(), **about(meaning, required=required))
    texts.details_key = details_key
    beside = about(f"The code, level and facts of each of {key}.", required=False)
    details = _Details(fields.Nested(MessageSchema), attribute=key, dump_only=True, **beside)
    return {key: texts, details_key: details}
