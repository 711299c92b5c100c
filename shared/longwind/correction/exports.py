"""The exported long-term series: in the site's time, at the requested step, and spliced."""

from dataclasses import replace

import numpy as np

from longwind.correction.campaign import Campaign
from longwind.correction.long_term import LongTermEstimate
from longwind.errors import InputError
from longwind.messages import Message, Text
from longwind.spec.options import Export, Options
from longwind.wind.arrays import Floats, group_mean
from longwind.wind.averaging import average
from longwind.wind.concurrent import concurrent_rows
from longwind.wind.disaggregation import series_within
from longwind.wind.series import WindSeries
from longwind.wind.steps import DAY, HOUR, TEN_MINUTES, TimeStep, months_of, seconds_of


def _ten_minutes(series: WindSeries, site: WindSeries, options: Options) -> WindSeries:
    step, finer = series.step, None
    if step.seconds == TEN_MINUTES:
        return series
    if TEN_MINUTES % site.step.seconds == step.seconds % TEN_MINUTES == 0 and not step.monthly:
        measured = average(site, TimeStep(TEN_MINUTES, step.phase % TEN_MINUTES), options.coverage)
        finer = series_within(series, measured, np.random.default_rng(options.seed).random())
    if finer is None:
        raise InputError(
            Message("{ten_minutes} needs a site with means of 10 minutes or less, ")
            + "and a reference with a time step of a day or less. The time step of the site is "
            f"{site.step.label}, and that of the concurrent records is {step.label}."
        )
    return finer


def _spliced(series: WindSeries, site: WindSeries, coverage: float) -> WindSeries:
    measured = average(site, series.step, coverage)
    measured_rows, series_rows = concurrent_rows(measured.time, series.time)
    speed, direction, measured_direction = (
        series.speed.copy(),
        series.direction.copy(),
        measured.direction[measured_rows],
    )
    speed[series_rows], direction[series_rows] = (
        measured.speed[measured_rows],
        np.where(np.isnan(measured_direction), direction[series_rows], measured_direction),
    )
    return WindSeries(series.time, speed, direction, series.step)


def _extra_columns(campaign: Campaign, means: WindSeries, series: WindSeries) -> dict[str, Floats]:
    """Return the air and turbulence columns. `means` is the series at the references' step."""
    columns = campaign.air.columns(means.speed) if campaign.air.is_known else {}
    if series.step != means.step:
        wanted, known = (seconds_of(each.time) + each.step.seconds / 2 for each in (series, means))
        columns = {name: np.interp(wanted, known, values) for name, values in columns.items()}
    turbulence = campaign.turbulence
    if turbulence:
        columns["turbulence_intensity"] = turbulence.mean_at(series.speed, series.direction)
    return columns


def exported_series(campaign: Campaign, long_term: LongTermEstimate) -> WindSeries | None:
    options = campaign.options
    speed, direction = long_term.estimate.speed, long_term.estimate.direction
    if speed is None or direction is None:
        if options.splice or options.ten_minutes:
            raise InputError(
                Message(
                    "{splice} and {ten_minutes} need a series, and {} gives none. Use another "
                    "{method}.",
                    long_term.method,
                )
            )
        return None
    target = long_term.target
    series = means = WindSeries(target.time, speed, direction, target.references.step)
    if options.ten_minutes:
        series = _ten_minutes(series, campaign.site, options)
    if options.splice:
        series = _spliced(series, campaign.site, options.coverage)
    return campaign.to_site_time(replace(series, extras=_extra_columns(campaign, means, series)))


def _missing_for_export(
    export: Export, campaign: Campaign, long_term: LongTermEstimate, series: WindSeries | None
) -> Text | None:
    climate = long_term.climate
    another = Message("and {} gives none. Use another {method}", long_term.method)
    if export == "windio":
        if climate.distribution is None:
            return Message("a distribution, {}", another)
        return None if climate.rose else "directions. Give a site or a reference that has them"
    if series is None:
        return Message("a series, {}", another)
    if np.isnan(series.direction).all():
        return "directions in the series. Give a reference that has them"
    if campaign.reading.height_m is None:
        return Message("the height. Give it with {height}")
    if export == "windkit" and campaign.inputs.position is None:
        return Message("the position. Give {lat} and {lon}")
    if export == "sam" and series.step.seconds > DAY:
        return "means of a day or less. Give a finer reference"
    return None


def check_exports(
    campaign: Campaign, long_term: LongTermEstimate, series: WindSeries | None
) -> None:
    for export in campaign.options.export:
        lacking = _missing_for_export(export, campaign, long_term, series)
        if lacking:
            raise InputError(Message("{export:{}} needs {}.", export, lacking))


def by_month_and_hour(series: WindSeries) -> Floats | None:
    """Return the mean speed by calendar month and hour. A longer record counts in all its hours."""
    if series.step.seconds >= DAY:
        return None
    hours = seconds_of(series.time)[:, None] // HOUR + np.arange(
        max(1, series.step.seconds // HOUR)
    )
    cell = (months_of(series.time) % 12 * 24)[:, None] + hours % 24
    return group_mean(cell.ravel(), series.speed.repeat(cell.shape[1]), 288)[0].reshape(12, 24)
