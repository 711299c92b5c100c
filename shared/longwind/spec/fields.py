"""How an option is declared. Its field holds all that a front end needs to know of it."""

from dataclasses import dataclass
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from longwind.errors import InputError
from longwind.messages import Message, Option


@dataclass(frozen=True)
class Traits:
    metavar: str | None = None  # what the help calls its value
    usual: bool = False  # the workbench shows it without being asked
    if_unset: str | None = None  # what the workbench says holds while it is not given
    endings: tuple[str, ...] = ()  # of the files that are for this option alone
    takes_tables: bool = True  # its file may also be a CSV file or a workbook
    is_phrase: bool = False  # a value may hold spaces and commas, so each needs its own flag
    is_local: bool = False  # the service sets it itself
    for_index: bool = False  # an input's option that an index or a production record takes too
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
    """Options that the help and the workbench show together, under the class's docstring."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def checked(cls, **values: Any) -> Self:
        """Return the options, or raise an InputError that names the wrong one."""
        try:
            return cls(**values)
        except ValidationError as error:
            raise refusal(error) from None


def refusal(error: ValidationError) -> InputError:
    first = error.errors()[0]
    if first["type"] == "extra_forbidden":
        return InputError(f"There is no option {first['loc'][0]!r} here. Check its spelling.")
    is_one_value = isinstance(first["input"], str | int | float)
    wrong = Option(str(first["loc"][0]), (str(first["input"]),) if is_one_value else ())
    return InputError(Message("{}: {}.", wrong, first["msg"].removeprefix("Value error, ")))
