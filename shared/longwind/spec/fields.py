"""Declaring options. An option's field holds everything that a front end needs to show it."""

from dataclasses import dataclass
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from longwind.errors import InputError
from longwind.messages import Message, Option


@dataclass(frozen=True)
class Traits:
    """How the front ends present an option."""

    metavar: str | None = None  # the placeholder for its value in the help
    is_basic: bool = False  # whether the workbench shows it among the basic options
    if_unset: str | None = None  # the workbench's description of the default
    extensions: tuple[str, ...] = ()  # the file extensions that identify a file for this option
    takes_tables: bool = True  # whether its file may also be a CSV file or a workbook
    # whether a value may hold spaces and commas, so that each needs its own flag
    is_phrase: bool = False
    is_local: bool = False  # whether the service sets it, so that a request cannot
    for_index: bool = False  # whether it also applies to an index or a production record
    reference_title: str | None = None  # if set, `reference_NAME` sets it for every reference


def option(
    title: str, description: str, default: Any = None, limits: Any = None, **traits: Any
) -> Any:
    """Declare an option. `limits` are a number's lowest and highest values, or a `Field`."""
    if isinstance(limits, tuple):
        limits = Field(ge=limits[0], le=limits[1])
    field = Field(default=default, title=title, description=description)
    field.metadata += [*(limits.metadata if limits else ()), Traits(**traits)]
    return field


class OptionGroup(BaseModel):
    """A group of options. The help and the workbench use the subclass's docstring as a heading."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def checked(cls, **values: Any) -> Self:
        """Return the options, or raise an InputError that names the wrong one."""
        try:
            return cls(**values)
        except ValidationError as error:
            raise as_input_error(error) from None


def as_input_error(error: ValidationError) -> InputError:
    """Convert pydantic's first validation error to an InputError that names the option."""
    first = error.errors()[0]
    if first["type"] == "extra_forbidden":
        return InputError(f"There is no option {first['loc'][0]!r} here. Check its spelling.")
    is_one_value = isinstance(first["input"], str | int | float)
    wrong = Option(str(first["loc"][0]), (str(first["input"]),) if is_one_value else ())
    return InputError(Message("{}: {}.", wrong, first["msg"].removeprefix("Value error, ")))
