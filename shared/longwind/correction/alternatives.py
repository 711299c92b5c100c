"""The answer for the period's last years, and from each dataset alone."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping

import numpy as np

from longwind.documents.correction import OtherPeriod
from longwind.methods.protocol import NotApplicableError
from longwind.options import VIA
from longwind.wind.arrays import Floats
from longwind.wind.concurrent import Pairs, References, Stretch
from longwind.wind.period import Period
from longwind.wind.seasons import seasonal_weights

LAST_YEARS = (10, 15, 20, 30)


def last_years(
    speed: Floats, target: Stretch, period: Period, mean: float
) -> Iterator[OtherPeriod]:
    """`speed` is what is expected at each row of the target, and `mean` is the answer."""
    for years in (each for each in LAST_YEARS if each <= period.years):
        last = Period(period.first_month + 12 * (period.years - years), years)
        rows = slice(np.searchsorted(target.time, last.start), None)
        weights = seasonal_weights(target.time[rows], target.references.step)
        share = float(weights @ speed[rows]) / max(float(target.weights @ speed), 1e-6)
        yield OtherPeriod(
            years=years,
            period=str(last),
            mean_speed=mean * share,
            difference_percent=100 * (share - 1),
        )


def datasets_alone(
    pairs: Pairs,
    target: Stretch,
    source_of: Mapping[str, str],
    answer: Callable[[Pairs, Stretch], float],
) -> Iterator[tuple[str, float]]:
    references, members = target.references, defaultdict(list)
    for index, name in enumerate(references.names):
        members[source_of[name]].append(index)
    # A second mast's series is made of all the datasets, so none can stand alone beside it.
    for dataset, own in members.items() if len(members) > 1 and VIA not in members else ():
        alone = References(
            tuple(references.names[index] for index in own),
            tuple(references.series[index] for index in own),
            tuple(references.filled[index] for index in own),
        )
        paired = Pairs(Stretch(alone, pairs.reference.rows), pairs.speed, pairs.direction)
        try:
            speed = answer(paired, Stretch(alone, target.rows))
        except NotApplicableError:
            continue
        yield dataset, speed
