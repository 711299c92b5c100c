"""The result of `auto`, from which every method's uncertainty is computed.

If `auto` is the best estimate that the data allow, its error is independent of another method's
difference from it, and the two add in quadrature. Nothing here generates a time series.
"""

import math
from dataclasses import astuple, dataclass
from functools import cached_property

import numpy as np

from longwind.documents.climate_studies import Persistence
from longwind.methods import fit_method
from longwind.methods.auto import model
from longwind.methods.protocol import Estimate, Fit, MethodSettings
from longwind.uncertainty.budget import Budget
from longwind.uncertainty.correction_error import ErrorComponents, MonthlyCoverage, error_components
from longwind.uncertainty.evidence import Evidence, gather_evidence
from longwind.uncertainty.persistence import fit_persistence
from longwind.uncertainty.variability import ReferenceYears, site_iav_percent
from longwind.wind.arrays import Floats
from longwind.wind.concurrent import Pairs, ReferenceSubset
from longwind.wind.period import Period
from longwind.wind.seasons import relative_coverage, yearly_means

BASELINE = "auto"
FURTHER_MONTHS = (6, 12)
NO_YEARS = ReferenceYears(np.empty(0), np.empty(0))


@dataclass(frozen=True)
class Baseline:
    """The fit of `auto` and its uncertainty. Each value is computed when it is first needed."""

    pairs: Pairs
    target: ReferenceSubset
    settings: MethodSettings
    years: ReferenceYears = NO_YEARS

    @cached_property
    def fit(self) -> model.Auto:
        return model.fit(self.pairs, self.settings)

    @cached_property
    def estimate(self) -> Estimate:
        return self.fit.predict(self.target)

    def fit_and_predict(self, method: str, settings: MethodSettings) -> tuple[Fit, Estimate]:
        """Fit a method on the same pairs, and predict the same long-term period."""
        if method == BASELINE:
            return self.fit, self.estimate
        fit = fit_method(method, self.pairs, settings)
        return fit, fit.predict(self.target)

    def difference_percent(self, other: Estimate) -> float:
        baseline_speed = self.estimate.mean_speed
        return 100 * abs(other.mean_speed - baseline_speed) / max(baseline_speed, 1e-6)

    def expected_speeds(self, other: Estimate) -> Floats:
        """Return a method's expected speed for each record.

        A method that gives only a climate gets the speeds of `auto`, scaled to its own mean.
        """
        if other.expected is not None:
            return other.expected
        assert self.estimate.expected is not None
        return self.estimate.expected * other.mean_speed / max(self.estimate.mean_speed, 1e-6)

    @cached_property
    def evidence(self) -> Evidence:
        return gather_evidence(self.pairs, self.fit, self.target, self.estimate.mean_speed)

    @cached_property
    def _months(self) -> tuple[MonthlyCoverage, MonthlyCoverage]:
        return MonthlyCoverage.of(self.pairs.reference), MonthlyCoverage.of(self.target)

    def components(self, more_months: int = 0) -> ErrorComponents:
        return error_components(self.evidence, *self._months, more_months)

    def correction_percent(self, extra_percent: float = 0.0, more_months: int = 0) -> float:
        """Return σ of the correction in percent.

        `extra_percent` is added in quadrature, and `more_months` extends the campaign.
        """
        return math.hypot(*astuple(self.components(more_months)), extra_percent)

    def yearly_means(self, speed: Floats, period: Period) -> Floats:
        step = self.target.references.step
        return yearly_means(
            self.target.time,
            values=speed,
            step=step,
            first_month=period.first_month,
            years=period.years,
        )

    @cached_property
    def persistence(self) -> Persistence:
        return fit_persistence(self.years.history)

    def iav_percent(self, predicted: Floats, period: Period, sensitivity: float = 1.0) -> float:
        """Return the site's inter-annual variability, from its speed or power in each record."""
        reference = self.yearly_means(self.fit.terms.consensus[self.target.rows], period)
        yearly, explained = self.yearly_means(predicted, period), self.evidence.residuals.explained
        of_period = site_iav_percent(yearly, reference, explained, sensitivity)
        return self.years.iav_percent(of_period, sensitivity)

    def budget(
        self, iav_percent: float, correction_percent: float, future_years: int, more_months: int = 0
    ) -> Budget:
        years = float(relative_coverage(self._months[1].extended(more_months).coverage).sum()) / 12
        return Budget(
            iav_percent=iav_percent,
            correction_percent=correction_percent,
            reference_years=years,
            persistence=self.persistence.value,
            future_years=future_years,
        )

    def budgets(
        self, period: Period, extra_percent: float, future_years: int
    ) -> tuple[Budget, dict[int, Budget]]:
        """Return the wind speed's budget now, and after each of `FURTHER_MONTHS` of measuring."""
        iav = self.iav_percent(self.expected_speeds(self.estimate), period)

        def after(months: int) -> Budget:
            return self.budget(
                iav, self.correction_percent(extra_percent, months), future_years, months
            )

        return after(0), {months: after(months) for months in FURTHER_MONTHS}
