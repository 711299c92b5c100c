"""Trends, and the correlation with a climate index (Liléo et al. 2013, 3.1.1, 5.1 and 5.2)."""

import numpy as np

from longwind.diagnostics.trends import MIN_TREND_YEARS, correlation_test, rate_of_change, trend_of
from longwind.documents.climate_studies import IndexComparison, IndexCorrelation, Trend, TrendYear
from longwind.errors import InputError
from longwind.inputs.indices import PeriodValues
from longwind.studies.inputs import StudyInputs
from longwind.uncertainty.backtest import window_means
from longwind.wind.arrays import Floats, Ints
from longwind.wind.months import Monthly

_SMOOTHED_YEARS = 5


def _winters(monthly: Monthly, years: Ints) -> Floats:
    """Return the means of December to March, by the year of the January."""
    return monthly.at(12 * (years[:, None] - 1970) + np.arange(-1, 3)).mean(axis=1)


def _smoothed(yearly: Floats) -> Floats:
    return np.pad(window_means(yearly, _SMOOTHED_YEARS), 2, constant_values=np.nan)


def _compare_with_index(inputs: StudyInputs, index: PeriodValues) -> IndexComparison:
    years, speed = inputs.year_labels, inputs.yearly_speed
    januaries = 12 * (years - 1970)
    values = index.monthly.at(januaries) if index.span == 12 else _winters(index.monthly, years)
    compared = {
        "years": (speed, values),
        "winters": (_winters(Monthly.of(inputs.record.series), years), values),
        "five-year means": (_smoothed(speed), _smoothed(values)),
    }
    tests = {name: correlation_test(*pair) for name, pair in compared.items()}
    if tests["years"][2] < MIN_TREND_YEARS:
        raise InputError(
            f"The climate index shares {tests['years'][2]} year(s) with {inputs.years}, and a "
            f"correlation needs {MIN_TREND_YEARS}. Give one that covers more of them."
        )
    return IndexComparison(
        name=index.column,
        values=values.tolist(),
        correlations=[
            IndexCorrelation(of=name, r=r, p=p, count=count)
            for name, (r, p, count) in tests.items()
        ],
    )


def run(inputs: StudyInputs) -> Trend:
    """Fit the trend in percent per decade, and correlate the wind with any climate index.

    The rate of change follows Liléo et al. (2013, 3.1.1), and the rest their sections 5.1 and 5.2.
    """
    speed, years = inputs.yearly_speed, inputs.year_labels
    known = np.isfinite(speed)
    if known.sum() < MIN_TREND_YEARS:
        raise InputError(f"A trend needs {MIN_TREND_YEARS} whole years. Give a longer record.")
    trend = trend_of(years[known].astype(float), speed[known])
    index = inputs.climate_index
    return Trend(
        **vars(inputs.heading()),
        rate_percent_a_decade=rate_of_change(Monthly.of(inputs.series).at(inputs.years.months)),
        trend_percent_a_decade=float(trend.slope),
        margin_95=float(trend.margin),
        p=float(trend.p),
        significant=bool(trend.p < 0.05),
        memory=float(trend.autocorrelation),
        climate_index=_compare_with_index(inputs, index) if index else None,
        yearly=[
            TrendYear(year=year, wind_index=wind_index, five_year_mean=smooth)
            for year, wind_index, smooth in zip(
                years,
                *(100 * each / np.nanmean(speed) for each in (speed, _smoothed(speed))),
                strict=True,
            )
        ],
    )
