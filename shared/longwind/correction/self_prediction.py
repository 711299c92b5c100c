"""Self-prediction (Liléo et al. 2013, 7.2 and 7.3; Sonderegger 2011).

A method is fitted on a window of a long record and predicts the whole record, which is then
compared with the measurements.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from longwind.correction.selection import min_concurrent
from longwind.methods.protocol import Estimate, MethodSettings, NotApplicableError
from longwind.uncertainty.baseline import BASELINE, Baseline
from longwind.uncertainty.correction_error import MonthlyCoverage
from longwind.wind.climate import WindClimate, climate_of_series
from longwind.wind.concurrent import Pairs
from longwind.wind.power_curve import PowerCurve, generic_turbine

UNCORRECTED = "no correction"
MEASURES = ("speed", "energy", "weibull_k", "rose")


@dataclass(frozen=True)
class Trial:
    """One method's errors on one window, in percent, or NaN if it gives no such quantity.

    The wind rose's error is the share of the time that is put in a wrong sector.
    """

    method: str
    months: int
    first_month: int
    speed: float
    energy: float
    weibull_k: float
    rose: float
    sigma: float  # the correction's stated uncertainty; NaN unless `auto` ran too


def windows(pairs: Pairs, months: int, max_count: int | None = None) -> Iterator[tuple[int, Pairs]]:
    """Yield each window's first month and pairs.

    A window starts in every month, and must be two-thirds covered. With `max_count`, they are
    thinned by a stride that still starts them in every season.
    """
    record, month = MonthlyCoverage.of(pairs.reference), pairs.reference.month
    if months >= len(record.months):
        return
    covered = np.convolve(record.coverage, np.ones(months) / months, "valid")
    starts = record.months[: len(covered)][covered >= 2 / 3 * np.median(record.coverage)]
    stride = math.ceil(len(starts) / max_count) if max_count else 1
    while stride > 1 and math.gcd(stride, 12) > 1:
        stride += 1
    for start in starts[:: max(stride, 1)].tolist():
        inside = (month >= start) & (month < start + months)
        if inside.sum() >= min_concurrent(pairs.reference.references.step):
            window = pairs.take(inside)
            if min(np.ptp(window.speed), np.ptp(window.reference.speed)) > 0:
                yield start, window


def _error(predicted: float | None, true: float | None) -> float:
    return 100 * (predicted / true - 1) if predicted is not None and true else math.nan


def _errors(
    estimate: Estimate, truth: WindClimate, curve: PowerCurve
) -> tuple[float, float, float, float]:
    climate, rose = estimate.climate, math.nan
    if climate.rose and truth.rose:
        rose = 50 * float(np.abs(climate.rose.frequency - truth.rose.frequency).sum())
    shapes = (each.weibull.k if each.weibull else None for each in (climate, truth))
    return (
        _error(climate.mean_speed, truth.mean_speed),
        _error(estimate.mean_power_kw(curve), Estimate.of(truth).mean_power_kw(curve)),
        _error(*shapes),
        rose,
    )


def self_predict(
    pairs: Pairs,
    methods: Sequence[str],
    months: int,
    settings: MethodSettings,
    max_windows: int | None,
) -> Iterator[Trial]:
    """Score every method, and no correction at all, on the windows of one length."""
    full_record = pairs.reference
    truth = climate_of_series(pairs.speed, pairs.direction, full_record.weights)
    curve = settings.power_curve or generic_turbine(truth.mean_speed)
    settings = replace(settings, power_curve=curve)
    targets = [replace(full_record, lead=lead) for lead in range(len(full_record.references.names))]
    for start, window in windows(pairs, months, max_windows):
        target = targets[window.reference.lead]
        baseline = Baseline(window, target, settings)
        even = np.full(len(window), 1 / len(window))
        measured = Estimate.of(climate_of_series(window.speed, window.direction, even))
        yield Trial(UNCORRECTED, months, start, *_errors(measured, truth, curve), math.nan)
        for name in methods:
            try:
                estimate = baseline.fit_and_predict(name, settings)[1]
            except NotApplicableError:
                continue
            sigma = math.nan
            if BASELINE in methods:
                sigma = baseline.correction_percent(baseline.difference_percent(estimate))
            yield Trial(name, months, start, *_errors(estimate, truth, curve), sigma)
