"""The error of the corrected mean speed over the long-term period.

The fit makes the campaign's mean residual zero, so the error is the period's mean residual less the
campaign's. With d each month's weight in the campaign less its weight in the period, and K the
covariance of monthly residuals, its variance is dᵀ·K·d. That one form holds the campaign's length,
its gaps, its overlap with the period and its distance from it. docs/uncertainty.md has each part.
"""

from dataclasses import astuple, dataclass

import numpy as np

from longwind.documents.correction import Residuals
from longwind.wind.arrays import Floats, Ints, group_sum
from longwind.wind.concurrent import Stretch
from longwind.wind.steps import month_lengths

DRIFT_MEMORY_MONTHS = 120


@dataclass(frozen=True)
class Parts:
    """One figure for each cause of error."""

    weather: float
    seasons: float
    drift: float
    reach: float
    references: float


# What each part is multiplied by. `benchmarks/tuning.py` fits them by maximum likelihood to
# self-prediction on measured records against reanalysis. For seasons and drift they are the priors,
# in percent, of a site whose daily residuals scatter by 10%.
FACTORS = Parts(weather=0.6, seasons=2.77, drift=2.84, reach=0.17, references=0.43)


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


def unscaled_parts(evidence: Residuals, campaign: Months, period: Months) -> Parts:
    """Each part's standard deviation in percent, before `FACTORS`."""
    first = min(campaign.months[0], period.months[0])
    size = max(campaign.months[-1], period.months[-1]) + 1 - first
    difference = campaign.weights(first, size) - period.weights(first, size)
    lag, power = np.arange(size, dtype=float), 2 * evidence.hurst

    # Fractional Gaussian noise; a month that is partly measured is noisier than a whole one.
    memory = ((lag + 1) ** power - 2 * lag**power + np.abs(lag - 1) ** power) / 2
    seen = campaign.coverage[campaign.coverage > 0]
    partial = (seen / seen.sum()) ** 2 @ (seen ** (power - 2) - 1)
    weather = evidence.monthly_percent**2 * (_quadratic(difference, memory) + partial)

    angle = 2 * np.pi * np.arange(12) / 12
    yearly_wave = np.cos(angle) + np.cos(2 * angle) / 4
    seasons = _quadratic(campaign.seasons() - period.seasons(), yearly_wave)
    drift = _quadratic(difference, np.exp(-lag / DRIFT_MEMORY_MONTHS))
    # A site that follows its references less closely day by day also does so year by year.
    looseness = max(evidence.daily_percent, 1.0) / 10
    return Parts(
        weather=float(weather**0.5),
        seasons=(seasons * looseness) ** 0.5,
        drift=(drift * looseness) ** 0.5,
        reach=evidence.reach_percent,
        references=evidence.disagreement_percent,
    )


def error_parts(evidence: Residuals, campaign: Months, period: Months) -> Parts:
    """Each part's standard deviation, in percent of the long-term mean speed."""
    unscaled = astuple(unscaled_parts(evidence, campaign, period))
    return Parts(*(float(a * b) for a, b in zip(astuple(FACTORS), unscaled, strict=True)))
