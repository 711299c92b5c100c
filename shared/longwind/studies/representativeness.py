"""Whether a short record is representative of the long one (Shein)."""

from dataclasses import replace

import numpy as np

from longwind.diagnostics.representativeness import (
    CALM_M_S,
    LARGEST_DIFFERENCE_PERCENT,
    compare_samples,
    justus_weibull,
)
from longwind.documents.climate_studies import (
    Comparison,
    Distributions,
    Representativeness,
    SpeedSummary,
)
from longwind.errors import InputError
from longwind.messages import Message
from longwind.studies.inputs import SITE, StudyInputs
from longwind.wind.arrays import Floats
from longwind.wind.averaging import average, common_step
from longwind.wind.period import Period
from longwind.wind.series import WindSeries
from longwind.wind.steps import day_label, months_of

_SEASONS = ("Dec-Feb", "Mar-May", "Jun-Aug", "Sep-Nov")
_MIN_RECORDS = 40
# Shein's equation 1 uses this exponent between two heights at one station.
_SHEAR = 1 / 7


def _records(inputs: StudyInputs) -> tuple[str, WindSeries, WindSeries]:
    """Return the short record's name, the short record and the long one, which do not overlap."""
    long, options = inputs.series, inputs.options
    if options.same_place:
        if inputs.site is None or inputs.lead is None:
            raise InputError(Message("{same_place} compares a mast with a {reference}. Give both."))
        step = common_step(inputs.site.series.step, long.step)
        short, long = (average(each, step, options.coverage) for each in (inputs.site.series, long))
        site_m, reference_m = inputs.site.reading.height_m, inputs.record.reading.height_m
        factor = (reference_m / site_m) ** _SHEAR if site_m and reference_m else 1.0
        return SITE, replace(short, speed=factor * short.speed), long
    full_series = inputs.record.series
    if options.window or inputs.site is None or inputs.lead is None:
        last = Period(int(inputs.years.months[-12]), 1)
        inside = (Period.parse(options.window, "window") if options.window else last).contains(
            full_series.time
        )
    else:
        measured = inputs.site.series
        inside = (full_series.time >= measured.time[0]) & (full_series.time < measured.end)
    short = full_series.take(inside)
    return inputs.lead or SITE, short, long.take(~np.isin(long.time, short.time))


def _summarise(speed: Floats) -> SpeedSummary:
    weibull = justus_weibull(speed[speed >= CALM_M_S])
    return SpeedSummary(
        mean_speed=speed.mean(),
        calms_percent=100 * float(np.mean(speed < CALM_M_S)),
        weibull_a=weibull.a,
        weibull_k=weibull.k,
    )


def _compared(short: Floats, long: Floats, seed: int) -> Comparison | None:
    non_calm = [each[each >= CALM_M_S] for each in (short, long)]
    if min(map(len, non_calm)) < _MIN_RECORDS:
        return None
    tests = compare_samples(non_calm[0], non_calm[1], np.random.default_rng(seed))
    return Comparison(short=_summarise(short), long=_summarise(long), **vars(tests))


def _cumulative(speed: Floats, at: Floats) -> list[float]:
    non_calm = np.sort(speed[speed >= CALM_M_S])
    return (np.searchsorted(non_calm, at, "right") / len(non_calm)).tolist()


def run(inputs: StudyInputs) -> Representativeness:
    """Compare a short record's speeds in m/s with the long one's, overall and by season.

    The t-test and the Kolmogorov-Smirnov tests follow Shein (section 2.2).
    """
    (name, short, long), seed = _records(inputs), inputs.options.seed
    overall = _compared(short.speed, long.speed, seed)
    if overall is None:
        raise InputError(
            f"The short record has {len(short)} means and the long one {len(long)}, and each "
            f"needs {_MIN_RECORDS} that are not calms. "
            + Message("Give daily means or finer, and a {window} within the record.")
        )
    seasons = [(months_of(each.time) + 1) % 12 // 3 for each in (short, long)]
    by_season = (
        _compared(short.speed[seasons[0] == n], long.speed[seasons[1] == n], seed) for n in range(4)
    )
    speeds = np.linspace(0, np.quantile(long.speed, 0.999), 41)
    accepted = min(overall.t_test.accepted_percent, overall.ks_record.accepted_percent)
    difference = 100 * (short.speed.mean() / long.speed.mean() - 1)
    return Representativeness(
        **vars(inputs.heading()),
        short_record=f"{name}, {day_label(short.time[0])} to {day_label(short.time[-1])}",
        representative=bool(accepted >= 50 and abs(difference) <= LARGEST_DIFFERENCE_PERCENT),
        difference_percent=difference,
        all=overall,
        seasons={name: each for name, each in zip(_SEASONS, by_season, strict=True) if each},
        distributions=Distributions(
            speed=speeds.tolist(),
            short=_cumulative(short.speed, speeds),
            long=_cumulative(long.speed, speeds),
        ),
    )
