"""Every option, declared once. A field `hub_height` is the keyword `hub_height=` in the library
and the flag `--hub-height` on the command line.
"""

from enum import Enum
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from longwind.errors import InputError

Unit = Literal["m/s", "knots", "mph", "km/h"]
Stamps = Literal["start", "centre", "end"]
Quantity = Literal["speed", "index", "production"]
Fault = Literal["range", "spike", "stuck", "frozen", "icing", "shadow"]


# Options by name as a caller gave them, before `checked` has seen them.
Given = dict[str, Any]


def _as_sequence(value: Any) -> Any:
    return (value,) if isinstance(value, str | Path) else value


def _as_text(value: Any) -> Any:
    return str(value) if isinstance(value, Path) else value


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
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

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
    unit: Unit | None = Field(default=None, description="the unit of the speeds")
    timezone: str | None = Field(
        default=None, description="the zone of the logger's clock, such as UTC-5 or Europe/Berlin"
    )
    stamps: Stamps | None = Field(
        default=None, description="which part of its period a stamp marks"
    )
    day_first: bool | None = Field(default=None, description="03/04/2016 is the 3rd of April")
    station: Path | None = Field(default=None, description="the station's IEA Task 43 JSON file")
    exclude: Annotated[tuple[Path, ...], BeforeValidator(_as_sequence)] = Field(
        default=(), description="tables of periods to leave out: sensor, start, stop"
    )
    keep: Annotated[tuple[Fault, ...], BeforeValidator(_as_sequence)] = Field(
        default=(), description="cleaning checks to turn off"
    )


class ReferenceReading(ReadOptions):
    role: ClassVar[Role] = Role.REFERENCE


class ReferenceOptions(_Options):
    """Reading the reference files"""

    reference_speed: str | None = Field(default=None, description="the speed column")
    reference_direction: str | None = Field(
        default=None, description="the direction column, or 'none'"
    )
    reference_unit: Unit | None = Field(default=None, description="the unit of the speeds")
    reference_timezone: str | None = Field(default=None, description="the zone of the stamps")
    reference_stamps: Stamps | None = Field(default=None, description="which part a stamp marks")
    reference_day_first: bool | None = Field(
        default=None, description="03/04/2016 is the 3rd of April"
    )

    reference_quantity: Quantity = Field(
        default="speed",
        description="what the files hold: a wind, a production or wind index, or totals of energy",
    )

    def for_references(self) -> ReadOptions:
        """The same options, as the reader takes them."""
        fields = ReferenceOptions.model_fields.keys() - {"reference_quantity"}
        return ReferenceReading(**{f.removeprefix("reference_"): getattr(self, f) for f in fields})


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
        ge=-48,
        le=48,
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
        default=None, description="a power curve, as a table or WAsP .wtg"
    )
    air_density: float = Field(
        default=1.225, ge=0.6, le=1.6, description="in kg/m³, for power density and the .wtg table"
    )


class LakeOptions(_Options):
    """References from a lake"""

    lake: Annotated[str | None, BeforeValidator(_as_text)] = Field(
        default=None, description="a lake's folder or s3:// URL, in place of reference files"
    )
    dataset: Annotated[tuple[str, ...], BeforeValidator(_as_sequence)] = Field(
        default=(), description="the lake's archives to use; by default all that hold the position"
    )


class StudyOptions(_Options):
    """Options of the studies (docs/studies.md says which takes which)"""

    future_years: int = Field(default=20, ge=1, le=50, description="the years that a past predicts")
    sample_years: int = Field(
        default=10, ge=1, le=50, description="the years of a bootstrap sample"
    )
    climate_index: Path | None = Field(
        default=None, description="a table of an index such as the NAO, by year or by month"
    )
    base: Annotated[tuple[str, ...], BeforeValidator(_as_sequence)] = Field(
        default=(), description="base periods to compare, such as 1989-1999 1969-2003"
    )
    window: str | None = Field(
        default=None, description="the short record's years; by default the campaign's, or the last"
    )
    same_place: bool = Field(
        default=False, description="the site and the reference are one station, at different times"
    )
    quantity: Quantity = Field(default="speed", description="what the site's file holds")


class SectionOptions(_Options):
    """Further sections of the report"""

    study: Annotated[tuple[str, ...], BeforeValidator(_as_sequence)] = Field(
        default=(), description="studies to add, or 'all'; `longwind study --help` lists them"
    )


class Options(
    SectionOptions,
    StudyOptions,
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


# The options that name files, which the service takes as a site's attachments.
FILE_OPTIONS = ("reference", "station", "exclude", "power_curve", "climate_index")
