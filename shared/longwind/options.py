"""Every option, declared once. A field `hub_height` is the keyword `hub_height=` in the library
and the flag `--hub-height` on the command line.
"""

import os
import re
import shlex
from collections.abc import Collection, Mapping, Sequence
from enum import Enum
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from longwind.disk import real_name
from longwind.errors import InputError

Unit = Literal["m/s", "knots", "mph", "km/h", "0.1 m/s", "cm/s", "ft/s", "0.1 knots"]
DirectionUnit = Literal["degrees", "tens", "tenths", "radians"]
Convention = Literal["from", "to", "anticlockwise", "math-from", "math-to"]
Stamps = Literal["start", "centre", "end"]
Quantity = Literal["speed", "index", "production"]
Export = Literal["windkit", "windio", "sam"]
Fault = Literal["range", "spike", "stuck", "frozen", "icing", "shadow", "calibration", "position"]


# Options by name as a caller gave them, before `checked` has seen them.
Given = dict[str, Any]


def _as_sequence(value: Any) -> Any:
    return (value,) if isinstance(value, str | Path) else value


def _as_text(value: Any) -> Any:
    return str(value) if isinstance(value, Path) else value


def _as_conditions(value: Any) -> Any:
    if isinstance(value, Mapping):
        return tuple(f"{column}={wanted}" for column, wanted in value.items())
    return _as_sequence(value)


def _as_part(value: Any) -> Any:
    """A σ of the speed as a number, and one of the energy in one spelling."""
    if not isinstance(value, str):
        return value
    found = re.fullmatch(r"([\d.]+)[ %]*((?:of )?energy)?", value.strip().lower().replace(",", "."))
    if not found or not 0 <= float(found[1]) <= 50:
        raise ValueError("give a percent from 0 to 50, as in anemometer=1.5 or 'wakes=3% energy'")
    return f"{float(found[1]):g}{_OF_ENERGY}" if found[2] else float(found[1])


def _as_named(value: Any) -> Any:
    """A mapping from texts such as `anemometer=1.5%`."""
    if not isinstance(value, str | list | tuple):
        return value
    parts = [str(text).rpartition("=") for text in _as_sequence(value)]
    names = [name.strip() for name, _, _ in parts]
    if not all(names) or len(set(names)) < len(names):
        raise ValueError("give each once, as NAME=PERCENT")
    return {name: figure for name, (*_, figure) in zip(names, parts, strict=True)}


Texts = Annotated[tuple[str, ...], BeforeValidator(_as_sequence)]
_Files = Annotated[tuple[Path, ...], BeforeValidator(_as_sequence)]
Conditions = Annotated[tuple[str, ...], BeforeValidator(_as_conditions)]
_OF_ENERGY = "% energy"
_BudgetPart = Annotated[
    Annotated[float, Field(ge=0, le=50)]
    | Annotated[str, Field(pattern=f"^[0-9.e-]+{_OF_ENERGY}$")],
    BeforeValidator(_as_part),
]
# The key that stands for every reference that has no value of its own.
OTHERS = "*"
MAX_REFERENCES = 100
# What the mast of --via is called among the references.
VIA = "via"


def quoted(value: str) -> str:
    """As it is typed after a flag. Windows's command prompt knows only double quotes."""
    if os.name == "nt" and shlex.quote(value) != value:
        return '"' + value.replace('"', '\\"') + '"'
    return shlex.quote(value)


def flag_of(field: str) -> str:
    """The command line's name for an option."""
    return "--" + field.replace("_", "-")


class Role(Enum):
    """What a file is to the job. That decides what its options are called."""

    SITE = ""
    REFERENCE = "reference_"

    def flag(self, option: str) -> str:
        return flag_of(self.value + option)


class _Options(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def checked(cls, **values: Any) -> Self:
        """The options, or an InputError that names the wrong one."""
        try:
            return cls(**values)
        except ValidationError as error:
            first = error.errors()[0]
            field = str(first["loc"][0])
            if first["type"] == "extra_forbidden":
                known = ", ".join(sorted(cls.model_fields))
                raise InputError(f"There is no option {field!r}. Use one of: {known}.") from None
            raise InputError(f"{flag_of(field)} {first['input']}: {first['msg']}.") from None


class ReadOptions(_Options):
    """Reading and cleaning the site's files"""

    role: ClassVar[Role] = Role.SITE

    speed: str | None = Field(
        default=None, description="the speed column, taken alone and unmerged"
    )
    direction: str | None = Field(default=None, description="the direction column, or 'none'")
    height: float | None = Field(
        default=None,
        gt=0,
        le=1000,
        description="the measurement height in m; picks the sensors there",
    )
    hub_height: float | None = Field(
        default=None,
        gt=0,
        le=1000,
        description="extrapolate to this height in m, with the measured shear",
    )
    shear: float | None = Field(
        default=None,
        ge=-0.5,
        le=1,
        description="the exponent for --hub-height, in place of the measured one",
    )
    displacement: float = Field(
        default=0.0,
        ge=0,
        le=100,
        description="how far a forest lifts the wind's profile, in m: about 2/3 of its height",
    )
    unit: Unit | None = Field(default=None, description="the unit of the speeds")
    direction_unit: DirectionUnit | None = Field(
        default=None, description="the unit of the directions; tens and tenths are of degrees"
    )
    direction_convention: Convention | None = Field(
        default=None,
        description=(
            "where the wind comes from or goes to, clockwise from north; from, anticlockwise; or "
            "math, anticlockwise from east"
        ),
    )
    time: Texts = Field(
        default=(), description="the time column; repeat it for a date and a time of day"
    )
    where: Conditions = Field(
        default=(),
        description="in a table of several stations, turbines or heights, the rows to take",
    )
    column: Texts = Field(
        default=(),
        description="what a column holds, with any height and unit: Ch4=speed,80,knots, Ch5=other",
    )
    layout: Path | None = Field(
        default=None, description="a TOML description of the file's columns and clock"
    )
    timezone: str | None = Field(
        default=None, description="the zone of the logger's clock, such as UTC-5 or Europe/Berlin"
    )
    stamps: Stamps | None = Field(
        default=None, description="which part of its period a stamp marks"
    )
    day_first: bool | None = Field(default=None, description="03/04/2016 is the 3rd of April")
    station: Path | None = Field(default=None, description="the station's IEA Task 43 JSON file")
    exclude: _Files = Field(
        default=(), description="tables of periods to leave out: sensor, start, stop"
    )
    adjust: _Files = Field(
        default=(), description="tables of mends: sensor, start, stop, factor, offset, reason"
    )
    min_availability: float | None = Field(
        default=None,
        ge=0,
        le=100,
        description="the least availability or quality of a lidar's or sodar's record; usually 80",
    )
    keep: Annotated[tuple[Fault, ...], BeforeValidator(_as_sequence)] = Field(
        default=(), description="cleaning checks to turn off"
    )


class ReferenceReading(ReadOptions):
    role: ClassVar[Role] = Role.REFERENCE

    position: tuple[float, float] | None = None  # the site's, which picks a node from a grid


class ReferenceOptions(_Options):
    """Reading the reference files (NAME:VALUE holds for that reference alone; repeat the flag)"""

    reference_speed: str | dict[str, str] | None = Field(
        default=None, description="the speed column"
    )
    reference_direction: str | dict[str, str] | None = Field(
        default=None, description="the direction column, or 'none'"
    )
    reference_unit: Unit | dict[str, Unit] | None = Field(
        default=None, description="the unit of the speeds"
    )
    reference_direction_unit: DirectionUnit | dict[str, DirectionUnit] | None = Field(
        default=None, description="the unit of the directions"
    )
    reference_direction_convention: Convention | dict[str, Convention] | None = Field(
        default=None, description="how the directions are counted"
    )
    reference_time: Texts | dict[str, Texts] = Field(default=(), description="the time column")
    reference_where: Texts | dict[str, Conditions] = Field(
        default=(), description="the rows to take"
    )
    reference_layout: Path | dict[str, Path] | None = Field(
        default=None, description="a TOML description of the file"
    )
    reference_timezone: str | dict[str, str] | None = Field(
        default=None, description="the zone of the stamps"
    )
    reference_stamps: Stamps | dict[str, Stamps] | None = Field(
        default=None, description="which part a stamp marks"
    )
    reference_day_first: bool | dict[str, bool] | None = Field(
        default=None, description="03/04/2016 is the 3rd of April"
    )
    reference_quantity: Quantity = Field(
        default="speed",
        description="what the files hold: a wind, a production or wind index, or totals of energy",
    )

    def for_reference(self, name: str, shares: bool = True, **more: Any) -> ReferenceReading:
        """One reference's options, as the reader takes them. Unless it `shares`, only those that
        name it.
        """
        own = {}
        for field in TWINS:
            value = getattr(self, field)
            if isinstance(value, dict):
                value = value.get(name, value.get(OTHERS) if shares else None)
            elif not shares:
                continue
            if value is not None:
                own[field.removeprefix("reference_")] = value
        return ReferenceReading(**own, **more)

    def check_names(self, references: Collection[str]) -> None:
        for field in TWINS:
            value = getattr(self, field)
            if isinstance(value, dict) and (unknown := set(value) - {*references, OTHERS}):
                raise InputError(
                    f"{flag_of(field)}: no reference is called {min(unknown)}. There are: "
                    f"{', '.join(references)}."
                )


# The options that can differ for each reference.
TWINS = tuple(name for name in ReferenceOptions.model_fields if name != "reference_quantity")


def check_reference_count(count: int) -> None:
    if count > MAX_REFERENCES:
        raise InputError(
            f"There are {count:,} references, and the limit is {MAX_REFERENCES}. Each path is one "
            "reference, so give a folder for a series that comes in many files."
        )


def reference_name(path: str | os.PathLike[str]) -> str:
    """What a reference that is given as a path is called."""
    return Path(real_name(Path(path)).removesuffix(".gz")).stem


def by_reference(field: str, texts: Sequence[str], names: Collection[str]) -> Any:
    """A twin's value from texts such as `knots` and `station:m/s`. What stands before a colon is a
    name only if a reference has it, since zones, columns and drives have colons too.
    """
    found: dict[str, list[str]] = {}
    for text in texts:
        name = next((name for name in names if text.startswith(f"{name}:")), None)
        if field == "reference_layout" and Path(text).is_absolute():  # C:\x.toml beside C.csv
            name = None
        found.setdefault(name or OTHERS, []).append(text[len(name) + 1 :] if name else text)
    takes_several = ReferenceOptions.model_fields[field].default == ()
    values = {name: own if takes_several else own[-1] for name, own in found.items()}
    return values[OTHERS] if set(values) == {OTHERS} else values


class SeedOptions(_Options):
    """Chance"""

    seed: int = Field(default=0, ge=0, description="the seed of everything random")


class MethodOptions(SeedOptions):
    """Options of the methods (docs/methods.md says which method takes which)"""

    sectors: int | None = Field(
        default=None, ge=1, le=72, description="the number of direction sectors"
    )
    fixed_sectors: bool = Field(default=False, description="sectors side by side, not moving by 1°")
    order: int = Field(default=1, ge=1, le=3, description="the order of the speed's polynomial")
    veer_order: int = Field(default=0, ge=0, le=2, description="the order of the veer's polynomial")
    veer: bool = Field(
        default=True, description="turn the reference's direction by the measured veer"
    )
    residuals: bool = Field(default=True, description="add the scatter about the fit to the series")
    resample: bool = Field(
        default=False,
        description="draw that scatter from the fit's own residuals, and refit on them for its σ",
    )
    through_origin: bool = Field(default=False, description="force the line through the origin")
    cutoff: float | None = Field(
        default=None,
        ge=0,
        le=15,
        description="fit only on reference speeds from this one up, in m/s",
    )
    speed_bin: float = Field(
        default=1.0, ge=0.1, le=10, description="the width of a speed bin in m/s"
    )
    min_bin_count: int = Field(
        default=5, ge=1, description="the fewest pairs that a bin resamples from"
    )


class PairingOptions(_Options):
    """Pairing the site with its references"""

    time_shift: float | None = Field(
        default=None,
        ge=-9000,
        le=9000,
        description="hours to add to the site's stamps; 0 turns the search for a shift off",
    )
    coverage: float = Field(
        default=0.8, gt=0, le=1, description="the share of a step that its records must cover"
    )
    screen: bool = Field(
        default=True, description="drop or cut a reference that has a break or a spurious trend"
    )


class SiteOptions(_Options):
    """The site and its turbine"""

    name: str | None = Field(
        default=None, max_length=200, description="the site's name in the report"
    )
    lat: float | None = Field(default=None, ge=-90, le=90, description="degrees north")
    lon: float | None = Field(default=None, ge=-180, le=360, description="degrees east")
    power_curve: Path | None = Field(
        default=None, description="a power curve, as a table, .wtg or .pow"
    )
    turbine: str | None = Field(
        default=None, description="which turbine, where the power curve's file has several"
    )
    rated_power: float | None = Field(
        default=None, gt=0, le=50_000, description="in kW, for a power curve in fractions of it"
    )
    cut_out: float | None = Field(
        default=None,
        ge=10,
        le=60,
        description="the speed in m/s at which the turbine stops; by default the power curve's",
    )
    elevation: float | None = Field(
        default=None,
        ge=-450,
        le=5500,
        description="of the ground, in m above the sea; gives the pressure where none is measured",
    )
    air_density: float | None = Field(
        default=None,
        ge=0.6,
        le=1.6,
        description="in kg/m³; by default from all that is known of the air, or else 1.225",
    )


class CorrectionOptions(_Options):
    """A second mast, the budget and the exports"""

    via: _Files = Field(
        default=(), description="the files of a longer mast nearby, to correct the site through"
    )
    uncertainty: Annotated[
        dict[Annotated[str, Field(min_length=1, max_length=80)], _BudgetPart],
        BeforeValidator(_as_named),
    ] = Field(
        default={},
        max_length=30,
        description=(
            "a further part of the budget, as σ in percent of the speed (anemometer=1.5) or of the "
            "energy ('power curve=3% energy')"
        ),
    )
    rose_sectors: Literal[12, 16, 36] = Field(
        default=12, description="the sectors of the rose and the .tab"
    )
    splice: bool = Field(
        default=False, description="put the measured values in the series, where there are any"
    )
    ten_minutes: bool = Field(default=False, description="give the series in 10-minute means")
    export: Annotated[tuple[Export, ...], BeforeValidator(_as_sequence)] = Field(
        default=(), description="further files to write, for windkit, for PyWake and FLORIS, or SAM"
    )

    @property
    def added_to_speed(self) -> dict[str, float]:
        return {name: part for name, part in self.uncertainty.items() if not isinstance(part, str)}

    @property
    def added_to_energy(self) -> dict[str, float]:
        own = {name: part for name, part in self.uncertainty.items() if isinstance(part, str)}
        return {name: float(part.removesuffix(_OF_ENERGY)) for name, part in own.items()}


class LakeOptions(_Options):
    """References from a lake"""

    lake: Annotated[str | None, BeforeValidator(_as_text)] = Field(
        default=None,
        description="a lake's folder or s3:// URL; by default LONGWIND_LAKE, or your data folder",
    )
    dataset: Texts = Field(
        default=(), description="the lake's archives to use; by default all that hold the position"
    )
    fetch: bool = Field(
        default=False,
        description="fetch what is lacking into a --lake, or beside --reference files",
    )
    offline: bool = Field(default=False, description="never fetch")

    @property
    def asks_for_lake(self) -> bool:
        return self.lake is not None or self.fetch or bool(self.dataset)


class StudyOptions(_Options):
    """Options of the studies (docs/studies.md says which takes which)"""

    future_years: int = Field(
        default=20,
        ge=1,
        le=50,
        description="the years that the budget is for, and that a past predicts",
    )
    sample_years: int = Field(
        default=10, ge=1, le=50, description="the years of a bootstrap sample"
    )
    climate_index: Path | None = Field(
        default=None, description="a table of an index such as the NAO, by year or by month"
    )
    base: Texts = Field(
        default=(), description="base periods to compare, such as 1989-1999 1969-2003"
    )
    window: str | None = Field(
        default=None, description="the short record's years; by default the campaign's, or the last"
    )
    same_place: bool = Field(
        default=False, description="the site and the reference are one station, at different times"
    )
    quantity: Quantity = Field(default="speed", description="what the site's file holds")
    availability_column: str | None = Field(
        default=None, description="a production record's column of availability, or 'none'"
    )
    curtailment_column: str | None = Field(
        default=None, description="its column of curtailment, or 'none'"
    )
    measured: Texts = Field(
        default=(), description="the references that are measurements, and not a model's wind"
    )


class SectionOptions(_Options):
    """Further sections of the report"""

    study: Texts = Field(
        default=(), description="studies to add, or 'all'; `longwind study --help` lists them"
    )


class Options(
    SectionOptions,
    StudyOptions,
    CorrectionOptions,
    SiteOptions,
    LakeOptions,
    ReadOptions,
    ReferenceOptions,
    PairingOptions,
    MethodOptions,
):
    """All that `correct`, `validate` and `study` take."""

    def for_site(self) -> ReadOptions:
        """Those that the reader takes."""
        return ReadOptions(**{name: getattr(self, name) for name in ReadOptions.model_fields})


def options_named(text: str) -> tuple[str, ...]:
    """The options whose flags stand in a message, each once."""
    words = re.findall(r"(?<![\w-])--(?:no-)?([a-z]+(?:-[a-z]+)*)", text)
    names = (word.replace("month-first", "day-first").replace("-", "_") for word in words)
    known = {*Options.model_fields, "reference", "method", "period"}
    return tuple(dict.fromkeys(name for name in names if name in known))


# The options that name files, which the service takes as a site's attachments.
FILE_OPTIONS = (
    "reference",
    "via",
    "station",
    "exclude",
    "adjust",
    "power_curve",
    "climate_index",
    "layout",
    "reference_layout",
)
# Those of them that take several.
LISTS_OF_FILES = ("reference", "via", "exclude", "adjust")
