"""How well past periods predict the future (Liléo et al. 2013, section 6; Albers, section 4)."""

import numpy as np

from longwind.documents.climate_studies import PastLength, ReferencePeriod
from longwind.studies.inputs import StudyInputs
from longwind.uncertainty.backtest import (
    MIN_LENGTHS,
    MIN_WINDOWS,
    USUAL_PAST_YEARS,
    backtest,
    spread_of_means,
)
from longwind.uncertainty.persistence import ALBERS_PERSISTENCE, fit_persistence, past_and_future
from longwind.uncertainty.variability import iav_percent
from longwind.wind.arrays import Floats


def lengths_of(yearly: Floats, future: int, seed: int, persistence: float) -> list[PastLength]:
    """Return each length's backtest, if it fits in the record, and each model's σ in percent."""
    iav, scores = iav_percent(yearly), {each.years: each for each in backtest(yearly, future, seed)}
    return [
        PastLength(
            years=past,
            backtest=scores.get(past),
            independent_percent=past_and_future(iav, past, future, 0),
            albers_percent=past_and_future(iav, past, future, ALBERS_PERSISTENCE),
            stated_percent=past_and_future(iav, past, future, persistence),
            spread_percent=spread_of_means(yearly, past),
        )
        for past in range(1, max(USUAL_PAST_YEARS, max(scores, default=0)) + 1)
    ]


def run(inputs: StudyInputs) -> ReferencePeriod:
    """Backtest each length of past period, with errors in percent, and choose the best.

    The backtest follows Liléo et al. (2013, section 6), and the models of σ follow Albers (section
    4).
    """
    speed, future = inputs.yearly_speed, inputs.options.future_years
    heading, persistence = inputs.heading(), fit_persistence(speed)
    lengths = lengths_of(speed, future, inputs.options.seed, persistence.value)
    tested = [each.backtest for each in lengths[:USUAL_PAST_YEARS] if each.backtest]
    is_tested = len(tested) >= MIN_LENGTHS
    if is_tested:
        best = min(tested, key=lambda each: each.mean_error).years
        futures = (np.isfinite(speed).sum() - 1) // future
        reason = (
            f"Of the lengths up to {USUAL_PAST_YEARS} years, it has the smallest mean error in "
            f"the backtest. The record holds only {futures} future period(s) that do not overlap, "
            "so this is largely chance."
        )
    else:
        best, needed = heading.years, future + MIN_WINDOWS + MIN_LENGTHS - 1
        reason = (
            f"{best} years are too few to find the best length by a backtest, which needs "
            f"{needed}. So this result comes from a model, in which every further year helps."
        )
    return ReferencePeriod(
        **vars(heading),
        future_years=future,
        iav_percent=iav_percent(speed),
        backtested=is_tested,
        best_years=best,
        best_because=reason,
        persistence=persistence,
        lengths=lengths,
    )
