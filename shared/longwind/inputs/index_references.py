"""An index or a production record in place of a wind."""

import numpy as np
import pandas as pd

from longwind.documents.provenance import Origin
from longwind.documents.readings import Reading
from longwind.errors import InputError
from longwind.inputs.indices import Index, index_of, read_index
from longwind.measurements.dataframes import Paths, as_paths
from longwind.measurements.measurement import Measurement
from longwind.options import Role
from longwind.wind.months import Monthly, shared_months
from longwind.wind.series import WindSeries
from longwind.wind.steps import MONTH, Step, iso, month_starts

# Production goes about as the square of the mean speed.
_USUAL_EXPONENT = 0.5
_NOMINAL_SPEED = 7.5


def load_index(
    name: str,
    data: pd.DataFrame | Paths,
    quantity: str,
    column: str | None,
    role: Role,
    day_first: bool | None,
) -> Index:
    are_totals = quantity == "production"
    if not isinstance(data, pd.DataFrame):
        first, *others = as_paths(data)
        if others:
            raise InputError(f"{name}: an index or a production record is one file. Join them.")
        return read_index(first, column, role, are_totals, day_first)
    numbers = data.select_dtypes("number")
    numbers = numbers[[column]] if column in numbers else numbers
    if not isinstance(data.index, pd.DatetimeIndex) or numbers.shape[1] != 1:
        raise InputError(
            f"{name} needs a DatetimeIndex and one column of numbers, or {role.flag('speed')}."
        )
    time, values = data.index.tz_localize(None).to_numpy("M8[s]"), numbers.to_numpy(float)[:, 0]
    return Index(*index_of(name, time, values, are_totals), str(numbers.columns[0]), None)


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
        time, level * speed / speed.mean(), nowhere, Step(MONTH), {"index": own.values}
    )
    reading = Reading(
        height_m=None,
        speed_column=f"{index.column}, to the power {exponent:.2f}",
        direction_column=None,
        step="1 year" if index.is_yearly else series.step.label,
        start=iso(time[0]),
        end=iso(series.end),
    )
    origin = Origin(files=[index.file] if index.file else [], series_sha256=series.digest())
    return Measurement(series, reading, origin, is_yearly=index.is_yearly)
