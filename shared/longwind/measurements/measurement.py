"""A clean series, with how it was read and where it came from."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from longwind.documents.notices import Notice
from longwind.documents.provenance import Origin
from longwind.documents.readings import Inspection, MastReading, Reading
from longwind.measurements.series.hub_height import ShearModel
from longwind.measurements.series.resampling import on_grid
from longwind.spec.options import ReadOptions
from longwind.wind.series import WindSeries


@dataclass(frozen=True)
class Measurement:
    """`records` are the valid ones. A few may lie between the steps, or the logger may have run
    faster for a time.
    """

    records: WindSeries
    reading: Reading
    origin: Origin
    notices: tuple[Notice, ...] = ()
    span_months: int = 1  # an index's figure for a quarter or a year stands for each of its months
    uncertainty_percent: float = 0.0  # σ of its long-term mean, if it was itself corrected
    is_measured: bool | None = None  # False for a model's wind, and None where that is not known
    # All the years of one node nearby, of which a fetched reference holds only the latest.
    longer: "Measurement | None" = None
    credit: str = ""  # the words that its provider asks for
    options: ReadOptions = field(default_factory=ReadOptions)  # that it was read with

    @cached_property
    def series(self) -> WindSeries:
        """The records, with one for each step."""
        return on_grid(self.records)


@dataclass(frozen=True)
class Mast(Measurement):
    """A measurement from files or a frame, whose every sensor is known."""

    reading: MastReading
    twin: WindSeries | None = None  # a second anemometer at the same height, as a witness
    witness: WindSeries | None = None  # what the records would be without `hub_height`
    unexcluded: WindSeries | None = None  # and without `exclude`, if they have calms to check

    @cached_property
    def series(self) -> WindSeries:
        return on_grid(self.records, self.reading.are_reports)

    @cached_property
    def as_measured(self) -> WindSeries:
        """The series before any extrapolation, whose daily cycle of shear would blur its clock."""
        reading, series = self.reading, self.series
        if self.witness is not None:
            return on_grid(self.witness, reading.are_reports)
        low, high = reading.sensor_height_m, reading.height_m
        if not (reading.shear and low and high) or low == high:
            return series
        table = np.array(reading.shear.by_sector_and_hour)
        by_month = np.array(reading.shear.by_month_and_hour or np.zeros((12, 24)))
        tables = np.vstack([table, table.mean(axis=0)]), by_month
        shear = ShearModel([], reading.shear.exponent, *tables, reading.shear.displacement_m)
        return replace(
            series, speed=series.speed * shear.factors(series.time, series.direction, high, low)
        )

    def inspection(self) -> Inspection:
        return Inspection(
            **vars(self.reading),
            files=self.origin.files,
            exclusions=self.origin.exclusions,
            series_sha256=self.origin.series_sha256 or "",
            notices=list(self.notices),
        )
