"""Strict marshmallow fields, with messages that a planner can act on.

marshmallow's own fields take "12" and true as numbers and 1 as a boolean. These do not.
"""

import json
import math
import unicodedata
from enum import StrEnum
from typing import Any, ClassVar

from marshmallow import ValidationError, fields, validate

from schemas.clock import TIME_PATTERN, format_time, parse_time
from schemas.messages import Message

LONGEST_NAME = 200


def clean_name(text: str) -> str:
    """Names that look the same are the same, however a keyboard composed them."""
    return unicodedata.normalize("NFC", text).strip()


def invalid(code: str, /, **facts: Any) -> ValidationError:
    return ValidationError([Message(code, **facts)])


def wrong_type(wanted: str | Message, value: Any) -> ValidationError:
    if isinstance(value, dict | list):
        shown: str | Message = "an object" if isinstance(value, dict) else "a list"
    else:
        shown = (
            Message("the_text", text=value) if isinstance(value, str) else json.dumps(value)[:40]
        )
    return invalid("wrong_type", wanted=wanted, value=shown)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def described(description: str, required: bool, **openapi: Any) -> dict[str, Any]:
    return {
        "required": required,
        "allow_none": not required,
        "metadata": {"description": description, **openapi},
        "error_messages": {"required": [Message("missing_field")], "null": [Message("null_value")]},
    }


class _Between(validate.Range):
    def __call__(self, value: Any) -> Any:
        try:
            return super().__call__(value)
        except ValidationError:
            bounds = {"least": self.min, "most": self.max, "above": not self.min_inclusive}
            raise invalid("out_of_range", value=value, **bounds) from None


class _Described(fields.Field[Any]):
    """`openapi` describes a field whose marshmallow class does not."""

    openapi: ClassVar[dict[str, Any]] = {}

    def __init__(self, description: str, *, required: bool = False) -> None:
        super().__init__(**described(description, required, **self.openapi))


class Name(fields.Field[str]):
    """The id of a line or direction, or a station. Whole numbers are read as their digits."""

    def __init__(self, description: str, *, required: bool = True) -> None:
        kinds = [{"type": "string", "minLength": 1, "maxLength": LONGEST_NAME}, {"type": "integer"}]
        super().__init__(**described(description, required, anyOf=kinds))

    def _deserialize(self, value: Any, *_: Any, **__: Any) -> str:
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        if isinstance(value, bool) or not isinstance(value, str | int):
            raise wrong_type("a name", value)
        name = clean_name(str(value))
        if not name:
            raise invalid("blank_name")
        if len(name) > LONGEST_NAME:
            raise invalid("long_name", most=LONGEST_NAME)
        return name


class FreeText(_Described, fields.String):
    def _deserialize(self, value: Any, *_: Any, **__: Any) -> str:
        if not (isinstance(value, str) or _is_number(value)):
            raise wrong_type("text", value)
        return str(value)


class Number(fields.Float):
    def __init__(
        self,
        description: str,
        *,
        least: float = 0,
        most: float | None = None,
        above_zero: bool = False,
        required: bool = False,
    ) -> None:
        within = _Between(least, most, min_inclusive=not above_zero)
        super().__init__(validate=within, **described(description, required))

    def _deserialize(self, value: Any, *_: Any, **__: Any) -> float:
        if not _is_number(value):
            raise wrong_type("a number", value)
        if not -1e300 < value < 1e300:
            raise wrong_type("a finite number", value)
        number: float = value
        return number


class Whole(fields.Integer):
    def __init__(self, description: str, *, least: int = 0, most: int | None = None) -> None:
        super().__init__(validate=_Between(least, most), **described(description, False))

    def _deserialize(self, value: Any, *_: Any, **__: Any) -> int:
        if not _is_number(value) or (isinstance(value, float) and not value.is_integer()):
            raise wrong_type("a whole number", value)
        return int(value)


class Flag(_Described, fields.Boolean):
    def _deserialize(self, value: Any, *_: Any, **__: Any) -> bool:
        if not isinstance(value, bool):
            raise wrong_type("true or false", value)
        return value


class Choice(fields.Field[StrEnum]):
    def __init__(self, choices: type[StrEnum], description: str, *, required: bool = False) -> None:
        self._choices = {choice.value: choice for choice in choices}
        spelled = [*self._choices] if required else [*self._choices, None]
        super().__init__(**described(description, required, type="string", enum=spelled))

    def _serialize(self, value: StrEnum | None, *_: Any, **__: Any) -> str | None:
        return None if value is None else value.value

    def _deserialize(self, value: Any, *_: Any, **__: Any) -> StrEnum:
        if isinstance(value, str) and value.strip() in self._choices:
            return self._choices[value.strip()]
        raise wrong_type(Message("one_of", choices=[*self._choices]), value)


class Time(_Described):
    """A time of day as written, in seconds."""

    openapi: ClassVar = {"type": "string", "pattern": TIME_PATTERN}

    def _deserialize(self, value: Any, *_: Any, **__: Any) -> int:
        seconds = parse_time(value) if isinstance(value, str) else None
        if seconds is None:
            raise wrong_type(Message("time_like", examples=["23:05", "24:10:30"]), value)
        return seconds


class ResultTime(fields.Field[int]):
    """`HH:MM:SS` with as many hours as it takes: a scheme can push trains back by days."""

    def _serialize(self, value: int | None, *_: Any, **__: Any) -> str | None:
        return None if value is None else format_time(value)

    def _deserialize(self, value: Any, *_: Any, **__: Any) -> int:
        try:
            hours, minutes, seconds = map(int, value.split(":"))
        except (AttributeError, ValueError):
            raise wrong_type(Message("time_like", examples=["23:05:00"]), value) from None
        return (hours * 60 + minutes) * 60 + seconds


class Metadata(_Described, fields.Dict):
    def _deserialize(self, value: Any, *_: Any, **__: Any) -> dict[str, Any]:
        if not isinstance(value, dict):
            raise wrong_type("an object", value)
        if not _all_finite(value):
            raise invalid("not_finite")
        return value


def _all_finite(value: Any) -> bool:
    if isinstance(value, dict | list):
        return all(map(_all_finite, value.values() if isinstance(value, dict) else value))
    return not isinstance(value, float) or math.isfinite(value)
