"""How well each length of past predicts the future (Liléo et al. 2013, section 6; Albers, 4)."""

import numpy as np

from longwind.documents.climate_studies import PastLength, ReferencePeriod
from longwind.studies.subject import Subject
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
    """For each length: its backtest where the record has room, and what each model expects."""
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


def run(subject: Subject) -> ReferencePeriod:
    speed, future = subject.yearly_speed, subject.options.future_years
    heading, persistence = subject.heading(), fit_persistence(speed)
    lengths = lengths_of(speed, future, subject.options.seed, persistence.value)
    tested = [each.backtest for each in lengths[:USUAL_PAST_YEARS] if each.backtest]
    is_tested = len(tested) >= MIN_LENGTHS
    if is_tested:
        best = min(tested, key=lambda each: each.mean_error).years
        futures = (np.isfinite(speed).sum() - 1) // future
        why = (
            f"Up to {USUAL_PAST_YEARS} years, it has the backtest's least mean error. The record "
            f"holds only {futures} such future(s) that do not overlap, so chance has a large "
            "part in that."
        )
    else:
        best, needed = heading.years, future + MIN_WINDOWS + MIN_LENGTHS - 1
        why = (
            f"{best} years are too few to find the best length by a backtest, which needs "
            f"{needed}. So this is a model's answer: in it, every further year helps."
        )
    return ReferencePeriod(
        **vars(heading),
        future_years=future,
        iav_percent=iav_percent(speed),
        backtested=is_tested,
        best_years=best,
        best_because=why,
        persistence=persistence,
        lengths=lengths,
    )
