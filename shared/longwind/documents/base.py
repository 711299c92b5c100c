"""The base class of every result type."""

import json
import math
from collections.abc import Mapping
from pathlib import PurePath
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, model_validator

FORMAT_VERSION = 1


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


# A document as `json.loads` gives it.
Json = dict[str, Any]
# A number that the data may be too few to give. NaN is stored as None.
OptionalFloat = Annotated[float | None, AfterValidator(_finite)]


def field(description: str, unit: str | None = None, **options: Any) -> Any:
    """Declare a field with its description and unit. `options` goes to pydantic's `Field`."""
    return Field(
        description=description, json_schema_extra={"x-unit": unit} if unit else None, **options
    )


def is_none(value: object) -> bool:
    return value is None


def to_builtin(value: Any) -> Any:
    """Replace NumPy's types, paths and undecodable file names with what JSON can hold."""
    if isinstance(value, str):
        return value.encode(errors="replace").decode()
    if isinstance(value, PurePath):
        return to_builtin(value.name)
    if isinstance(value, list | tuple):
        return [to_builtin(each) for each in value]
    if isinstance(value, Mapping):
        return {to_builtin(str(key)): to_builtin(each) for key, each in value.items()}
    return value.tolist() if hasattr(type(value), "tolist") else value


class Model(BaseModel, frozen=True):
    """A frozen model that converts NumPy's numbers and arrays to Python's."""

    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _plain_values(cls, values: Any) -> Any:
        return to_builtin(values)

    def replace(self, **changes: Any) -> Self:
        """Return a validated copy with these fields changed."""
        return type(self)(**dict(self) | changes)

    def to_dict(self) -> Json:
        """Return every field as the dictionaries, lists, numbers and text that JSON stores."""
        return json.loads(self.model_dump_json())
