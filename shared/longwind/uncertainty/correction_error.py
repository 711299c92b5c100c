"""The error of the corrected mean speed over the long-term period.

The fit makes the campaign's mean residual zero, so the error is the period's mean residual less the
campaign's. With d each month's weight in the campaign less its weight in the period, and K the
covariance of monthly residuals, its variance is dᵀ·K·d. That one form holds the campaign's length,
its gaps, its overlap with the period and its distance from it. docs/uncertainty.md has each part.
"""

import math
from dataclasses import astuple, dataclass

import numpy as np

from longwind.documents.correction import Residuals
from longwind.uncertainty.evidence import Evidence
from longwind.wind.arrays import Floats, Ints, group_sum
from longwind.wind.concurrent import Stretch
from longwind.wind.steps import month_lengths

DRIFT_MEMORY_MONTHS = 120
# Measured months whose usual wind is this far from the year's add as much doubt as a usual site's
# own yearly cycle does. It is judgement: three months mostly differ by 15%, in a monsoon by 50%.
_UNLIKE = 0.25


@dataclass(frozen=True)
class Parts:
    """One figure for each cause of error."""

    weather: float
    seasons: float
    drift: float
    reach: float
    references: float
    unseen: float


# What each part is multiplied by. `benchmarks/calibration.py` fits them by maximum likelihood to
# self-prediction on measured records. For seasons and drift they are the priors, in percent, of a
# site whose daily residuals scatter by 10%.
FACTORS = Parts(weather=0.93, seasons=2.27, drift=2.4, reach=0.17, references=0.41, unseen=0.15)


@dataclass(frozen=True)
class Months:
    """How much of each month (0 to 1) a record covers."""

    months: Ints
    coverage: Floats

    @classmethod
    def of(cls, stretch: Stretch) -> "Months":
        first = stretch.month[0]
        held = group_sum(stretch.month - first, stretch.references.step.lengths(stretch.time))
        months = first + np.arange(len(held))
        return cls(months, np.minimum(1.0, held / month_lengths(months)))

    def extended(self, months: int) -> "Months":
        """The record, had it gone on for so many more whole months."""
        more = self.months[-1] + 1 + np.arange(months)
        return Months(np.append(self.months, more), np.append(self.coverage, np.ones(months)))

    def weights(self, first: int, size: int) -> Floats:
        return group_sum(self.months - first, self.coverage / self.coverage.sum(), size)

    def seasons(self) -> Floats:
        """Each calendar month's share of those seen. Seeing one twice adds no season."""
        seen = np.minimum(1.0, group_sum(self.months % 12, self.coverage, 12))
        return seen / seen.sum()


def _quadratic(difference: Floats, covariance_by_lag: Floats) -> float:
    products = np.correlate(difference, difference, "full")[len(difference) - 1 :]
    return max(0.0, float(2 * products @ covariance_by_lag - products[0] * covariance_by_lag[0]))


def _weather(residuals: Residuals, campaign: Months, difference: Floats) -> float:
    """Fractional Gaussian noise; a month that is partly measured is noisier than a whole one."""
    lag, power = np.arange(len(difference), dtype=float), 2 * residuals.hurst
    memory = ((lag + 1) ** power - 2 * lag**power + np.abs(lag - 1) ** power) / 2
    seen = campaign.coverage[campaign.coverage > 0]
    partial = (seen / seen.sum()) ** 2 @ (seen ** (power - 2) - 1)
    return residuals.monthly_percent * float(_quadratic(difference, memory) + partial) ** 0.5


def _seasons(evidence: Evidence, campaign: Months, period: Months, looseness: float) -> float:
    """A yearly cycle of the site's own; and how far the measured months' usual wind is from the
    year's, in speed and in its rose. A close fit in one wind says nothing of another.
    """
    difference = campaign.seasons() - period.seasons()
    angle = 2 * np.pi * np.arange(12) / 12
    cycle = _quadratic(difference, np.cos(angle) + np.cos(2 * angle) / 4) ** 0.5
    by_sector = difference @ evidence.winds_by_month
    unlike = math.hypot(by_sector.sum(), np.abs(by_sector).sum() / 2)
    return math.hypot(cycle * looseness, unlike / _UNLIKE)


def unscaled_parts(
    evidence: Evidence, campaign: Months, period: Months, more_months: int = 0
) -> Parts:
    """Each part's standard deviation in percent, before `FACTORS`. With `more_months`, the campaign
    and the period go on for that long, in usual weather.
    """
    measured = campaign.coverage.sum()
    campaign, period = campaign.extended(more_months), period.extended(more_months)
    so_far = float(measured / campaign.coverage.sum())
    first = min(campaign.months[0], period.months[0])
    size = max(campaign.months[-1], period.months[-1]) + 1 - first
    difference = campaign.weights(first, size) - period.weights(first, size)
    drift = _quadratic(difference, np.exp(-np.arange(size) / DRIFT_MEMORY_MONTHS)) ** 0.5

    # A site that follows its references less closely day by day also does so year by year.
    residuals = evidence.residuals
    looseness = (max(residuals.daily_percent, 1.0) / 10) ** 0.5
    return Parts(
        weather=_weather(residuals, campaign, difference),
        seasons=_seasons(evidence, campaign, period, looseness),
        drift=drift * looseness,
        reach=residuals.reach_percent * so_far,
        references=residuals.disagreement_percent,
        unseen=evidence.unseen.wind_percent * so_far,
    )


def error_parts(evidence: Evidence, campaign: Months, period: Months, more_months: int) -> Parts:
    """Each part's standard deviation, in percent of the long-term mean speed."""
    unscaled = astuple(unscaled_parts(evidence, campaign, period, more_months))
    return Parts(*(float(a * b) for a, b in zip(astuple(FACTORS), unscaled, strict=True)))
