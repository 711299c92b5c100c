"""The future's uncertainty, and the checks for breaks and trends"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.tables import over_sites, show
from longwind.diagnostics.trends import trend_of
from longwind.uncertainty.persistence import ALBERS, fit_persistence, past_and_future
from longwind.uncertainty.variability import iav_percent
from tests.planted import MONTHS, findings_in, monthly_sources, red_noise

PAST_YEARS = 20
RUNS = 400


def _yearly_means(folder: Path) -> pd.DataFrame:
    """A column a station; NaN for a year that lacks a month."""
    tables = [
        pd.read_csv(path, index_col=0, parse_dates=True).rename(columns={"speed": path.stem})
        for path in sorted(folder.glob("*_monthly_speed.csv"))
    ]
    years = pd.concat(tables, axis=1, sort=True).resample("YS")
    return years.mean().where(years.count() == 12)


def _forecasts(yearly: pd.DataFrame, future: int) -> Iterator[dict[str, object]]:
    """From each year on, with σ from only the years before it."""
    for station, column in yearly.items():
        speeds = column.loc[column.first_valid_index() :].to_numpy()
        for now in range(PAST_YEARS, len(speeds) - future + 1):
            past, then = speeds[now - PAST_YEARS : now], speeds[now : now + future]
            if min(np.isfinite(past).mean(), np.isfinite(then).mean()) <= 0.8:
                continue
            own = fit_persistence(speeds[:now])
            error = 100 * (np.nanmean(then) / np.nanmean(past) - 1)
            for rule, persistence in (("1/√n", 0), ("Albers", ALBERS), ("stated", own.value)):
                sigma = past_and_future(iav_percent(past), PAST_YEARS, future, persistence)
                yield {"station": station, "rule": rule, "error": error, "sigma": sigma} | {
                    "backtested": own.own is not None
                }


def _coverage(yearly: pd.DataFrame) -> Iterator[list[object]]:
    for future in (10, 20):
        every = pd.DataFrame(_forecasts(yearly, future))
        for which, table in (("all", every), ("40 years or more", every[every["backtested"]])):
            for rule, rows in table.groupby("rule", sort=False):
                held = [
                    100 * (rows["error"].abs() <= z * rows["sigma"]).groupby(rows["station"]).mean()
                    for z in (1, 1.645)
                ]
                counts = f"{len(rows)} at {rows['station'].nunique()}"
                sigma, shares = f"{rows['sigma'].median():.1f}", (over_sites(h, 0) for h in held)
                yield [future, which, counts, f"{rows['error'].mean():+.1f}", rule, sigma, *shares]


def _dated(noise: float, seed: int) -> bool:
    (first, second), month = monthly_sources(2, seed, noise), MONTHS[36 + seed % 168]
    found = findings_in(first * np.where(month <= MONTHS, 1.03, 1), second)
    steps = [each.month for finding in found for each in finding.breaks if each.kind == "step"]
    return any(abs(each - month) <= 6 for each in steps)


def _false_alarms(memory: float) -> list[str]:
    breaks = [
        np.mean(
            [bool(findings_in(*monthly_sources(n, seed, 0.03, memory))) for seed in range(RUNS)]
        )
        for n in (1, 2, 3)
    ]
    trends = [
        np.mean(trend_of(np.arange(float(years)), 7 + 0.3 * noise.reshape(-1, years)).p < 0.05)
        for years in (15, 20, 30, 60)
        for noise in [red_noise(10_000 * years, memory, 1)]
    ]
    return [f"{100 * share:.1f}" for share in (*breaks, *trends)]


def run(arguments: argparse.Namespace) -> None:
    if (folder := arguments.sites.with_name("climate")).is_dir():
        show(
            f"How often, in %, the future's mean lay within σ of the last {PAST_YEARS} years'",
            [
                "Future",
                "Record before",
                "Windows",
                "Change, %",
                "Rule",
                "σ, %",
                "In σ",
                "In 1.645σ",
            ],
            _coverage(_yearly_means(folder)),
        )
    else:
        print(f"\nSkipped the real records: there are none in {folder}.")
    noises = (0.005, 0.01, 0.015, 0.02)
    show(
        f"A 3% step in one of two 20-year sources, dated within 6 months, in % of {RUNS} runs",
        ["Each source's own monthly noise, %", *(f"{100 * each:g}" for each in noises)],
        [["Found", *(f"{100 * np.mean([_dated(n, s) for s in range(RUNS)]):.0f}" for n in noises)]],
    )
    show(
        "False alarms on homogeneous series, in %",
        ["Lag-one correlation", "Break, 1 source", "2", "3", "Trend, 15 years", "20", "30", "60"],
        ([memory, *_false_alarms(memory)] for memory in (0, 0.3, 0.5, 0.7)),
    )
