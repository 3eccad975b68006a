"""The parts that the schemas of replies are built from."""

from collections.abc import Callable
from typing import Any, ClassVar

from marshmallow import EXCLUDE, Schema, fields, post_load


def about(description: str, *, required: bool = True, **openapi: Any) -> dict[str, Any]:
    """The keyword arguments that document a field of a reply."""
    return {"required": required, "metadata": {"description": description, **openapi}}


class Count(fields.Float):
    """Passengers, written without a fraction when they have none."""

    def _serialize(self, value: float | None, *_: Any, **__: Any) -> Any:
        return int(value) if value is not None and value == int(value) else value


class ValueSchema(Schema):
    """Loads into the frozen `value_type`, and leaves out the fields that do not apply.

    A field that allows null is always written.
    """

    value_type: ClassVar[Callable[..., Any]]

    class Meta:
        unknown = EXCLUDE

    @post_load
    def _freeze(self, data: dict[str, Any], **_: Any) -> Any:
        frozen = {
            key: tuple(each) if isinstance(each, list) else each for key, each in data.items()
        }
        return type(self).value_type(**frozen)

    def dump(self, obj: Any, **_: Any) -> dict[str, Any]:
        """Without marshmallow's hooks and lookups, for which a cancel would have to wait."""
        return {
            name: field._serialize(value, name, obj)
            for name, field in self.dump_fields.items()
            if (value := getattr(obj, name)) is not None or field.allow_none
        }
