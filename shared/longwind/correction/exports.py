"""The long-term series as the user gets it: on the site's clock, at her step, and spliced."""

import numpy as np

from longwind.correction.campaign import Campaign
from longwind.correction.long_term import LongTerm
from longwind.errors import InputError
from longwind.options import Options
from longwind.wind.arrays import Floats, group_mean
from longwind.wind.averaging import average
from longwind.wind.concurrent import concurrent_rows
from longwind.wind.disaggregation import series_within
from longwind.wind.series import WindSeries
from longwind.wind.steps import DAY, HOUR, Step, months_of, seconds_of

TEN_MINUTES = 600


def _ten_minutes(series: WindSeries, site: WindSeries, options: Options) -> WindSeries:
    step, finer = series.step, None
    if step.seconds == TEN_MINUTES:
        return series
    if TEN_MINUTES % site.step.seconds == step.seconds % TEN_MINUTES == 0 and not step.monthly:
        measured = average(site, Step(TEN_MINUTES, step.phase % TEN_MINUTES), options.coverage)
        finer = series_within(series, measured, np.random.default_rng(options.seed).random())
    if finer is None:
        raise InputError(
            "--ten-minutes needs a site with means of 10 minutes or less, and a reference of a day "
            f"or less. The site has {site.step.label}, and the pairs {step.label}."
        )
    return finer


def _spliced(series: WindSeries, site: WindSeries, coverage: float) -> WindSeries:
    measured = average(site, series.step, coverage)
    here, there = concurrent_rows(measured.time, series.time)
    speed, direction, own = series.speed.copy(), series.direction.copy(), measured.direction[here]
    speed[there], direction[there] = (
        measured.speed[here],
        np.where(np.isnan(own), direction[there], own),
    )
    return WindSeries(series.time, speed, direction, series.step)


def exported_series(campaign: Campaign, long_term: LongTerm, options: Options) -> WindSeries | None:
    speed, direction = long_term.estimate.speed, long_term.estimate.direction
    if speed is None or direction is None:
        if options.splice or options.ten_minutes:
            raise InputError(
                f"--splice and --ten-minutes need a series, and {long_term.method} gives none. Use "
                "another --method."
            )
        return None
    series = WindSeries(long_term.target.time, speed, direction, long_term.target.references.step)
    if options.ten_minutes:
        series = _ten_minutes(series, campaign.site, options)
    if options.splice:
        series = _spliced(series, campaign.site, options.coverage)
    return campaign.on_own_clock(series)


def by_month_and_hour(series: WindSeries) -> Floats | None:
    """The mean speed in each calendar month and hour. A longer record counts in all its hours."""
    if series.step.seconds >= DAY:
        return None
    hours = seconds_of(series.time)[:, None] // HOUR + np.arange(
        max(1, series.step.seconds // HOUR)
    )
    cell = (months_of(series.time) % 12 * 24)[:, None] + hours % 24
    return group_mean(cell.ravel(), series.speed.repeat(cell.shape[1]), 288)[0].reshape(12, 24)
