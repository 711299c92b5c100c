"""Layouts: formats that are fully described by column names, units and a time zone.

Each is a TOML file in `layouts/`, and users can write their own. docs/files.md lists the keys.
"""

import re
import tomllib
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from longwind.errors import InputError
from longwind.messages import Message
from longwind.spec.options import DirectionUnit, Stamps, Texts, Unit
from longwind.tables.clock.zones import is_zone
from longwind.tables.column_names import DIRECTION_UNITS, is_other_statistic, sensor_of
from longwind.tables.files import open_source
from longwind.tables.table import Column, FileTable, Sensor, SensorKind, Station
from longwind.tables.text.decoding import decode
from longwind.tables.text.structure import Header, find_header

_PLACEHOLDERS = {"*": ".*?", "{height}": r"(?P<height>\d+(?:[.,]\d+)?)", "{boom}": r"(?P<boom>\d+)"}
SOLAR = "local solar time"


class _LayoutModel(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class ColumnRule(_LayoutModel):
    """The meaning of the columns whose names match a pattern."""

    name: Texts = Field(min_length=1)
    kind: SensorKind
    unit: Unit | DirectionUnit | Literal["°C", "0.1 °C", "°F", "K", "%"] | None = None
    height_m: float | None = Field(default=None, gt=0, le=2000)
    no_value: tuple[float, ...] = ()  # codes for a missing value, such as the direction of a calm
    # the column that rates each value; it may use `{height}` as the name does
    quality: str | None = None
    least_quality: float = 0

    def match(self, column: str) -> dict[str, str] | None:
        """Return the values of the placeholders if the column's name matches, and else None."""
        for name in self.name:
            parts = re.split(r"(\*|\{height\}|\{boom\})", name)
            pattern = "".join(_PLACEHOLDERS.get(part) or re.escape(part) for part in parts)
            try:
                found = re.fullmatch(pattern, column[:100], re.I)
            except re.error:
                raise InputError(
                    f"The layout's name {name} has a placeholder twice. Keep one."
                ) from None
            if found is None:
                continue
            # A wildcard must not take a maximum or a standard deviation for the mean.
            must_be_mean = len(parts) > 1 and self.kind != "availability"
            rest = column[found.end(1) if found.lastindex else 0 :]
            if not (must_be_mean and is_other_statistic(rest)):
                return found.groupdict()
        return None


class Layout(_LayoutModel):
    """A file format, as described in a TOML file."""

    title: str
    header: Texts = ()  # column names that identify the header row
    text: Texts = ()  # words that must appear above the header
    rows_under_header: int | None = Field(default=None, ge=0, le=20)
    time: Texts = ()
    timezone: str | None = None
    stamps: Stamps | None = None
    day_first: bool | None = None
    step_minutes: int | None = Field(default=None, ge=1, le=1440)
    least_availability: float | None = Field(default=None, ge=0, le=100)
    only_these: bool = False  # if false, other columns are recognised by their names
    columns: tuple[ColumnRule, ...] = ()

    def header_in(self, head: list[str]) -> Header | None:
        line = find_header(head, self.header) if self.header else None
        above = "\n".join(head[: (line or 0) + 1]).lower()
        if line is None or not all(words.lower() in above for words in self.text):
            return None
        return Header(line, self.rows_under_header)

    def fits(self, table: FileTable) -> bool:
        """Return whether the layout matches a binary file, by its column names alone."""
        return self.header_in(["\t".join(each.name for each in table.columns)]) is not None

    def _zone(self, table: FileTable) -> str | None:
        if self.timezone != SOLAR:
            return self.timezone
        if table.station.lon is None:
            raise InputError(
                f"{table.source} is in local solar time, and states no longitude. Get it in UTC."
            )
        return f"UTC{round(((table.station.lon + 180) % 360 - 180) / 15):+d}"

    def applied_to(self, table: FileTable) -> FileTable:
        columns, sensors = [], {}
        for column in table.columns:
            candidates = ((rule, rule.match(column.name)) for rule in self.columns)
            match = next(((rule, parts) for rule, parts in candidates if parts is not None), None)
            if match:
                column, sensors[column.name.lower()] = _apply_rule(table, column, *match)
            elif self.only_these:
                sensors[column.name.lower()] = Sensor("other")
            columns.append(column)
        station = Station(
            timezone=self._zone(table),
            stamps=self.stamps,
            day_first=self.day_first,
            step_seconds=self.step_minutes and 60 * self.step_minutes,
            sensors=sensors,
            least_availability=self.least_availability,
        )
        return replace(
            table,
            format=self.title,
            columns=tuple(columns),
            station=station.with_defaults(table.station),
            time_columns=self.time,
        )


def _apply_rule(
    table: FileTable, column: Column, rule: ColumnRule, parts: dict[str, str]
) -> tuple[Column, Sensor]:
    guess = sensor_of(column)
    height = float(parts["height"].replace(",", ".")) if "height" in parts else rule.height_m
    boom = float(parts["boom"]) if "boom" in parts else guess.boom_deg
    unit = DIRECTION_UNITS.get(rule.unit or "", rule.unit) or guess.unit
    if rule.no_value:
        numbers = column.numbers()
        column = replace(
            column,
            values=pd.Series(np.where(np.isin(numbers, rule.no_value), np.nan, numbers)),
        )
    quality = rule.quality and table.column(
        rule.quality.replace("{height}", parts.get("height", ""))
    )
    if quality:
        column = column.with_invalid(quality.numbers() < rule.least_quality)
    return column, Sensor(rule.kind, height or None, boom, unit)


@cache
def built_in() -> tuple[Layout, ...]:
    """Return the built-in layouts in order of file name. The first that matches is used."""
    files = sorted(Path(__file__).with_name("layouts").glob("*.toml"))
    return tuple(Layout.model_validate(tomllib.loads(each.read_text("utf-8"))) for each in files)


def read_layout(path: Path) -> Layout:
    try:
        layout = Layout.model_validate(
            {"title": path.name} | tomllib.loads(decode(open_source(path).data))
        )
    except InputError:
        raise
    except ValidationError as error:
        problem = f"{'.'.join(map(str, error.errors()[0]['loc'][:3]))}: {error.errors()[0]['msg']}"
    except ValueError as error:
        problem = f"it is not TOML ({error})"
    else:
        if layout.timezone in (None, SOLAR) or is_zone(layout.timezone or ""):
            return layout
        problem = f"there is no zone {layout.timezone}"
    raise InputError(Message("{layout:{}}: {}. docs/files.md has an example.", path.name, problem))
