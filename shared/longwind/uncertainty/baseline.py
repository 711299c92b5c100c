"""`auto`'s answer, which every method's uncertainty is reckoned from.

If `auto` is the best estimate that the data allows, its error is independent of another method's
distance from it, and the two add in squares. Nothing here draws a series.
"""

import math
from dataclasses import astuple, dataclass
from functools import cached_property

import numpy as np

from longwind.documents.climate_studies import Persistence
from longwind.methods import fit_method
from longwind.methods.auto import model
from longwind.methods.protocol import Estimate, Fit, Settings
from longwind.uncertainty.budget import Budget
from longwind.uncertainty.correction_error import Months, Parts, error_parts
from longwind.uncertainty.evidence import Evidence, gather_evidence
from longwind.uncertainty.persistence import fit_persistence
from longwind.uncertainty.variability import Years, site_iav_percent
from longwind.wind.arrays import Floats
from longwind.wind.concurrent import Pairs, Stretch
from longwind.wind.period import Period
from longwind.wind.seasons import against_usual, yearly_means

BASELINE = "auto"
FURTHER_MONTHS = (6, 12)
NO_YEARS = Years(np.empty(0), np.empty(0))


@dataclass(frozen=True)
class Baseline:
    """Each part is computed when it is first asked for."""

    pairs: Pairs
    target: Stretch
    settings: Settings
    years: Years = NO_YEARS

    @cached_property
    def fit(self) -> model.Auto:
        return model.fit(self.pairs, self.settings)

    @cached_property
    def estimate(self) -> Estimate:
        return self.fit.predict(self.target)

    def answer_of(self, method: str, settings: Settings) -> tuple[Fit, Estimate]:
        """Any method's fit and estimate, on the same pairs and target."""
        if method == BASELINE:
            return self.fit, self.estimate
        fit = fit_method(method, self.pairs, settings)
        return fit, fit.predict(self.target)

    def distance_percent(self, other: Estimate) -> float:
        own = self.estimate.mean_speed
        return 100 * abs(other.mean_speed - own) / max(own, 1e-6)

    def expected_of(self, other: Estimate) -> Floats:
        """Each record's speed by a method. One that gives only a climate borrows `auto`'s."""
        if other.expected is not None:
            return other.expected
        assert self.estimate.expected is not None
        return self.estimate.expected * other.mean_speed / max(self.estimate.mean_speed, 1e-6)

    @cached_property
    def evidence(self) -> Evidence:
        return gather_evidence(self.pairs, self.fit, self.target, self.estimate.mean_speed)

    @cached_property
    def _months(self) -> tuple[Months, Months]:
        return Months.of(self.pairs.reference), Months.of(self.target)

    def parts(self, more_months: int = 0) -> Parts:
        return error_parts(self.evidence, *self._months, more_months)

    def correction_percent(self, more_percent: float = 0.0, more_months: int = 0) -> float:
        """σ of the correction, with one more part, and after so many more months of measuring."""
        return math.hypot(*astuple(self.parts(more_months)), more_percent)

    def yearly_means(self, speed: Floats, period: Period) -> Floats:
        step = self.target.references.step
        return yearly_means(self.target.time, speed, step, period.first_month, period.years)

    @cached_property
    def persistence(self) -> Persistence:
        return fit_persistence(self.years.history)

    def iav_percent(self, predicted: Floats, period: Period, sensitivity: float = 1.0) -> float:
        """The site's variability, from its speed or its power in each record."""
        reference = self.yearly_means(self.fit.terms.consensus[self.target.rows], period)
        yearly, explained = self.yearly_means(predicted, period), self.evidence.residuals.explained
        of_period = site_iav_percent(yearly, reference, explained, sensitivity)
        return self.years.iav_percent(of_period, sensitivity)

    def budget(
        self, iav_percent: float, correction_percent: float, future_years: int, more_months: int = 0
    ) -> Budget:
        years = float(against_usual(self._months[1].extended(more_months).coverage).sum()) / 12
        return Budget(iav_percent, correction_percent, years, self.persistence.value, future_years)

    def budgets(
        self, period: Period, more_percent: float, future_years: int
    ) -> tuple[Budget, dict[int, Budget]]:
        """The speed's now, and after `FURTHER_MONTHS` of measuring, as the reference grows too."""
        iav = self.iav_percent(self.expected_of(self.estimate), period)

        def after(months: int) -> Budget:
            return self.budget(
                iav, self.correction_percent(more_percent, months), future_years, months
            )

        return after(0), {months: after(months) for months in FURTHER_MONTHS}
