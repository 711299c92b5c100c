"""Backtests of the past as a predictor of the future.

They follow Liléo et al. (2013, section 6) and Albers (section 4). Yearly means run along the last
axis, with NaN for a missing year, so that the same functions also work on a map.
"""

import numpy as np

from longwind.documents.climate_studies import Backtest
from longwind.uncertainty.variability import iav_percent
from longwind.wind.arrays import Floats, correlation, ratio

# Liléo tests past periods of up to 30 years, and Albers of up to 100.
USUAL_PAST_YEARS, LONGEST_PAST_YEARS = 30, 100
# A length is tested only if this many windows of it fit in the record.
MIN_WINDOWS = 5
# A best length is reported only if at least this many lengths could be tested.
MIN_LENGTHS = 10
_DRAWS = 20


def window_means(yearly: Floats, length: int) -> Floats:
    """Return the mean of each run of `length` years, or NaN if a fifth or more is missing."""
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
    """Compute the error of each past period's mean as a prediction of the years that follow.

    Parameters
    ----------
    yearly
        The yearly means, in any unit.
    past, future
        The lengths of the two periods, in years.

    Returns
    -------
    For each window, the past mean's difference from the future mean, in percent.

    References
    ----------
    Liléo et al. (2013), section 6.

    Examples
    --------
    >>> prediction_errors(np.array([8.8, 8.8, 8.0, 8.0]), past=2, future=2).round(1)
    array([10.])
    """
    before, after = _pasts_and_futures(yearly, past, future)
    return 100 * (ratio(before, after) - 1)


def random_errors(yearly: Floats, past: int, future: int, seed: int = 0) -> Floats:
    """Compute prediction errors in percent, with past years that are drawn at random.

    The years are drawn from all those before the future period (Liléo et al. 2013, section 6.2).
    """
    after, random = window_means(yearly, future)[..., past:], np.random.default_rng(seed)
    # Each draw is a row of weights that selects `past` distinct years before its future period.
    firsts = np.repeat(past + np.arange(after.shape[-1]), _DRAWS)
    keys = random.random((len(firsts), yearly.shape[-1]))
    keys[np.arange(yearly.shape[-1]) >= firsts[:, None]] = np.inf
    drawn = 1.0 * (keys.argsort(axis=1).argsort(axis=1) < past)
    before = ratio(np.nan_to_num(yearly) @ drawn.T, np.isfinite(yearly) @ drawn.T)
    return 100 * (ratio(before, np.repeat(after, _DRAWS, axis=-1)) - 1)


def finite_mean(values: Floats) -> Floats:
    """Return the mean of the finite values along the last axis."""
    return ratio(np.asarray(np.nansum(values, axis=-1)), np.isfinite(values).sum(axis=-1))


def far_past_errors(yearly: Floats, past: int, future: int) -> Floats:
    """Compute the errors in percent of distant past periods, for the last `future` years.

    A period is distant if it ends at least half its length before those years. In Liléo et al.
    (2013, figure 6-4), periods of 15 years end by 1988 for a future that starts in 1996.
    """
    end = max(yearly.shape[-1] - future - past // 2, 0)
    before, last = window_means(yearly[..., :end], past), window_means(yearly, future)[..., -1:]
    return 100 * (ratio(before, np.broadcast_to(last, before.shape)) - 1)


def spread_of_means(yearly: Floats, length: int) -> float:
    """Return the standard deviation of the `length`-year means, in percent (Albers, figure 5)."""
    means = window_means(yearly, length)
    means = means[np.isfinite(means)]
    # Windows that mostly overlap have nearly the same mean, so a few are not enough.
    return iav_percent(means) if len(means) > max(length, MIN_WINDOWS) else np.nan


def _correlation(yearly: Floats, past: int, future: int) -> float:
    """Return the correlation of the past means with the future means (Albers, figure 4)."""
    before, after = _pasts_and_futures(yearly, past, future)
    known = np.isfinite(before + after)
    return correlation(before[known], after[known])


def testable_lengths(years: int, future: int, longest: int = USUAL_PAST_YEARS) -> range:
    return range(1, min(longest, years - future - MIN_WINDOWS + 1) + 1)


def backtest(yearly: Floats, future: int, seed: int) -> list[Backtest]:
    """Score each length of past period that fits in a record.

    Parameters
    ----------
    yearly
        The yearly means, in any unit.
    future
        The length of the future period, in years.
    seed
        The seed for the randomly drawn years.

    Returns
    -------
    The errors for each length, in percent. The standard error is computed as Liléo does, although
    the windows overlap. `empirical` is Albers's standard uncertainty.

    References
    ----------
    Liléo et al. (2013), section 6; Albers, section 4.
    """
    scores = []
    for past in testable_lengths(len(yearly), future, LONGEST_PAST_YEARS):
        signed = prediction_errors(yearly, past, future)
        errors = np.abs(signed)
        errors = errors[np.isfinite(errors)]
        if len(errors) >= MIN_WINDOWS:
            scores.append(
                Backtest(
                    years=past,
                    windows=len(errors),
                    mean_error=float(errors.mean()),
                    worst_error=float(errors.max()),
                    standard_error=float(errors.std(ddof=1) / np.sqrt(len(errors))),
                    random_mean_error=float(
                        finite_mean(np.abs(random_errors(yearly, past, future, seed)))
                    ),
                    empirical=float(np.sqrt(np.mean(errors**2))),
                    bias=float(finite_mean(signed)),
                    correlation=_correlation(yearly, past, future),
                    near_past_error=abs(signed[-1]),
                    far_past_error=float(
                        finite_mean(np.abs(far_past_errors(yearly, past, future)))
                    ),
                )
            )
    return scores
