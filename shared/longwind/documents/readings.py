"""How a record was read: what `inspect` shows, and a result repeats."""

from typing import Literal

from longwind.documents.notices import Noticed
from longwind.documents.parts import FORMAT_VERSION, Figure, Part, part, said
from longwind.documents.provenance import ArchiveVersion, File
from longwind.options import Stamps

Source = Literal["stated", "inferred", "assumed"]


@part
class Reading(Part):
    """What is known of any series."""

    height_m: float | None = said("the series' height above ground", "m")
    lower_height_m: float | None = said(
        "the height of the lower speed that rides along", "m", default=None
    )
    lat: float | None = said("the position that the source states", "° N", default=None)
    lon: float | None = said("the position that the source states", "° E", default=None)
    pressure_hpa: float | None = said("the mean air pressure", "hPa", default=None)
    speed_column: str = said("where the speed is from")
    direction_column: str | None = said("where the direction is from")
    step: str = said("the length of a record, in words")
    start: str = said("the start of the first record")
    end: str = said("the end of the last record")


@part
class NodeReading(Reading):
    """A series from a lake."""

    archive: ArchiveVersion = said("the archive")
    credit: str = said("whose data it is")
    preliminary_from: str | None = said("from when its provider may still change it")


@part
class Clock(Part):
    """How the file's stamps were taken."""

    zone: str | None = said(
        "the clock's zone; none if each stamp states its own, or UTC was assumed"
    )
    zone_source: Source = said("whether the zone was stated")
    stamps: Stamps = said("the part of its period that a stamp marks")
    stamps_source: Source = said("whether that was stated")


@part
class FileReading(Reading):
    """A series from files or a frame."""

    name: str | None = said("the station's name in the file")
    time_columns: list[str] = said("the columns that hold the time")
    speed_helpers: list[str] = said("the anemometers that stood in for the main one")
    direction_helpers: list[str] = said("the vanes that filled the main one's outages", default=[])
    directions_filled: int = said("how many directions came from them", default=0)
    direction_from_components: bool = said("whether the direction is from u and v", default=False)
    unit: str = said("the speed's unit in the file, in words")
    timezone: str = said("the clock's zone, in words")
    stamps: str = said("the part of its period that a stamp marks, in words")
    clock: Clock | None = said("the last two, as data", default=None)
    day_first: bool | None = said("whether dates have the day before the month, where that matters")
    sensor_height_m: float | None = said("the anemometer's height, before any extrapolation", "m")
    are_reports: bool = said(
        "whether the records come at any minute, as an airport's do", default=False
    )
    rows: int = said("the distinct stamps in the files")
    records: int = said("the valid records")
    step_seconds: int = said("the length of a record", "s")
    step_phase_seconds: int = said("how long after a multiple of the step a record starts", "s")
    flags: dict[str, int] = said("the main anemometer's records that were left out, by flag")
    replaced: dict[str, int] = said("its records that came from another, as `shadow` or `filled`")
    plain_mean_speed: float = said(
        "the mean of the valid records, with no weighting of seasons", "m/s"
    )


@part
class LoneCup(Part):
    """An anemometer with no twin to stand in for it in the tower's wake."""

    height_m: float = said("its height", "m")
    wake_share: float | None = said("the share of the wind in that wake, if its boom is known")


@part
class Shear(Part):
    """The power law that the mast's heights follow."""

    heights_m: list[float] = said("the heights that it was measured on", "m")
    exponent: float = said("the exponent over all records")
    by_sector_and_hour: list[list[float]] = said("the exponent in 12 sectors by 24 hours of UTC")
    by_month_and_hour: list[list[float]] = said(
        "what is added to that in 12 months by 24 hours of UTC", default=[]
    )
    displacement_m: float = said("the height that the law counts from", "m", default=0.0)
    is_stated: bool = said("whether the exponent was given, and not measured", default=False)
    measured_exponent: float | None = said("the measured one, beside a given one", default=None)
    lone_cups: list[LoneCup] = said("those of its anemometers that have no twin", default=[])


@part
class Channel(Part):
    """One sensor, after cleaning."""

    name: str = said("its column")
    kind: str = said("what it measures")
    height_m: float | None = said("its height", "m")
    boom_deg: float | None = said("its boom's bearing", "°")
    unit: str | None = said("its unit in the file")
    valid: int = said("its valid records")
    mean: Figure = said("their mean, in m/s, °C, hPa or %; none for a vane")
    dead: bool = said("whether almost nothing of it is valid")
    flags: dict[str, int] = said("its records that were left out, by flag")


@part
class FlaggedPeriod(Part):
    """A spell of flagged records. Spells under a day apart are one."""

    channel: str = said("the sensor's column")
    flag: str = said("the reason")
    first: str = said("the first flagged record", key="from")
    last: str = said("the last flagged record", key="to")
    records: int = said("how many were flagged")


@part
class StepTest(Part):
    """How a sensor's readings changed at one of its events."""

    size: float = said("after less before, in percent of the speed or in degrees")
    sigma: float = said("its standard error")
    against: str = said("what it was measured against")


@part
class Event(Part):
    """A change on the mast, or something that was done to the records."""

    kind: Literal["change", "exclusion", "adjustment"] = said("which of these it is")
    sensors: list[str] = said("the sensors that it is of")
    start: str | None = said("on the logger's clock, unless it says UTC; none from the outset")
    stop: str | None = said("likewise; none for a change, or up to the end", default=None)
    first: str | None = said("the first record from its start on, in UTC")
    reason: str = said("what changed, or why it was done")
    factor: float | None = said("an adjustment is value · factor + offset", default=None)
    offset: float | None = said("in m/s, degrees, °C, hPa or %", default=None)
    may_step: bool = said("whether a change may have moved the readings", default=False)
    step: StepTest | None = said("the step there, if another sensor could show it", default=None)


@part
class MastReading(FileReading):
    """A series from files or a frame, with every sensor."""

    columns: list[str] = said("every column of the files", default=[])
    shear: Shear | None = said("the shear, where there are two heights or it was given")
    coverage_by_month: dict[str, float] = said("each month's data recovery, from 0 to 1")
    channels: list[Channel] = said("every sensor")
    flagged_periods: list[FlaggedPeriod] = said("when each was flagged")
    history: list[Event] = said("every change, exclusion and adjustment", default=[])


@part
class Inspection(MastReading, Noticed):
    """What `longwind inspect --json` prints."""

    format_version: int = said("the document's format", default=FORMAT_VERSION)
    files: list[File] = said("the files that were read")
    exclusions: list[File] = said("the tables of periods that were left out")
    series_sha256: str = said("the SHA-256 of the clean series")
