"""Tests of whether a short record is a sample of the long one's wind (Shein, section 2.2)."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr

from longwind.documents.climate_studies import TestOutcome
from longwind.wind.arrays import Floats
from longwind.wind.weibull import Weibull

CALM_M_S = 2 * 1852 / 3600  # two knots
SAMPLE = 720
TRIALS = 1000
SIGNIFICANCE_LEVEL = 0.05
# The difference of means that half of Shein's samples detect in hourly wind with k = 2. It is 1.96
# standard errors, at a standard deviation of 52%. Longer means give smaller samples, which would
# miss twice as much.
LARGEST_DIFFERENCE_PERCENT = 1.96 * 52.3 / math.sqrt(SAMPLE)


def justus_weibull(speeds: Floats) -> Weibull:
    """Fit a Weibull distribution to the mean and standard deviation of speeds in m/s.

    The formula is that of Justus et al. (1978, J. Appl. Meteor. 17).
    """
    k = float(max(speeds.std(ddof=1) / speeds.mean(), 0.01) ** -1.086)
    return Weibull(float(speeds.mean()) / math.gamma(1 + 1 / k), k)


def ks_distance(samples: Floats, probability: Floats) -> Floats:
    """Return each sorted row's Kolmogorov-Smirnov distance (Shein, equation 2).

    `probability` is the reference's cumulative probability at each value. Tied speeds count at the
    middle of their run, or a record in whole knots would always fail.
    """
    count = samples.shape[-1]
    distances = []
    for row, reference in zip(samples, probability, strict=True):
        below, upto = (np.searchsorted(row, row, side) for side in ("left", "right"))
        distances.append(np.abs((below + upto) / (2 * count) - reference).max() + 0.5 / count)
    return np.array(distances)


def ks_probability(distance: Floats, count: int) -> Floats:
    """Return the asymptotic p-value of a Kolmogorov-Smirnov distance."""
    from scipy import special

    return special.kolmogorov(math.sqrt(count) * distance)


def _outcome(statistics: Floats, p: Floats) -> TestOutcome:
    return TestOutcome(
        statistic=float(np.median(statistics)),
        p=float(np.median(p)),
        accepted_percent=100 * float(np.mean(p >= SIGNIFICANCE_LEVEL)),
    )


@dataclass(frozen=True)
class SampleTests:
    sample: int
    t_test: TestOutcome
    ks_weibull: TestOutcome  # against the long record's Weibull fit, as in the paper
    ks_record: TestOutcome  # against the long record itself, so that a poor fit does not matter


def compare_samples(short: Floats, long: Floats, random: np.random.Generator) -> SampleTests:
    """Test random samples of the short record's speeds against the long one's (Shein, 2.2).

    The speeds are in m/s, with no calms. For the t-test they are raised to a power that makes them
    nearly normal, since a Weibull distribution with k = 3.6 has no skew.
    """
    count, weibull, ordered = min(SAMPLE, len(short) // 4), justus_weibull(long), np.sort(long)
    samples = np.sort(random.choice(short, (TRIALS, count)), axis=1)
    ranks = np.searchsorted(ordered, samples) + np.searchsorted(ordered, samples, "right")
    distances = (ks_distance(samples, p) for p in (weibull.cdf(samples), ranks / (2 * len(long))))
    normal = samples ** (weibull.k / 3.6)
    error = np.maximum(normal.std(axis=1, ddof=1), 1e-9) / math.sqrt(count)
    t = (normal.mean(axis=1) - np.mean(long ** (weibull.k / 3.6))) / error
    return SampleTests(
        count,
        _outcome(t, 2 * stdtr(count - 1, -abs(t))),
        *(_outcome(each, ks_probability(each, count)) for each in distances),
    )
