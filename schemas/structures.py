"""Objects and lists of a request, which keep checking past their first fault."""

from collections.abc import Mapping
from contextlib import suppress
from enum import StrEnum
from functools import cached_property
from typing import Any

from marshmallow import EXCLUDE, Schema, ValidationError, fields, validate, validates_schema

from schemas.faults import MOST_FAULTS, suggestion
from schemas.fields import Choice, Number, described, invalid, wrong_type
from schemas.messages import Message


class Part(fields.Nested):
    def __init__(self, schema: type[Schema], description: str, *, required: bool = False) -> None:
        super().__init__(schema, **described(description, required))


class NameOrPart(fields.Field[Any]):
    """One of some named values, or a value of the same kind written out in full."""

    def __init__(self, named: Mapping[Any, Any], schema: type[Schema], description: str) -> None:
        names: type[StrEnum] = type(next(iter(named)))
        self._named, self._name, self._schema = named, Choice(names, description), schema()
        numbers = {
            name: {"type": "number", "minimum": 0, **field.metadata}
            for name, field in self._schema.fields.items()
        }
        whole = {"type": "object", "properties": numbers, "required": [*numbers]}
        forms = [{"type": "string", "enum": [*map(str, names)]}, whole]
        super().__init__(**described(description, False, anyOf=forms))

    def _deserialize(self, value: Any, *_: Any, **__: Any) -> Any:
        if not isinstance(value, dict):
            return self._named[self._name.deserialize(value)]
        try:
            return type(next(iter(self._named.values())))(**self._schema.load(value))
        except ValidationError as error:
            # Without the part that was valid, which nothing can use.
            raise ValidationError(error.messages) from None


class _NotEmpty(validate.Length):
    def __call__(self, value: Any) -> Any:
        if not value:
            raise invalid("empty_list")
        return value


class Rows(fields.List[Any]):
    """A list whose faulty items keep their place, so that later checks point at the right row."""

    def __init__(
        self,
        item: type[Schema] | fields.Field[Any],
        description: str,
        *,
        required: bool = False,
        may_be_empty: bool = False,
    ) -> None:
        if not isinstance(item, fields.Field):
            item = fields.Nested(
                item, error_messages={"null": wrong_type("an object", None).messages}
            )
        length = None if may_be_empty else _NotEmpty(min=1)
        super().__init__(item, validate=length, **described(description, required))

    def _deserialize(self, value: Any, *_: Any, **__: Any) -> list[Any]:
        if not isinstance(value, list):
            raise wrong_type("a list", value)
        rows: list[Any] = []
        errors = {}
        for position, item in enumerate(value):
            try:
                rows.append(self.inner.deserialize(item))
            except ValidationError as error:
                rows.append(error.valid_data or None)
                errors[position] = error.messages
                if len(errors) >= MOST_FAULTS:
                    break
        if errors:
            raise ValidationError(errors, valid_data=rows)
        return rows


class NumberOrMatrix(fields.Field[Any]):
    """A matrix can have millions of cells, so it is checked row by row."""

    def __init__(self, description: str, *, most: float) -> None:
        self._cell, self._most = Number(description, most=most, required=True), most
        number = {"type": "number", "minimum": 0, "maximum": most}
        matrix = {"type": "array", "items": {"type": "array", "items": number}}
        super().__init__(**described(description, True, anyOf=[number, matrix]))

    def _deserialize(self, value: Any, *_: Any, **__: Any) -> Any:
        if not isinstance(value, list):
            return self._cell.deserialize(value)
        for origin, row in enumerate(value):
            if not isinstance(row, list) or len(row) != len(value):
                raise ValidationError({origin: [Message("ragged_matrix", rows=len(value))]})
            is_plain = set(map(type, row)) <= {int, float}
            if not (is_plain and min(row) >= 0 and max(row) <= self._most and sum(row) >= 0):
                self._refuse_cell(origin, row)
        return tuple(map(tuple, value))

    def _refuse_cell(self, origin: int, row: list[Any]) -> None:
        for destination, cell in enumerate(row):
            try:
                self._cell.deserialize(cell)
            except ValidationError as error:
                raise ValidationError({origin: {destination: error.messages}}) from None


class StrictSchema(Schema):
    """Names each unknown field with its near match. An optional field that is null is absent."""

    error_messages = {"type": Message("not_an_object")}  # type: ignore[dict-item]  # noqa: RUF012
    ignores_unknown_fields = False

    class Meta:
        unknown = EXCLUDE

    def load(self, data: Any, **options: Any) -> Any:
        """A row of plain values that has no fault is loaded directly, several times faster."""
        if self._is_flat and type(data) is dict and self._required <= data.keys():
            with suppress(ValidationError, KeyError):
                return {key: self._loaded(self.fields[key], each) for key, each in data.items()}
        return super().load(data, **options)

    @cached_property
    def _is_flat(self) -> bool:
        return not any(isinstance(field, Part | Rows) for field in self.fields.values())

    @cached_property
    def _required(self) -> set[str]:
        return {name for name, field in self.fields.items() if field.required}

    @staticmethod
    def _loaded(field: fields.Field[Any], written: Any) -> Any:
        value = field._deserialize(written, None, None)
        for check in field.validators:
            check(value)
        return value

    @validates_schema(pass_original=True, skip_on_field_errors=False)
    def _refuse_unknown_fields(self, data: dict[str, Any], original: Any, **_: Any) -> None:
        if not isinstance(original, Mapping):
            return
        for key in [key for key, value in data.items() if value is None]:
            del data[key]
        unknown = [key for key in original if key not in self.fields][:MOST_FAULTS]
        if unknown and not self.ignores_unknown_fields:
            raise ValidationError(
                {
                    key: [Message("unknown_field", field=key, advice=suggestion(key, self.fields))]
                    for key in unknown
                }
            )
