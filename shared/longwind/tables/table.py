"""What every format's reader gives: columns as the file has them, and what it says of itself."""

import math
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Literal

import numpy as np
import pandas as pd

from longwind.documents.notices import Notice
from longwind.errors import InputError
from longwind.spec.options import Stamps
from longwind.wind.arrays import Bools, Floats

# A deviation is that of a speed, and a humidity is relative. An availability is the share of a
# record's samples that a lidar or a sodar could use, or its rating of the record from 0 to 100.
Kind = Literal[
    "speed", "direction", "deviation", "availability", "temperature", "pressure", "humidity",
    "u", "v", "other",
]  # fmt: skip


# What a reader puts for a value that the file itself marks as invalid. Cleaning counts it.
INVALID = 9999.0


def folded(name: str) -> str:
    """A name without its case and its spacing."""
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())


def listed(names: Sequence[str]) -> str:
    """Names for a message."""
    more = f" and {len(names) - 30} more" if len(names) > 30 else ""
    return ", ".join(name[:50] for name in names[:30]) + more


def blank_values(rows: int) -> pd.Series:
    """Those of a column that was not read. They take no memory."""
    return pd.Series(np.broadcast_to(np.nan, rows), copy=False)


@dataclass(frozen=True)
class Sensor:
    """What a column measures."""

    kind: Kind
    height_m: float | None = None
    boom_deg: float | None = None
    unit: str | None = None
    is_guessed: bool = False  # its values told what it is, where its name did not


@dataclass(frozen=True)
class Setup:
    """What fed a column between two moments, in seconds on the logger's clock."""

    start: float = -math.inf
    end: float = math.inf
    point: str | None = None  # the measurement point's own name
    height_m: float | None = None
    boom_deg: float | None = None
    serial: str | None = None
    slope: float | None = None  # as the logger was given it, as is the next
    offset: float | None = None
    calibration: tuple[float, float] | None = None  # the sensor's own slope and offset
    north_deg: float | None = None  # where a vane's dead band or a lidar's north mark points
    is_magnetic: bool = False  # that bearing is from magnetic north
    is_profiler: bool = False  # a lidar or a sodar, which adds no offset unless one is stated

    def holds_for(self, seconds: Floats) -> Bools | bool:
        """True, and no array, where it has no bounds."""
        if (self.start, self.end) == (-math.inf, math.inf):
            return True
        return (seconds >= self.start) & (seconds < self.end)


@dataclass(frozen=True)
class Station:
    name: str | None = None
    lat: float | None = None
    lon: float | None = None
    timezone: str | None = None
    stamps: Stamps | None = None
    day_first: bool | None = None
    height_m: float | None = None  # of the wind columns that state none, as is the next
    speed_unit: str | None = None
    step_seconds: int | None = None  # where reports come at any time, the step to average them to
    sensors: dict[str, Sensor] = field(default_factory=dict)  # by lower-case column name
    setups: dict[str, list[Setup]] = field(default_factory=dict)  # by the same, in time's order
    device: list[Setup] | None = None  # how a lidar stood, for directions that `setups` lacks
    unsure: tuple[str, ...] | None = None  # the options that it cannot settle, as its clock changes
    serial: str | None = None  # of a device that is all of its sensors, as a lidar is
    direction_offset_deg: float | None = None  # what that device has added to its directions
    least_availability: float | None = None  # in percent, where its maker has a rule of its own

    def over(self, other: "Station") -> "Station":
        """This description, with the other's facts where it has none."""
        known = {f.name: getattr(self, f.name) for f in fields(self)}
        known = {name: value for name, value in known.items() if value is not None}
        known["sensors"] = other.sensors | self.sensors
        known["setups"] = other.setups | self.setups
        return replace(other, **known)


@dataclass(frozen=True)
class Column:
    name: str
    values: pd.Series
    label: str = ""  # from the rows of units under the name
    legend: str = ""  # from a line above the table that explains the name

    def text(self) -> pd.Series:
        """The values as trimmed text; empty where they are missing."""
        if isinstance(self.values.dtype, pd.StringDtype):
            return self.values.fillna("").astype(str).str.strip()
        return self.values.astype(object).where(self.values.notna(), "").astype(str).str.strip()

    def numbers(self) -> Floats:
        """The values as numbers; NaN where they are anything else."""
        values = self.values
        if not pd.api.types.is_numeric_dtype(values):
            text = self.text().str.normalize("NFKC").str.lstrip("'")
            values = pd.to_numeric(
                text.str.replace(",", ".").str.replace("−", "-"), errors="coerce"
            )
        # An infinity stays out of any range, and safe to compute with.
        return np.array(values.astype(float)).clip(-1e30, 1e30)

    def shared_numbers(self) -> Floats:
        """As `numbers`, but perhaps the column's own memory, and so not to be written to."""
        if self.values.dtype == float:
            values = self.values.to_numpy()
            if not (np.abs(values) > 1e30).any():
                return values
        return self.numbers()

    def without(self, invalid: Bools) -> "Column":
        return replace(self, values=pd.Series(np.where(invalid, INVALID, self.numbers())))

    def figures(self, source: str) -> Floats:
        """As `numbers`, for a short table in which each one counts: thousands separators go, where
        a space or a second mark shows them, and digits that are no number are an error.
        """
        if pd.api.types.is_numeric_dtype(self.values):
            return self.numbers()
        text = self.text().str.normalize("NFKC")
        bare = text.str.replace(r"(?<=\d)[ '’](?=\d{3})", "", regex=True)
        # In 1,234.5 or 1,234,567 the comma parts thousands, and so it does in the whole column.
        for mark in ",.":
            if (
                bare.str.contains(rf"\d[{mark}]\d{{3}}[.,]\d").any()
                and not bare.str.contains(rf"[{mark}](?!\d{{3}}(?:[.,]|$))").any()
            ):
                bare = bare.str.replace(mark, "")
                break
        numbers = Column(self.name, bare).numbers()
        broken = np.isnan(numbers) & text.str.contains(r"\d").to_numpy()
        if broken.any():
            raise InputError(f"{source}: {text[broken].iloc[0][:20]!r} is not a number. Mend it.")
        return numbers


@dataclass(frozen=True)
class Table:
    source: str
    format: str
    columns: tuple[Column, ...]
    preamble: tuple[tuple[str, ...], ...] = ()  # the rows above the header
    station: Station = field(default_factory=Station)
    notices: tuple[Notice, ...] = ()
    footer: str = ""  # the lines below the records
    time_columns: tuple[str, ...] = ()  # where the format says which they are
    holds: str = "records"  # or what a logger writes beside them, such as "diagnostics"

    def __len__(self) -> int:
        return len(self.columns[0].values)

    def column(self, name: str) -> Column | None:
        return next((each for each in self.columns if folded(each.name) == folded(name)), None)

    def rows(self, kept: Bools | slice) -> "Table":
        columns = (
            replace(c, values=c.values.iloc[kept].reset_index(drop=True)) for c in self.columns
        )
        return replace(self, columns=tuple(columns))

    @property
    def preamble_text(self) -> str:
        return "\n".join("\t".join(row).strip() for row in self.preamble)
