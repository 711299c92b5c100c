"""An index in place of a wind."""

import numpy as np
import pandas as pd

from longwind.documents.provenance import Origin
from longwind.documents.readings import Reading
from longwind.errors import InputError
from longwind.inputs.indices import Index, load_sheet
from longwind.measurements.measurement import Measurement
from longwind.spec.options import ReadOptions
from longwind.system.disk import Paths
from longwind.wind.months import Monthly, shared_months
from longwind.wind.series import WindSeries
from longwind.wind.steps import MONTH, TimeStep, iso, month_starts

# Production goes about as the square of the mean speed.
_USUAL_EXPONENT = 0.5
_NOMINAL_SPEED = 7.5


def load_index(name: str, data: pd.DataFrame | Paths, options: ReadOptions) -> Index:
    sheet = load_sheet(name, data, options)
    column = sheet.column(options.speed)
    return sheet.index(column.name, sheet.values(column), options.quantity == "production")


def as_wind(name: str, index: Index, site: WindSeries | None) -> Measurement:
    """The monthly speeds that would give the index: a power of it, which makes it swing as the
    site's months do. The index itself rides along as an extra.
    """
    own = index.monthly
    if (own.values < 0).any() or (own.values > 0).sum() < 3:
        raise InputError(
            f"{name} is not above zero. Give an index as a share of its usual, or in %."
        )
    own = Monthly(own.months[own.values > 0], own.values[own.values > 0])
    exponent, level = _USUAL_EXPONENT, _NOMINAL_SPEED
    if site is not None:
        measured, ours = shared_months(Monthly.of(site), own)
        level = float(site.speed.mean())
        if len(ours) >= 6 and np.ptp(ours.values) > 0:
            swing = np.log(measured.values).std() / np.log(ours.values).std()
            exponent = float(np.clip(swing, 0.3, 1.2))
    speed = own.values**exponent
    time, nowhere = month_starts(own.months), np.full(len(own), np.nan)
    series = WindSeries(
        time, level * speed / speed.mean(), nowhere, TimeStep(MONTH), {"index": own.values}
    )
    reading = Reading(
        height_m=None,
        speed_column=f"{index.column}, to the power {exponent:.2f}",
        direction_column=None,
        step={1: series.step.label, 12: "1 year"}.get(index.span, f"{index.span} months"),
        start=iso(time[0]),
        end=iso(series.end),
    )
    origin = Origin(files=[index.file] if index.file else [], series_sha256=series.digest())
    return Measurement(series, reading, origin, span_months=index.span)
