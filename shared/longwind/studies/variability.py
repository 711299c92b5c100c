"""How much the wind varies between years at a point, and what that leaves uncertain."""

from typing import Any

import pandas as pd

from longwind.correction.document import FORMAT_VERSION, plain
from longwind.errors import InputError
from longwind.measurements.frames import measurement_of
from longwind.measurements.reading import NOT_FOR_REFERENCES
from longwind.options import ReadOptions
from longwind.uncertainty.budget import budget
from longwind.uncertainty.variability import iav_percent
from longwind.wind.period import shared_period
from longwind.wind.seasons import yearly_means


def variability_of(frame: pd.DataFrame) -> dict[str, Any]:
    series = measurement_of("the point", frame, ReadOptions(keep=NOT_FOR_REFERENCES), None).series
    period = shared_period([series])
    if period is None or period.years < 3:
        raise InputError("The variability needs 3 whole years or more. Give a longer period.")
    years = yearly_means(series.time, series.speed, series.step, period.first_month, period.years)
    parts = budget(iav_percent(years), 0.0, period.years)
    return plain(
        {
            "format_version": FORMAT_VERSION,
            "period": str(period),
            "iav_percent": parts.iav_percent,
            "reference_period_percent": parts.reference_period_percent,
            "future_percent": parts.future_percent,
            "warnings": frame.attrs["warnings"],
        }
    )
