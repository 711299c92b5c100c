"""Whether a short record is a fair sample of the long one (Shein)."""

from dataclasses import replace

import numpy as np

from longwind.diagnostics.representativeness import (
    CALM_M_S,
    LARGEST_DIFFERENCE_PERCENT,
    justus_weibull,
    likeness,
)
from longwind.documents.climate_studies import (
    Comparison,
    Distributions,
    Representativeness,
    SpeedSummary,
)
from longwind.errors import InputError
from longwind.messages import Message
from longwind.studies.subject import SITE, Subject
from longwind.wind.arrays import Floats
from longwind.wind.averaging import average, common_step
from longwind.wind.period import Period
from longwind.wind.series import WindSeries
from longwind.wind.steps import day_label, months_of

_SEASONS = ("Dec-Feb", "Mar-May", "Jun-Aug", "Sep-Nov")
_FEWEST = 40
# Shein's equation 1, for two heights at one station.
_SHEAR = 1 / 7


def _records(subject: Subject) -> tuple[str, WindSeries, WindSeries]:
    """The short record and the long one. They share no time, as the test needs."""
    long, options = subject.series, subject.options
    if options.same_place:
        if subject.site is None or subject.lead is None:
            raise InputError(Message("{same_place} compares a mast with a {reference}. Give both."))
        step = common_step(subject.site.series.step, long.step)
        short, long = (
            average(each, step, options.coverage) for each in (subject.site.series, long)
        )
        ours, theirs = subject.site.reading.height_m, subject.record.reading.height_m
        factor = (theirs / ours) ** _SHEAR if ours and theirs else 1.0
        return SITE, replace(short, speed=factor * short.speed), long
    whole = subject.record.series
    if options.window or subject.site is None or subject.lead is None:
        last = Period(int(subject.years.months[-12]), 1)
        inside = (Period.parse(options.window, "window") if options.window else last).contains(
            whole.time
        )
    else:
        measured = subject.site.series
        inside = (whole.time >= measured.time[0]) & (whole.time < measured.end)
    short = whole.take(inside)
    return subject.lead or SITE, short, long.take(~np.isin(long.time, short.time))


def _described(speed: Floats) -> SpeedSummary:
    weibull = justus_weibull(speed[speed >= CALM_M_S])
    return SpeedSummary(
        mean_speed=speed.mean(),
        calms_percent=100 * float(np.mean(speed < CALM_M_S)),
        weibull_a=weibull.a,
        weibull_k=weibull.k,
    )


def _compared(short: Floats, long: Floats, seed: int) -> Comparison | None:
    blowing = [each[each >= CALM_M_S] for each in (short, long)]
    if min(map(len, blowing)) < _FEWEST:
        return None
    tests = likeness(blowing[0], blowing[1], np.random.default_rng(seed))
    return Comparison(short=_described(short), long=_described(long), **vars(tests))


def _cumulative(speed: Floats, at: Floats) -> list[float]:
    blowing = np.sort(speed[speed >= CALM_M_S])
    return (np.searchsorted(blowing, at, "right") / len(blowing)).tolist()


def run(subject: Subject) -> Representativeness:
    (name, short, long), seed = _records(subject), subject.options.seed
    whole = _compared(short.speed, long.speed, seed)
    if whole is None:
        raise InputError(
            f"The short record has {len(short)} means and the long one {len(long)}, and each needs "
            f"{_FEWEST} above a calm. "
            + Message("Give daily means or finer, and a {window} within the record.")
        )
    seasons = [(months_of(each.time) + 1) % 12 // 3 for each in (short, long)]
    by_season = (
        _compared(short.speed[seasons[0] == n], long.speed[seasons[1] == n], seed) for n in range(4)
    )
    speeds = np.linspace(0, np.quantile(long.speed, 0.999), 41)
    accepted = min(whole.t_test.accepted_percent, whole.ks_record.accepted_percent)
    difference = 100 * (short.speed.mean() / long.speed.mean() - 1)
    return Representativeness(
        **vars(subject.heading()),
        short_record=f"{name}, {day_label(short.time[0])} to {day_label(short.time[-1])}",
        representative=bool(accepted >= 50 and abs(difference) <= LARGEST_DIFFERENCE_PERCENT),
        difference_percent=difference,
        all=whole,
        seasons={name: each for name, each in zip(_SEASONS, by_season, strict=True) if each},
        distributions=Distributions(
            speed=speeds.tolist(),
            short=_cumulative(short.speed, speeds),
            long=_cumulative(long.speed, speeds),
        ),
    )
