"""A column while it is being recognised, with a sample of its values."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from longwind.measurements.record import value_tests
from longwind.measurements.record.channels import DEGREES_PER_UNIT
from longwind.tables import column_names as names
from longwind.tables.table import Column, Sensor, SensorKind, fold_name
from longwind.wind.arrays import Floats

_SAMPLE_BLOCKS, _BLOCK_ROWS = 30, 150
# If there are no heights, one sensor's statistics are expected within this many columns.
NEAR = 8


@dataclass
class CandidateColumn:
    """One column of all the tables that have the same heading."""

    index: int
    parts: Sequence[Column]
    sensor: Sensor
    is_stated: bool
    rejection: str = ""  # why it is not what its name suggests

    @property
    def name(self) -> str:
        return self.parts[0].name

    @cached_property
    def names_wind(self) -> bool:
        if self.is_stated or names.names_wind(self.parts[0]):
            return True
        return names.sensor_of(self.parts[0]).kind in ("u", "v")  # as in V80

    @cached_property
    def is_unidentified(self) -> bool:
        return not self.is_stated and names.is_unidentified(self.parts[0])

    @cached_property
    def names_mean(self) -> bool:
        is_plain = self.is_stated or fold_name(self.name) == "speed"
        return is_plain or (self.names_wind and names.names_mean(self.parts[0]))

    @cached_property
    def values(self) -> Floats:
        """A sample of the values, in blocks of consecutive rows from all over the record."""
        if len(self.parts) == 1 and len(self.parts[0].values) <= _SAMPLE_BLOCKS * _BLOCK_ROWS:
            return self.parts[0].numbers()
        parts = self.parts[:: len(self.parts) // _SAMPLE_BLOCKS + 1]
        blocks = []
        for part in parts:
            size = len(part.values)
            every = size * len(parts) // (_SAMPLE_BLOCKS * _BLOCK_ROWS) + 1
            rows = np.arange(0, size, every * _BLOCK_ROWS)[:, None] + np.arange(_BLOCK_ROWS)
            blocks.append(part.values.iloc[rows[rows < size]])
        return Column(self.name, pd.concat(blocks, ignore_index=True)).numbers()

    @cached_property
    def speeds(self) -> Floats:
        return value_tests.as_speeds(
            self.values * names.M_S_PER_UNIT.get(self.sensor.unit or "", 1.0)
        )

    @cached_property
    def count(self) -> int:
        return int(np.isfinite(self.values).sum())

    @property
    def mean_speed(self) -> float:
        speeds = self.values * names.M_S_PER_UNIT.get(self.sensor.unit or "", 1.0)
        return float(pd.Series(speeds[(speeds >= 0) & (speeds < 75)]).mean())

    @cached_property
    def degrees(self) -> Floats:
        return self.values * DEGREES_PER_UNIT.get(self.sensor.unit or "", 1.0)

    @cached_property
    def could_be_wind(self) -> bool:
        """Whether it has no unit and varies like wind. A unit would have identified it."""
        return not self.sensor.unit and value_tests.could_be_wind(self.values)

    def guess_as(self, kind: SensorKind) -> None:
        self.sensor = replace(self.sensor, kind=kind, is_guessed=True)

    def reject(self, why: str, kind: SensorKind = "other") -> None:
        if self.names_wind or self.sensor.kind == "direction":
            self.rejection = why
        self.sensor = replace(self.sensor, kind=kind)


def of_kind(columns: Sequence[CandidateColumn], kind: SensorKind) -> list[CandidateColumn]:
    return [each for each in columns if each.sensor.kind == kind]
