"""What the seasons that a campaign missed are likely to hold.

A reanalysis mixes too little when the sun is strong and too much when it is weak, so measured wind
gains on it in the seasons in which its own daily cycle is large. On measured records the gain is
about the change in that cycle's amplitude (docs/benchmarks.md). No calendar comes into it, so it
turns over south of the equator, and fades where the daily cycle is the same all year.
"""

import numpy as np

from longwind.wind.arrays import Floats, group_mean, moving_mean
from longwind.wind.concurrent import Pairs, References
from longwind.wind.steps import DAY, HOUR, YEAR, seconds_of

# The widest swing among the records that the prior was learnt on, as a share of the mean speed.
_WIDEST = 0.11
# The least daily scatter among them. A site that follows its reference more closely has less of
# the reference's fault to lose.
_LEAST_SCATTER = 0.06
# Second differences over first ones, as variances: a model's wind is below the first figure and an
# anemometer's above the second.
_SMOOTH, _ROUGH = 1.7, 2.0


def _roughness(speed: Floats) -> float:
    change = np.diff(speed[-20_000:])
    return float(np.diff(change).var() / max(change.var(), 1e-12))


def _modelled(references: References) -> float:
    """1 where all the references are models. A station has its own seasons right."""
    roughest = max(_roughness(each.speed) for each in references.series)
    return float(np.interp(roughest, [_SMOOTH, _ROUGH], [1, 0]))


def daily_cycle_by_season(references: References, consensus: Floats) -> Floats:
    """At each row, the usual amplitude of the daily cycle at that time of the year, less its mean
    over the year. Zeros where the references cannot show it.
    """
    step, seconds = references.step, seconds_of(references.time)
    if step.seconds > 6 * HOUR or len(seconds) < step.count(0.9 * YEAR):
        return np.zeros(len(seconds))
    width, day = step.count(DAY), (seconds % YEAR) // DAY
    swing = consensus - moving_mean(consensus, width)
    angle = 2 * np.pi * np.arange(366) / 365.2425
    year = np.column_stack([np.ones(366), np.sin(angle), np.cos(angle)])
    hour, parts = (2 * np.pi / DAY * (seconds % DAY)).astype(np.float32), []
    for wave in (np.sin, np.cos):
        means, counts = group_mean(day, 2 * swing * wave(hour), 366)
        parts.append(year @ np.linalg.lstsq(year[counts > 0], means[counts > 0])[0])
    amplitude = np.hypot(*parts)
    return _modelled(references) * np.clip(amplitude - amplitude.mean(), -_WIDEST, _WIDEST)[day]


def trust_in_prior(pairs: Pairs, consensus: Floats) -> float:
    """From 0 to 1: how like the site is to those that the prior was learnt on."""
    seconds = seconds_of(pairs.reference.time)
    apart = pairs.speed / pairs.speed.mean() - consensus / consensus.mean()
    scatter = np.nanstd(group_mean((seconds - seconds[0]) // DAY, apart)[0])
    return float(min(1.0, (scatter / _LEAST_SCATTER) ** 2))
