"""Campaigns with too little data: a few days, half the rose, light winds, or one season."""

from collections.abc import Iterator
from itertools import permutations, product
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from benchmarks.sites import LENGTHS, WINDOWS
from longwind.correction.campaign import prepare
from longwind.correction.selection import min_concurrent
from longwind.correction.self_prediction import windows
from longwind.jobs.loading import load_inputs
from longwind.spec.parsing import job_from
from longwind.wind.concurrent import Pairs
from longwind.wind.steps import DAY, seconds_of
from longwind.wind.vectors import direction_of

DAYS = (1, 3, 10, 35)
_STARTS = 37  # a prime, so that the stride is not a simple fraction of a year
Campaigns = Iterator[tuple[str, Pairs]]


def _thin(pairs: Pairs) -> Campaigns:
    seconds, step = seconds_of(pairs.reference.time), pairs.reference.references.step
    for days in DAYS:
        starts = np.linspace(seconds[0], seconds[-1] - days * DAY, _STARTS, endpoint=False)
        for start in starts // DAY * DAY:
            inside = (seconds >= start) & (seconds < start + days * DAY)
            if inside.sum() >= max(min_concurrent(step), 2 / 3 * step.count(days * DAY)):
                yield f"{days} day{'s' * (days > 1)}", pairs.take(inside)
    light = np.quantile(pairs.reference.speed, 0.6)
    for turn, (_, year) in enumerate(windows(pairs, 12, 12)):
        half = (year.reference.direction - 150 * turn) % 360 < 180
        if half.any():
            yield "half the rose", year.take(half)
        yield "light winds", year.take(year.reference.speed < light)


def campaigns_in(pairs: Pairs) -> Campaigns:
    """Yield the usual windows of months, and the campaigns with too little data."""
    for months in LENGTHS:
        yield from ((f"{months} months", each) for _, each in windows(pairs, months, WINDOWS))
    yield from ((kind, each) for kind, each in _thin(pairs) if np.ptp(each.speed) > 0)


def _paired(site: pd.DataFrame, reference: pd.DataFrame, **position: float) -> Pairs:
    job = job_from({"mast": site, "reference": reference, "screen": False} | position)
    return prepare(load_inputs(job), job.options, needs_period=False).pairs


def monsoon(folder: Path) -> Iterator[tuple[Pairs, Campaigns]]:
    """Pair each ERA5 node's 100 m wind over the Arabian Sea with each other's 10 m, for 9 years."""
    files = sorted(folder.glob("*.nc"))[-3:]
    if not files:
        return
    grid = xr.concat([xr.load_dataset(each) for each in files], "valid_time")

    def wind(node: tuple[int, int], height_m: int) -> pd.DataFrame:
        u, v = (grid[f"{part}{height_m}"].to_numpy()[:, *node].astype(float) for part in "uv")
        columns = {"speed": np.hypot(u, v), "direction": direction_of(u, v)}
        return pd.DataFrame(columns, grid.indexes["valid_time"])

    for site, reference in permutations(product(range(2), repeat=2), 2):
        pairs = _paired(wind(site, 100), wind(reference, 10), lat=8.0, lon=55.5)
        every = list(windows(pairs, 3))
        campaigns = [("February to April", each) for start, each in every if start % 12 == 1]
        yield pairs, iter(campaigns + [("3 months", each) for _, each in every[::7]])


def opposite_seasons(count: int = 24) -> Iterator[tuple[Pairs, Campaigns]]:
    """Yield synthetic sites with north-east winters and south-west summers.

    The speed-up varies with the direction by 15% (RMS), as it does in hills.
    """
    time = pd.date_range("2015", "2019", freq="h", inclusive="left")
    for seed in range(count):
        random = np.random.default_rng(seed)
        u, v, swing, noise = (
            pd.Series(each).ewm(span=36).mean().to_numpy() * 6
            for each in random.standard_normal((4, len(time)))
        )
        speed = 6 * np.hypot(u, v)
        angle = np.radians(np.where(time.month.isin([11, 12, 1, 2, 3, 4]), 45, 225) + 20 * swing)
        phases = random.uniform(0, 2 * np.pi, 2)
        speed_up = 1 + 0.15 * (np.cos(angle + phases[0]) + np.cos(2 * angle + phases[1]))
        reference = pd.DataFrame({"speed": speed, "direction": np.degrees(angle) % 360}, time)
        pairs = _paired(reference.assign(speed=speed * speed_up * np.exp(0.12 * noise)), reference)
        winters = (each for start, each in windows(pairs, 3) if start % 12 == 11)
        yield pairs, (("December to February", each) for each in winters)
