"""How a record was read: what `inspect` shows, and a result repeats."""

from typing import Literal

from longwind.documents.base import FORMAT_VERSION, Figure, Model, field
from longwind.documents.notices import Noticed
from longwind.documents.provenance import ArchiveVersion, File
from longwind.spec.options import Stamps

Source = Literal["stated", "inferred", "assumed"]


class Reading(Model, frozen=True):
    """What is known of any series."""

    height_m: float | None = field("the series' height above ground", "m")
    lower_height_m: float | None = field(
        "the height of the lower speed that rides along", "m", default=None
    )
    lat: float | None = field("the position that the source states", "° N", default=None)
    lon: float | None = field("the position that the source states", "° E", default=None)
    pressure_hpa: float | None = field("the mean air pressure", "hPa", default=None)
    speed_column: str = field("where the speed is from")
    direction_column: str | None = field("where the direction is from")
    step: str = field("the length of a record, in words")
    start: str = field("the start of the first record")
    end: str = field("the end of the last record")


class NodeReading(Reading, frozen=True):
    """A series from a lake."""

    archive: ArchiveVersion = field("the archive")
    credit: str = field("whose data it is")
    preliminary_from: str | None = field("from when its provider may still change it")


class Clock(Model, frozen=True):
    """How the file's stamps were taken."""

    zone: str | None = field(
        "the clock's zone; none if each stamp states its own, or UTC was assumed"
    )
    zone_source: Source = field("whether the zone was stated")
    stamps: Stamps = field("the part of its period that a stamp marks")
    stamps_source: Source = field("whether that was stated")


class FileReading(Reading, frozen=True):
    """A series from files or a frame."""

    name: str | None = field("the station's name in the file")
    time_columns: list[str] = field("the columns that hold the time")
    speed_helpers: list[str] = field("the anemometers that stood in for the main one")
    direction_helpers: list[str] = field("the vanes that filled the main one's outages", default=[])
    directions_filled: int = field("how many directions came from them", default=0)
    direction_from_components: bool = field("whether the direction is from u and v", default=False)
    unit: str = field("the speed's unit in the file, in words")
    timezone: str = field("the clock's zone, in words")
    stamps: str = field("the part of its period that a stamp marks, in words")
    clock: Clock | None = field("the last two, as data", default=None)
    day_first: bool | None = field(
        "whether dates have the day before the month, where that matters"
    )
    sensor_height_m: float | None = field("the anemometer's height, before any extrapolation", "m")
    are_reports: bool = field(
        "whether the records come at any minute, as an airport's do", default=False
    )
    rows: int = field("the distinct stamps in the files")
    records: int = field("the valid records")
    step_seconds: int = field("the length of a record", "s")
    step_phase_seconds: int = field("how long after a multiple of the step a record starts", "s")
    flags: dict[str, int] = field("the main anemometer's records that were left out, by flag")
    replaced: dict[str, int] = field("its records that came from another, as `shadow` or `filled`")
    plain_mean_speed: float = field(
        "the mean of the valid records, with no weighting of seasons", "m/s"
    )


class LoneCup(Model, frozen=True):
    """An anemometer with no twin to stand in for it in the tower's wake."""

    height_m: float = field("its height", "m")
    wake_share: float | None = field("the share of the wind in that wake, if its boom is known")


class Shear(Model, frozen=True):
    """The power law that the mast's heights follow."""

    heights_m: list[float] = field("the heights that it was measured on", "m")
    exponent: float = field("the exponent over all records")
    by_sector_and_hour: list[list[float]] = field("the exponent in 12 sectors by 24 hours of UTC")
    by_month_and_hour: list[list[float]] = field(
        "what is added to that in 12 months by 24 hours of UTC", default=[]
    )
    displacement_m: float = field("the height that the law counts from", "m", default=0.0)
    is_stated: bool = field("whether the exponent was given, and not measured", default=False)
    measured_exponent: float | None = field("the measured one, beside a given one", default=None)
    lone_cups: list[LoneCup] = field("those of its anemometers that have no twin", default=[])


class Channel(Model, frozen=True):
    """One sensor, after cleaning."""

    name: str = field("its column")
    kind: str = field("what it measures")
    height_m: float | None = field("its height", "m")
    boom_deg: float | None = field("its boom's bearing", "°")
    unit: str | None = field("its unit in the file")
    valid: int = field("its valid records")
    mean: Figure = field("their mean, in m/s, °C, hPa or %; none for a vane")
    dead: bool = field("whether almost nothing of it is valid")
    flags: dict[str, int] = field("its records that were left out, by flag")


class FlaggedPeriod(Model, frozen=True):
    """A spell of flagged records. Spells under a day apart are one."""

    channel: str = field("the sensor's column")
    flag: str = field("the reason")
    first: str = field(
        "the first flagged record", validation_alias="from", serialization_alias="from"
    )
    last: str = field("the last flagged record", validation_alias="to", serialization_alias="to")
    records: int = field("how many were flagged")


class StepTest(Model, frozen=True):
    """How a sensor's readings changed at one of its events."""

    size: float = field("after less before, in percent of the speed or in degrees")
    sigma: float = field("its standard error")
    against: str = field("what it was measured against")


class Event(Model, frozen=True):
    """A change on the mast, or something that was done to the records."""

    kind: Literal["change", "exclusion", "adjustment"] = field("which of these it is")
    sensors: list[str] = field("the sensors that it is of")
    start: str | None = field("on the logger's clock, unless it says UTC; none from the outset")
    stop: str | None = field("likewise; none for a change, or up to the end", default=None)
    first: str | None = field("the first record from its start on, in UTC")
    reason: str = field("what changed, or why it was done")
    factor: float | None = field("an adjustment is value · factor + offset", default=None)
    offset: float | None = field("in m/s, degrees, °C, hPa or %", default=None)
    may_step: bool = field("whether a change may have moved the readings", default=False)
    step: StepTest | None = field("the step there, if another sensor could show it", default=None)


class MastReading(FileReading, frozen=True):
    """A series from files or a frame, with every sensor."""

    columns: list[str] = field("every column of the files", default=[])
    shear: Shear | None = field("the shear, where there are two heights or it was given")
    coverage_by_month: dict[str, float] = field("each month's data recovery, from 0 to 1")
    channels: list[Channel] = field("every sensor")
    flagged_periods: list[FlaggedPeriod] = field("when each was flagged")
    history: list[Event] = field("every change, exclusion and adjustment", default=[])


class Inspection(MastReading, Noticed, frozen=True):
    """What `longwind inspect --json` prints."""

    format_version: int = field("the document's format", default=FORMAT_VERSION)
    files: list[File] = field("the files that were read")
    exclusions: list[File] = field("the tables of periods that were left out")
    series_sha256: str = field("the SHA-256 of the clean series")
