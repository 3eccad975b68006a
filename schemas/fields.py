"""Strict marshmallow fields, with messages that a planner can act on.

marshmallow's own fields take "12" and true as numbers and 1 as a boolean. These do not.
"""

import json
import math
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from enum import StrEnum
from functools import cached_property
from typing import Any

from marshmallow import EXCLUDE, Schema, ValidationError, fields, validate, validates_schema

from schemas.clock import TIME_PATTERN, format_time, parse_time
from schemas.faults import MOST_FAULTS, quote, suggestion

LONGEST_NAME = 200


def clean_name(text: str) -> str:
    """Names that look the same are the same, however a keyboard composed them."""
    return unicodedata.normalize("NFC", text).strip()


def _shown(value: Any) -> str:
    if isinstance(value, str):
        return f"the text {quote(value)}"
    if isinstance(value, dict | list):
        return "an object" if isinstance(value, dict) else "a list"
    return json.dumps(value)[:40]


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _described(description: str, required: bool, **openapi: Any) -> dict[str, Any]:
    return {
        "required": required,
        "allow_none": not required,
        "metadata": {"description": description, **openapi},
        "error_messages": {"required": "This field is missing.", "null": "Give a value, not null."},
    }


def _between(least: float, most: float | None, above_least: bool = False) -> validate.Range:
    floor = f"more than {least:,}" if above_least else f"{least:,} or more"
    ceiling = "" if most is None else f", and at most {most:,}"
    error = f"Must be {floor}{ceiling}, not {{input}}."
    return validate.Range(least, most, min_inclusive=not above_least, error=error)


class Name(fields.Field[str]):
    """The id of a line or direction, or a station. Whole numbers are read as their digits."""

    def __init__(self, description: str, *, required: bool = True) -> None:
        kinds = [{"type": "string", "minLength": 1, "maxLength": LONGEST_NAME}, {"type": "integer"}]
        super().__init__(**_described(description, required, anyOf=kinds))

    def _deserialize(self, value: Any, *_: Any, **__: Any) -> str:
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        if isinstance(value, bool) or not isinstance(value, str | int):
            raise ValidationError(f"Must be a name, not {_shown(value)}.")
        name = clean_name(str(value))
        if not name:
            raise ValidationError("A name cannot be blank.")
        if len(name) > LONGEST_NAME:
            raise ValidationError(f"A name has at most {LONGEST_NAME} characters.")
        return name


class Text(fields.String):
    def __init__(self, description: str) -> None:
        super().__init__(**_described(description, required=False))

    def _deserialize(self, value: Any, *_: Any, **__: Any) -> str:
        if not (isinstance(value, str) or _is_number(value)):
            raise ValidationError(f"Must be text, not {_shown(value)}.")
        return str(value)


class Number(fields.Float):
    def __init__(
        self,
        description: str,
        *,
        most: float | None = None,
        above_zero: bool = False,
        required: bool = False,
    ) -> None:
        super().__init__(
            validate=_between(0, most, above_zero), **_described(description, required)
        )

    def _deserialize(self, value: Any, *_: Any, **__: Any) -> float:
        if not _is_number(value):
            raise ValidationError(f"Must be a number, not {_shown(value)}.")
        if not -1e300 < value < 1e300:
            raise ValidationError(f"Must be a finite number, not {_shown(value)}.")
        number: float = value
        return number


class Whole(fields.Integer):
    def __init__(self, description: str, *, least: int = 0, most: int | None = None) -> None:
        super().__init__(validate=_between(least, most), **_described(description, False))

    def _deserialize(self, value: Any, *_: Any, **__: Any) -> int:
        if not _is_number(value) or (isinstance(value, float) and not value.is_integer()):
            raise ValidationError(f"Must be a whole number, not {_shown(value)}.")
        return int(value)


class Flag(fields.Boolean):
    def __init__(self, description: str) -> None:
        super().__init__(**_described(description, required=False))

    def _deserialize(self, value: Any, *_: Any, **__: Any) -> bool:
        if not isinstance(value, bool):
            raise ValidationError(f"Must be true or false, not {_shown(value)}.")
        return value


class Choice(fields.Field[StrEnum]):
    def __init__(self, choices: type[StrEnum], description: str, *, required: bool = False) -> None:
        self._choices = {choice.value: choice for choice in choices}
        spelled = [*self._choices] if required else [*self._choices, None]
        super().__init__(**_described(description, required, type="string", enum=spelled))

    def _serialize(self, value: StrEnum | None, *_: Any, **__: Any) -> str | None:
        return None if value is None else value.value

    def _deserialize(self, value: Any, *_: Any, **__: Any) -> StrEnum:
        if isinstance(value, str) and value.strip() in self._choices:
            return self._choices[value.strip()]
        choices = ", ".join(map(quote, self._choices))
        raise ValidationError(f"Must be one of {choices}, not {_shown(value)}.")


class Time(fields.Field[int]):
    """A time of day as written, in seconds."""

    def __init__(self, description: str) -> None:
        super().__init__(**_described(description, False, type="string", pattern=TIME_PATTERN))

    def _deserialize(self, value: Any, *_: Any, **__: Any) -> int:
        seconds = parse_time(value) if isinstance(value, str) else None
        if seconds is None:
            raise ValidationError(
                f'Must be a time like "23:05" or "24:10:30", not {_shown(value)}.'
            )
        return seconds


class ResultTime(fields.Field[int]):
    """`HH:MM:SS` with as many hours as it takes: a scheme can push trains back by days."""

    def _serialize(self, value: int | None, *_: Any, **__: Any) -> str | None:
        return None if value is None else format_time(value)

    def _deserialize(self, value: Any, *_: Any, **__: Any) -> int:
        hours, minutes, seconds = map(int, value.split(":"))
        return (hours * 60 + minutes) * 60 + seconds


class Metadata(fields.Dict):
    def __init__(self, description: str) -> None:
        super().__init__(**_described(description, required=False))

    def _deserialize(self, value: Any, *_: Any, **__: Any) -> dict[str, Any]:
        if not isinstance(value, dict):
            raise ValidationError(f"Must be an object, not {_shown(value)}.")
        if not _all_finite(value):
            raise ValidationError("Holds NaN or Infinity, which JSON cannot carry.")
        return value


def _all_finite(value: Any) -> bool:
    if isinstance(value, dict | list):
        return all(map(_all_finite, value.values() if isinstance(value, dict) else value))
    return not isinstance(value, float) or math.isfinite(value)


class Part(fields.Nested):
    def __init__(self, schema: type[Schema], description: str, *, required: bool = False) -> None:
        super().__init__(schema, **_described(description, required))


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
            item = fields.Nested(item, error_messages={"null": "Must be an object, not null."})
        length = None if may_be_empty else validate.Length(min=1, error="This list is empty.")
        super().__init__(item, validate=length, **_described(description, required))

    def _deserialize(self, value: Any, *_: Any, **__: Any) -> list[Any]:
        if not isinstance(value, list):
            raise ValidationError(f"Must be a list, not {_shown(value)}.")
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


class StrictSchema(Schema):
    """Names each unknown field with its near match. An optional field that is null is absent."""

    error_messages = {"type": "Must be a JSON object."}  # noqa: RUF012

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
        if unknown:
            raise ValidationError(
                {
                    key: [f"Unknown field {quote(key)}.{suggestion(key, self.fields)}"]
                    for key in unknown
                }
            )
