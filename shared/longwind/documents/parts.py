"""How a part of a document is declared, and how it goes to JSON and back.

A part is a standard dataclass. pydantic reads stored ones and gives their schema, but a run makes
and writes its own without it: building validators for a hundred parts took longer than the fit.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import MISSING, Field, dataclass, field, fields
from functools import cache
from pathlib import PurePath
from types import NoneType
from typing import Annotated, Any, ClassVar, TypeVar, dataclass_transform, get_args, get_origin

from pydantic import AfterValidator, ConfigDict, TypeAdapter

FORMAT_VERSION = 1


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


T = TypeVar("T")
# A document as `json.loads` gives it, which is what the library's functions return.
Json = dict[str, Any]
# A figure that the data may not give. NaN is None.
Figure = Annotated[float | None, AfterValidator(_finite)]
_Fields = list[tuple[Field[Any], Callable[[Any], Any]]]


def said(
    description: str,
    unit: str | None = None,
    *,
    default: Any = MISSING,
    key: str | None = None,
    omit_if_none: bool = False,
) -> Any:
    """A field. `key` is its name in the JSON, where Python cannot use that one.

    A field that is added after a release needs a `default`, since stored documents lack it.
    """
    in_schema: Json = {"x-unit": unit} if unit else {}
    for_pydantic = {
        "description": description,
        "validation_alias": key,
        "serialization_alias": key,
        "json_schema_extra": in_schema,
        "exclude_if": (lambda value: value is None) if omit_if_none else None,
    }
    if isinstance(default, list | dict):
        in_schema["default"] = default
        return field(default_factory=default.copy, metadata=for_pydantic)
    return field(default=default, metadata=for_pydantic)


def plain(value: Any) -> Any:
    """The value without NumPy's types and paths, with None for NaN, and with parts as JSON."""
    if value is None or type(value) in (int, bool) or (type(value) is str and value.isascii()):
        return value
    if type(value) is float:
        return value if math.isfinite(value) else None
    if isinstance(value, Part):
        return to_json(value)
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


def _whole(value: float) -> int:
    if value != int(value):
        raise ValueError(f"{value} is no whole number.")
    return int(value)


def _conversion(kind: Any) -> Callable[[Any], Any]:
    """From NumPy's numbers and arrays, to what a field of this type holds."""
    if simple := {float: float, int: _whole, bool: bool, Figure: _finite}.get(kind):
        return simple
    container, inner = get_origin(kind), get_args(kind)
    if container in (list, tuple):
        of_item = _conversion(inner[0])
        return lambda values: container(map(of_item, values))
    if container is dict:
        of_value = _conversion(inner[1])
        return lambda named: {plain(str(key)): of_value(each) for key, each in named.items()}
    if len(inner) == 2 and inner[1] is NoneType:
        of_present = _conversion(inner[0])
        return lambda value: None if value is None else of_present(value)
    return lambda value: value if isinstance(value, Part) else plain(value)


def _find_fields(kind: type) -> _Fields:
    return [(each, _conversion(each.type)) for each in fields(kind)]


_fields: Callable[[type], _Fields] = cache(_find_fields)


class Part:
    """The base of every part. A part takes NumPy's numbers and arrays, and holds Python's.

    These methods stand for those that `dataclass` would compile for each part at every start.
    """

    __pydantic_config__ = ConfigDict(validate_by_name=True, serialize_by_alias=True)
    _computed: ClassVar[tuple[str, ...]] = ()  # the properties that the JSON has too

    def __init__(self, **values: Any) -> None:
        for each, convert in _fields(type(self)):
            if each.name in values:
                value = convert(values.pop(each.name))
            elif each.default_factory is not MISSING:
                value = each.default_factory()
            elif (value := each.default) is MISSING:
                raise TypeError(f"{type(self).__name__} needs {each.name}.")
            vars(self)[each.name] = value
        if values:
            raise TypeError(f"{type(self).__name__} has no field {min(values)}.")

    def __eq__(self, other: object) -> bool:
        return type(self) is type(other) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(frozenset(vars(self).items()))

    def __repr__(self) -> str:
        values = (f"{name}={value!r}" for name, value in vars(self).items())
        return f"{type(self).__name__}({', '.join(values)})"


@dataclass_transform(frozen_default=True, kw_only_default=True, field_specifiers=(said,))
def part(cls: type[T]) -> type[T]:
    """Declare a part: a frozen dataclass."""
    return dataclass(frozen=True, kw_only=True, init=False, repr=False, eq=False)(cls)


def to_json(document: Part, kind: type[Part] | None = None) -> Json:
    """The document in JSON's own types; with `kind`, only the fields of that base class."""
    written = {}
    for each, _ in _fields(kind or type(document)):
        value = getattr(document, each.name)
        if value is not None or not each.metadata["exclude_if"]:
            written[each.metadata["serialization_alias"] or each.name] = plain(value)
    return written | {name: plain(getattr(document, name)) for name in document._computed}


_adapter: Callable[[type], TypeAdapter[Any]] = cache(TypeAdapter)


def from_json(kind: type[T], document: Json) -> T:
    """A document of this release or an earlier one, as its type."""
    return _adapter(kind).validate_python(plain(document))


def narrowed(whole: Part, kind: type[T]) -> T:
    """A part's fields that one of its base classes has."""
    declared: Any = kind
    return kind(**{each.name: getattr(whole, each.name) for each in fields(declared)})
