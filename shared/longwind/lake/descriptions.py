"""Descriptions of the variables in a dataset's files. The built-in ones are in `datasets/`."""

import datetime
import tomllib
from importlib import resources
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from longwind.errors import InputError
from longwind.messages import Message, Text
from longwind.tables.files import open_source
from longwind.tables.text.decoding import decode

# The alternative names of a variable. The first that a file has is used.
Names = Annotated[tuple[str, ...], BeforeValidator(lambda v: (v,) if isinstance(v, str) else v)]


class _DescriptionModel(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class WindLevel(_DescriptionModel):
    """The wind's variables at one height. If there is a speed, u and v give only the direction."""

    height_m: float = Field(gt=0)
    u: Names = ()
    v: Names = ()
    speed: Names = ()
    direction: Names = ()
    select: dict[str, float] = {}  # a value for each further dimension, such as a level
    above_displacement: bool = False


class DatasetDescription(_DescriptionModel):
    title: str
    credit: str = ""
    layout: Literal["grid", "wrf", "point"] = "grid"
    stamps: Literal["instant", "start", "centre", "end"] = "instant"
    step_hours: float = Field(default=1, gt=0, le=744)  # needed only for a file with a single time
    wind_unit: Literal["m/s", "knots", "mph", "km/h", "cm/s"] = "m/s"
    wind: tuple[WindLevel, ...] = Field(min_length=1)
    temperature: Names = ()
    pressure: Names = ()
    displacement: Names = ()
    sources: tuple[str, ...] = ()  # the sources that can fetch it, with the default first
    psl_files: tuple[str, ...] = ()
    ended: datetime.date | None = None  # the provider adds nothing after this day
    caution: str = ""  # a known weakness, which users are told of

    @property
    def displaced_heights_m(self) -> set[float]:
        """The heights that are measured from the displacement height, and not from the ground."""
        return {each.height_m for each in self.wind if each.above_displacement}

    def up_to_date(self) -> "DatasetDescription":
        """Update a stored copy of a built-in description with what is now known of its dataset."""
        for text in built_in().values():
            known = tomllib.loads(text)
            if known["title"] == self.title:
                displaced = (
                    DatasetDescription.model_validate(known).displaced_heights_m
                    | self.displaced_heights_m
                )
                winds = tuple(
                    each.model_copy(update={"above_displacement": each.height_m in displaced})
                    for each in self.wind
                )
                facts = {name: known[name] for name in ("ended", "caution") if name in known}
                return self.model_copy(update=facts | {"wind": winds})
        return self


def built_in() -> dict[str, str]:
    """Return the text of each built-in description, by name."""
    files = sorted((resources.files("longwind.lake") / "datasets").iterdir(), key=lambda f: f.name)
    return {file.name.removesuffix(".toml"): file.read_text("utf-8") for file in files}


def find_description(dataset: str, described: str | None) -> DatasetDescription:
    """Load a description, given as a built-in name or a TOML file.

    If none is given, the dataset's name must be a built-in one or start with one, like
    `era5-ireland`.
    """
    known = built_in()
    if described is None:
        starts = [name for name in known if f"{dataset}-".startswith((f"{name}-", f"{name}_"))]
        if not starts:
            raise InputError(
                f"{dataset} is not a built-in dataset ({', '.join(known)}). "
                + Message(
                    "Use one of those names, or say what the files hold with {description} (see "
                    "docs/datasets.md)."
                )
            )
        described = max(starts, key=len)
    try:
        text = known.get(described) or decode(open_source(Path(described)).data)
        return DatasetDescription.model_validate({"title": dataset} | tomllib.loads(text))
    except InputError as error:
        problem: Text = Message("{} The built-in names are {}", error.message, ", ".join(known))
    except ValidationError as error:
        problem = f"{'.'.join(map(str, error.errors()[0]['loc']))}: {error.errors()[0]['msg']}"
    except ValueError as error:
        problem = f"it is not TOML ({error})"
    raise InputError(
        Message("{description:{}}: {}. docs/datasets.md has an example.", described, problem)
    )
