"""The future's uncertainty, and the checks for breaks and trends"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from benchmarks.tables import show
from longwind.diagnostics.trends import trend_of
from longwind.uncertainty.persistence import ALBERS_PERSISTENCE, fit_persistence, past_and_future
from longwind.uncertainty.variability import iav_percent
from tests.planted import MONTHS, findings_in, monthly_sources, red_noise

RUNS = 400


def _yearly_means(folder: Path) -> pd.DataFrame:
    """Return a column of yearly means for each station, with NaN for an incomplete year."""
    tables = [
        pd.read_csv(path, index_col=0, parse_dates=True).rename(columns={"speed": path.stem})
        for path in sorted(folder.glob("*_monthly_speed.csv"))
    ]
    years = pd.concat(tables, axis=1, sort=True).resample("YS")
    return years.mean().where(years.count() == 12)


def _reanalysis_years(data: Path) -> pd.DataFrame:
    """Return a column of yearly means for each place that has a long ERA5 record."""
    months = [
        pd.read_csv(path, index_col=0, parse_dates=True)
        for path in sorted(data.glob("climate/era5_*.csv"))
    ]
    files = sorted(data.glob("providers/era5_arabian_sea/*.nc"))
    if files:
        node = xr.concat([xr.load_dataset(path) for path in files], "valid_time")
        speed = np.hypot(node["u100"], node["v100"])[:, 0, 0].to_series()
        months.append(speed.resample("MS").mean().to_frame("arabian sea"))
    years = pd.concat(months, axis=1, sort=True).resample("YS")
    return years.mean().where(years.count() == 12)


def _forecasts(yearly: pd.DataFrame, past_years: int, future: int) -> Iterator[dict[str, object]]:
    """Predict the future from each year, with a σ that uses only the years before it."""
    for station, column in yearly.items():
        speeds = column.loc[column.first_valid_index() : column.last_valid_index()].to_numpy()
        for now in range(past_years, len(speeds) - future + 1):
            past, future_speeds = speeds[now - past_years : now], speeds[now : now + future]
            if min(np.isfinite(past).mean(), np.isfinite(future_speeds).mean()) <= 0.8:
                continue
            fitted = fit_persistence(speeds[:now])
            error = 100 * (np.nanmean(future_speeds) / np.nanmean(past) - 1)
            for rule, persistence in (
                ("1/√n", 0),
                ("halfway", ALBERS_PERSISTENCE / 2),
                ("stated", fitted.value),
            ):
                sigma = past_and_future(iav_percent(past), past_years, future, persistence)
                yield {"station": station, "rule": rule, "error": error, "sigma": sigma} | {
                    "futures": (len(speeds) - past_years) // future
                }


def _coverage(folder: Path) -> Iterator[list[object]]:
    reanalysis, stations = _reanalysis_years(folder.parent), _yearly_means(folder)
    for kind, yearly, past, future in (
        ("ERA5", reanalysis, 10, 10),
        ("ERA5", reanalysis, 20, 10),
        ("ERA5", reanalysis, 20, 20),
        ("stations", stations, 20, 20),
    ):
        every = pd.DataFrame(_forecasts(yearly, past, future))
        rules = dict(list(every.groupby("rule")))
        stated = rules["stated"]

        def coverage(rows: pd.DataFrame, z: float) -> str:
            inside = rows["error"].abs() <= z * rows["sigma"]
            return f"{100 * inside.groupby(rows['station']).mean().mean():.0f}"

        yield [
            f"{kind}, {stated['station'].nunique()} places",
            f"{past}, {future}",
            len(stated),
            stated.groupby("station")["futures"].first().sum(),
            f"{np.sqrt((stated['error'] ** 2).mean()):.1f}",
            f"{stated['sigma'].median():.1f}",
            coverage(stated, 1),
            coverage(stated, 1.645),
            coverage(rules["1/√n"], 1),
            coverage(rules["halfway"], 1),
        ]


def _dated(noise: float, seed: int) -> bool:
    (first, second), month = monthly_sources(2, seed, noise), MONTHS[36 + seed % 168]
    found = findings_in(first * np.where(month <= MONTHS, 1.03, 1), second)
    steps = [each.month for finding in found for each in finding.breaks if each.kind == "step"]
    return any(abs(each - month) <= 6 for each in steps)


def _false_alarms(autocorrelation: float) -> list[str]:
    breaks = [
        np.mean(
            [
                bool(findings_in(*monthly_sources(n, seed, 0.03, autocorrelation)))
                for seed in range(RUNS)
            ]
        )
        for n in (1, 2, 3)
    ]
    trends = [
        np.mean(trend_of(np.arange(float(years)), 7 + 0.3 * noise.reshape(-1, years)).p < 0.05)
        for years in (15, 20, 30, 60)
        for noise in [red_noise(10_000 * years, autocorrelation, 1)]
    ]
    return [f"{100 * share:.1f}" for share in (*breaks, *trends)]


def run(arguments: argparse.Namespace) -> None:
    folder = arguments.sites.with_name("climate")
    if folder.is_dir():
        show(
            "How often, in %, the future's mean lay within σ of the past's",
            [
                *("Records", "Years past, future", "Windows", "Futures that do not overlap"),
                *("RMS error, %", "σ, %", "In ±σ", "In ±1.645σ", "1/√n in ±σ", "c = 1/8 in ±σ"),
            ],
            _coverage(folder),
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
        (
            [autocorrelation, *_false_alarms(autocorrelation)]
            for autocorrelation in (0, 0.3, 0.5, 0.7)
        ),
    )
