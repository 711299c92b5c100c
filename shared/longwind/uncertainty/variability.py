"""The site's inter-annual variability (Liléo et al. 2013, section 4)."""

from typing import NamedTuple

import numpy as np

from longwind.wind.arrays import Floats

ENOUGH_YEARS = 10
# The middle of the 3–7% of Liléo's Table 5.
TYPICAL_IAV_PERCENT = 5.0


def iav_percent(yearly_means: Floats) -> float:
    """The standard deviation of the finite yearly means, in percent of their mean."""
    years = yearly_means[np.isfinite(yearly_means)]
    if len(years) < 2 or years.mean() <= 0:
        return 0.0
    return float(100 * years.std(ddof=1) / years.mean())


class Years(NamedTuple):
    """A reference's yearly means."""

    history: Floats  # over all of its sound years
    period: Floats  # over the long-term period

    def iav_percent(self, of_period: float, sensitivity: float = 1.0) -> float:
        """A site's variability over the history, from that over the period. A few years cannot show
        how the site follows the reference, so then it is taken to vary as that does.
        """
        history, period = (int(np.isfinite(each).sum()) for each in self)
        if history == period or history < ENOUGH_YEARS:
            return of_period
        if period < ENOUGH_YEARS or not iav_percent(self.period):
            return sensitivity * iav_percent(self.history)
        return of_period * iav_percent(self.history) / iav_percent(self.period)


def site_iav_percent(
    predicted: Floats, reference: Floats, explained: float, sensitivity: float
) -> float:
    """The variability of the site's predicted yearly means, with what the fit does not explain.

    A regression damps the years as it damps the hours, so the unexplained share is taken to vary
    as the reference does. Under ten years, the estimate is pooled with the typical figure, which
    counts for a third of each missing year. Where the predictions are energies, `sensitivity` turns
    those two figures of the speed into energy.
    """
    own = (
        iav_percent(predicted) ** 2 + (1 - explained) * (sensitivity * iav_percent(reference)) ** 2
    )
    years = int(np.isfinite(predicted).sum())
    freedom, prior = max(years - 1, 0), max(ENOUGH_YEARS - years, 0) / 3
    typical = (sensitivity * TYPICAL_IAV_PERCENT) ** 2
    return float(np.sqrt((freedom * own + prior * typical) / (freedom + prior)))
