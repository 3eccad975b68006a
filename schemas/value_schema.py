"""The schemas of replies, derived from the dataclasses that they carry."""

import dataclasses
from collections.abc import Mapping
from enum import Enum
from operator import attrgetter
from types import NoneType, UnionType
from typing import Annotated, Any, ClassVar, get_args, get_origin

from marshmallow import EXCLUDE, Schema, ValidationError, fields, post_load

from schemas.fields import ResultTime
from schemas.result import ClockTime, Matrix

_SCHEMAS: dict[type, type["ValueSchema"]] = {}


def about(description: str, *, required: bool = True, **openapi: Any) -> dict[str, Any]:
    """The keyword arguments that document a field of a reply."""
    return {"required": required, "metadata": {"description": description, **openapi}}


class Count(fields.Float):
    """Written without a fraction when it has none."""

    def _serialize(self, value: float | None, *_: Any, **__: Any) -> Any:
        return int(value) if value is not None and value == int(value) else value


class _MatrixField(fields.Field[Matrix]):
    """A matrix can have millions of cells, so none goes through a field of its own."""

    def _serialize(self, value: Any, *_: Any, **__: Any) -> list[list[int | None]]:
        return list(map(list, value))

    def _deserialize(self, value: Any, *_: Any, **__: Any) -> Matrix:
        if not isinstance(value, list) or not all(
            isinstance(row, list)
            and len(row) == len(value)
            and set(map(type, row)) <= {int, NoneType}
            for row in value
        ):
            raise ValidationError("Must be a square matrix of seconds or null.")
        return tuple(map(tuple, value))


class ValueSchema(Schema):
    """Loads into the frozen `value_type`, and leaves out the fields that do not apply.

    A field that allows null is always written.
    """

    value_type: ClassVar[type]

    class Meta:
        unknown = EXCLUDE

    @post_load
    def _freeze(self, data: dict[str, Any], **_: Any) -> Any:
        return self.value_type(
            **{key: tuple(each) if isinstance(each, list) else each for key, each in data.items()}
        )

    def dump(self, obj: Any, **_: Any) -> dict[str, Any]:
        """Without marshmallow's hooks and lookups, for which a cancel would have to wait."""
        return {
            name: field._serialize(value, name, obj)
            for name, field in self.dump_fields.items()
            if (value := attrgetter(field.attribute or name)(obj)) is not None or field.allow_none
        }


def schema_of(value_type: type, name: str = "", /, **own: Any) -> type[ValueSchema]:
    """A field without a default is required. `own` maps an attribute to the fields in its place."""
    if value_type not in _SCHEMAS:
        declared: dict[str, Any] = {"value_type": value_type}
        for each in dataclasses.fields(value_type):
            required = each.default is dataclasses.MISSING
            if each.name in own:
                declared |= own[each.name]
            else:
                declared[each.name] = _field(each.type, required=required)
        name = f"{name or value_type.__name__}Schema"
        _SCHEMAS[value_type] = type(name, (ValueSchema,), declared)
    return _SCHEMAS[value_type]


def _field(hint: Any, **options: Any) -> fields.Field[Any]:
    origin, (inner, *others) = get_origin(hint), get_args(hint) or (None,)
    if hint == ClockTime:
        return ResultTime(**about(others[0], type="string") | options)
    if origin is Annotated:
        return _field(inner, **about(others[0]) | options)
    if origin is UnionType:
        return _field(inner, allow_none=options["required"], **options)
    if hint == Matrix:
        row = {"type": "array", "items": {"type": ["integer", "null"]}}
        options["metadata"] |= {"type": "array", "items": row}
        return _MatrixField(**options)
    if origin is tuple:
        return fields.List(_field(inner), **options)
    if origin is Mapping:
        return fields.Dict(**options)
    if dataclasses.is_dataclass(hint) and isinstance(hint, type):
        return fields.Nested(schema_of(hint), **options)
    if issubclass(hint, Enum):
        return fields.Enum(hint, by_value=True, **options)
    plain: fields.Field[Any] = (Count if hint is float else Schema.TYPE_MAPPING[hint])(**options)
    return plain
