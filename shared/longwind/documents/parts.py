"""How a part of a document is declared, and how it goes to JSON and back."""

import math
from collections.abc import Callable, Mapping
from dataclasses import fields
from functools import cache
from pathlib import PurePath
from typing import Annotated, Any, TypeVar, dataclass_transform

from pydantic import AfterValidator, ConfigDict, Field, TypeAdapter, field_validator
from pydantic.dataclasses import dataclass

FORMAT_VERSION = 1

T = TypeVar("T")
# A document as `json.loads` gives it, which is what the library's functions return.
Json = dict[str, Any]
# A figure that the data may not give. NaN is None.
Figure = Annotated[
    float | None, AfterValidator(lambda v: v if v is not None and math.isfinite(v) else None)
]

_CONFIG = ConfigDict(validate_by_name=True, serialize_by_alias=True, defer_build=True)


def said(
    description: str,
    unit: str | None = None,
    *,
    default: Any = ...,
    key: str | None = None,
    omit_if_none: bool = False,
) -> Any:
    """A field. `key` is its name in the JSON, where Python cannot use that one.

    A field that is added after a release needs a `default`, since stored documents lack it.
    """
    return Field(
        default,
        description=description,
        validation_alias=key,
        serialization_alias=key,
        json_schema_extra={"x-unit": unit} if unit else None,
        exclude_if=(lambda value: value is None) if omit_if_none else None,
    )


def plain(value: Any) -> Any:
    """The value without NumPy's types and paths, and with None for NaN."""
    if value is None or type(value) in (int, bool) or (type(value) is str and value.isascii()):
        return value
    if type(value) is float:
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {plain(str(key)): plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if isinstance(value, PurePath):
        value = value.name
    if isinstance(value, str):  # a file's name may hold bytes that are no text
        return value.encode(errors="replace").decode()
    return None if isinstance(value, float) and not math.isfinite(value) else value


class Part:
    """The base of every part. A part takes NumPy's numbers and arrays, and holds Python's."""

    @field_validator("*", mode="before")
    @classmethod
    def _plain(cls, value: Any) -> Any:
        return value if isinstance(value, float) else plain(value)


@dataclass_transform(frozen_default=True, kw_only_default=True, field_specifiers=(said,))
def part(cls: type[T]) -> type[T]:
    """Declare a part: a frozen dataclass that checks its fields."""
    declare: Callable[[type[T]], Any] = dataclass(frozen=True, kw_only=True, config=_CONFIG)
    return declare(cls)


_adapter: Callable[[type], TypeAdapter[Any]] = cache(TypeAdapter)


def to_json(document: Part, kind: type | None = None) -> Json:
    """The document in JSON's own types; with `kind`, only the fields of that base class."""
    return plain(_adapter(kind or type(document)).dump_python(document))


def from_json(kind: type[T], document: Json) -> T:
    """A document of this release or an earlier one, as its type."""
    return _adapter(kind).validate_python(document)


def narrowed(whole: Part, kind: type[T]) -> T:
    """A part's fields that one of its base classes has."""
    declared: Any = kind
    return kind(**{each.name: getattr(whole, each.name) for each in fields(declared)})
