"""Using a wind or production index as a reference."""

import numpy as np
import pandas as pd

from longwind.documents.provenance import Origin
from longwind.documents.readings import Reading
from longwind.errors import InputError
from longwind.inputs.indices import PeriodValues, load_numeric_table
from longwind.measurements.measurement import Measurement
from longwind.spec.options import ReadOptions
from longwind.system.disk import Paths
from longwind.wind.months import Monthly, shared_months
from longwind.wind.series import WindSeries
from longwind.wind.steps import MONTH, TimeStep, iso, month_starts

# Production is roughly proportional to the square of the mean speed.
_DEFAULT_EXPONENT = 0.5
_NOMINAL_SPEED = 7.5


def load_index(name: str, data: pd.DataFrame | Paths, options: ReadOptions) -> PeriodValues:
    table = load_numeric_table(name, data, options)
    column = table.column(options.speed)
    return table.index(column.name, table.values(column), options.quantity == "production")


def as_wind(name: str, index: PeriodValues, site: WindSeries | None) -> Measurement:
    """Convert an index to equivalent monthly wind speeds.

    The speeds are a power of the index, chosen so that they vary as much as the site's monthly
    means. The index itself is kept as an extra.
    """
    monthly = index.monthly
    if (monthly.values < 0).any() or (monthly.values > 0).sum() < 3:
        raise InputError(
            f"{name} is not above zero. Give an index as a fraction of its long-term mean, or in %."
        )
    monthly = Monthly(monthly.months[monthly.values > 0], monthly.values[monthly.values > 0])
    exponent, level = _DEFAULT_EXPONENT, _NOMINAL_SPEED
    if site is not None:
        measured, concurrent = shared_months(Monthly.of(site), monthly)
        level = float(site.speed.mean())
        if len(concurrent) >= 6 and np.ptp(concurrent.values) > 0:
            spread_ratio = np.log(measured.values).std() / np.log(concurrent.values).std()
            exponent = float(np.clip(spread_ratio, 0.3, 1.2))
    speed = monthly.values**exponent
    time, no_direction = month_starts(monthly.months), np.full(len(monthly), np.nan)
    series = WindSeries(
        time=time,
        speed=level * speed / speed.mean(),
        direction=no_direction,
        step=TimeStep(MONTH),
        extras={"index": monthly.values},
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
