"""Messages in JSON: the text where it has always been, and the code and facts beside it."""

from typing import Any

from marshmallow import Schema, fields

from schemas.faults import Fault
from schemas.messages import Message, all_recalled, recalled
from schemas.sentences import Level, Mention, words
from schemas.value_schema import about


class MessageSchema(Schema):
    code = fields.String(**about("A stable word for its kind."))
    level = fields.Enum(Level, by_value=True, required=True)
    facts = fields.Dict(**about("The values that its text tells of."))


class WordsSchema(Schema):
    text = fields.String(required=True)
    setting = fields.String(**about("The field or part that the text names.", required=False))


class WordedSchema(MessageSchema):
    """A message in both of its readings. Only replies have this shape; it is never stored."""

    detail = fields.String(**about("In flags, fields and seconds."))
    words = fields.List(fields.Nested(WordsSchema), **about("For a planner: labels and minutes."))

    def dump(self, obj: Any, **_: Any) -> dict[str, Any]:
        return worded(obj)


class FaultSchema(WordedSchema):
    pointer = fields.String(**about("A JSON pointer into the request; empty for the whole of it."))
    input = fields.String(**about("In an upload: the part at fault.", required=False))
    file = fields.String(**about("In an upload: the name of the file at fault.", required=False))


def worded(told: Message | Fault) -> dict[str, Any]:
    if isinstance(told, Fault):
        upload = {"input": told.input, "file": told.message.find("file")}
        known = {key: name for key, name in upload.items() if name}
        return {"pointer": told.pointer} | worded(told.message) | known
    parts = words(told.code, told.facts, for_planner=True)
    shown = [part._asdict() if isinstance(part, Mention) else {"text": part} for part in parts]
    return {"detail": str(told), **told.stored(), "words": shown}


def worded_list(meaning: str, attribute: str | None = None, of: Any = WordedSchema) -> Any:
    return fields.List(fields.Nested(of), attribute=attribute, dump_only=True, **about(meaning))


class _Detail(fields.String):
    def _deserialize(self, value: Any, attr: Any, data: Any, **_: Any) -> Any:
        return recalled(super()._deserialize(value, attr, data), data)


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

    class Texts(fields.List[Any]):
        def _deserialize(self, value: Any, attr: Any, data: Any, **_: Any) -> Any:
            texts = map(str, super()._deserialize(value, attr, data))
            return all_recalled(texts, data.get(details_key))

    texts = Texts(fields.String(), **about(meaning, required=required))
    beside = about(f"The code, level and facts of each of {key}.", required=False)
    details = _Details(fields.Nested(MessageSchema), attribute=key, dump_only=True, **beside)
    return {key: texts, details_key: details}
