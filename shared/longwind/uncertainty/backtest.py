"""The past as a predictor of the future (Liléo et al. 2013, section 6; Albers, section 4).

Yearly means run along the last axis, with NaN for a missing year, so one call serves a map too.
"""

import numpy as np

from longwind.documents.climate_studies import Backtest
from longwind.uncertainty.variability import iav_percent
from longwind.wind.arrays import Floats, correlation, ratio

# Liléo tries pasts of up to 30 years, and Albers of up to 100.
USUAL_PAST_YEARS, LONGEST_PAST_YEARS = 30, 100
# A length is tested only if the record has room for this many windows of it.
FEWEST_WINDOWS = 5
# A best length means little unless the usual ones were among those tried.
FEWEST_LENGTHS = 10
_DRAWS = 20


def window_means(yearly: Floats, length: int) -> Floats:
    """The mean of each run of so many years; NaN where a fifth of them or more is missing."""
    known = np.isfinite(yearly)
    padding = [(0, 0)] * (yearly.ndim - 1) + [(1, 0)]
    sums, counts = (
        total[..., length:] - total[..., :-length]
        for total in (np.pad(each.cumsum(-1), padding) for each in (np.nan_to_num(yearly), known))
    )
    return ratio(sums, np.where(counts > 0.8 * length, counts, 0))


def _pasts_and_futures(yearly: Floats, past: int, future: int) -> tuple[Floats, Floats]:
    after = window_means(yearly, future)[..., past:]
    return window_means(yearly, past)[..., : after.shape[-1]], after


def prediction_errors(yearly: Floats, past: int, future: int) -> Floats:
    """For each window of `past` years, its mean against that of the `future` years after it, in
    percent.
    """
    before, after = _pasts_and_futures(yearly, past, future)
    return 100 * (ratio(before, after) - 1)


def random_errors(yearly: Floats, past: int, future: int, seed: int = 0) -> Floats:
    """The same, with the past's years drawn from all that came before the future (Liléo 6.2)."""
    after, random = window_means(yearly, future)[..., past:], np.random.default_rng(seed)
    # Each draw is a row of weights: `past` of the years before its future, none of them twice.
    firsts = np.repeat(past + np.arange(after.shape[-1]), _DRAWS)
    keys = random.random((len(firsts), yearly.shape[-1]))
    keys[np.arange(yearly.shape[-1]) >= firsts[:, None]] = np.inf
    drawn = 1.0 * (keys.argsort(axis=1).argsort(axis=1) < past)
    before = ratio(np.nan_to_num(yearly) @ drawn.T, np.isfinite(yearly) @ drawn.T)
    return 100 * (ratio(before, np.repeat(after, _DRAWS, axis=-1)) - 1)


def mean_of(values: Floats) -> Floats:
    """Along the last axis, over the finite values."""
    return ratio(np.asarray(np.nansum(values, axis=-1)), np.isfinite(values).sum(axis=-1))


def far_past_errors(yearly: Floats, past: int, future: int) -> Floats:
    """For each window that ends half its length or more before the record's last `future` years,
    its mean against theirs. Liléo's (figure 6-4) 15 years end by 1988, for a future from 1996.
    """
    end = max(yearly.shape[-1] - future - past // 2, 0)
    before, last = window_means(yearly[..., :end], past), window_means(yearly, future)[..., -1:]
    return 100 * (ratio(before, np.broadcast_to(last, before.shape)) - 1)


def spread_of_means(yearly: Floats, length: int) -> float:
    """The standard deviation of the means of so many years, in percent (Albers, figure 5)."""
    means = window_means(yearly, length)
    means = means[np.isfinite(means)]
    # Windows that mostly overlap have nearly one mean.
    return iav_percent(means) if len(means) > max(length, FEWEST_WINDOWS) else np.nan


def _correlation(yearly: Floats, past: int, future: int) -> float:
    """Of each past's mean with its future's (Albers, figure 4)."""
    before, after = _pasts_and_futures(yearly, past, future)
    known = np.isfinite(before + after)
    return correlation(before[known], after[known])


def testable_lengths(years: int, future: int, longest: int = USUAL_PAST_YEARS) -> range:
    return range(1, min(longest, years - future - FEWEST_WINDOWS + 1) + 1)


def backtest(yearly: Floats, future: int, seed: int) -> list[Backtest]:
    """Every length that one record can test. The standard error is as Liléo draws it, though the
    windows overlap, and `empirical` is Albers's standard uncertainty.
    """
    scores = []
    for past in testable_lengths(len(yearly), future, LONGEST_PAST_YEARS):
        signed = prediction_errors(yearly, past, future)
        errors = np.abs(signed)
        errors = errors[np.isfinite(errors)]
        if len(errors) >= FEWEST_WINDOWS:
            scores.append(
                Backtest(
                    years=past,
                    windows=len(errors),
                    mean_error=float(errors.mean()),
                    worst_error=float(errors.max()),
                    standard_error=float(errors.std(ddof=1) / np.sqrt(len(errors))),
                    random_mean_error=float(
                        mean_of(np.abs(random_errors(yearly, past, future, seed)))
                    ),
                    empirical=float(np.sqrt(np.mean(errors**2))),
                    bias=float(mean_of(signed)),
                    correlation=_correlation(yearly, past, future),
                    near_past_error=abs(signed[-1]),
                    far_past_error=float(mean_of(np.abs(far_past_errors(yearly, past, future)))),
                )
            )
    return scores
