"""The energy: against the measured record's, and how often its σ holds"""

import argparse
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.calibration import likeliest_factors
from benchmarks.sites import (
    AGAINST_REANALYSIS,
    HUB_HEIGHT,
    STATIONS,
    BenchmarkSite,
    every_site,
    for_each,
)
from benchmarks.tables import show
from longwind import correct, read_measurements
from longwind.correction.self_prediction import windows
from longwind.inputs.power_curves import read_power_curve
from longwind.methods.protocol import MethodSettings
from longwind.uncertainty.baseline import Baseline
from longwind.uncertainty.energy import SHAPE_FACTORS, EnergyResponse
from longwind.wind.power_curve import PowerCurve, generic_turbine

MEANS_M_S = (6, 8.5, 11)
LENGTHS = (1, 3, 6, 12, 24)
WINDOWS = 24
SEEDS = 5
# The whole years that each 10-minute record holds with the fewest gaps.
CAMPAIGNS = {"demo-mast": ("2016-07", "2017-06"), "la-haute-borne": ("2014-01", "2015-12")}
LONG_RECORDS = ("fr-brest-late", "fr-nancy", "no-slatteroy", "uk-london")
PARTS = ["of the speed's σ", "where spread costs", "always"]


def v90_file(sites: Path) -> Path:
    return sites.with_name("loggers") / "vestas_v90_3mw.wtg"


def _daily(frame: pd.DataFrame) -> pd.DataFrame:
    angle = np.radians(frame["direction"])
    days = frame.assign(sine=np.sin(angle), cosine=np.cos(angle)).resample("D").mean()
    return days[["speed"]].assign(
        direction=np.degrees(np.arctan2(days["sine"], days["cosine"])) % 360
    )


def _against_the_record(file: Path, site: BenchmarkSite) -> list[list[object]]:
    first, last = CAMPAIGNS[site.name]
    record, curve = read_measurements(site.file).loc[first:last], read_power_curve(file)
    months = pd.Series(curve.power_kw(record["speed"]), record.index).resample("MS").mean()
    measured_kw = np.average(months, weights=months.index.days_in_month)
    hourly = {path.name: read_measurements(path) for path in site.references}
    options = {"period": f"{first}/{last}", "power_curve": file, "air_density": 1.225}
    rows: list[list[object]] = []
    for step, references in (
        ("hourly", hourly),
        ("daily", {n: _daily(r) for n, r in hourly.items()}),
    ):
        results = [correct(record, references, seed=seed, **options) for seed in range(SEEDS)]
        finer = correct(record, references, ten_minutes=True, **options)
        powers = [each.energy.mean_power_kw for each in results if each.energy]
        series = (
            curve.power_kw(r.series["speed"]).mean()
            for r in (results[0], finer)
            if r.series is not None
        )
        figures = (powers[0], min(powers), max(powers), *series)
        rows.append([site.name, step, *(f"{100 * (kw / measured_kw - 1):+.2f}" for kw in figures)])
    return rows


def _variability(file: Path, site: BenchmarkSite) -> list[object]:
    """Compare variabilities at the highest mean speed, without the partial first and last years."""
    record, curve = read_measurements(site.file), read_power_curve(file)
    record = record.assign(speed=record["speed"] * MEANS_M_S[-1] / record["speed"].mean())
    years = pd.Series(curve.power_kw(record["speed"])).groupby(record.index.year).mean().iloc[1:-1]
    options = {"power_curve": file, "air_density": 1.225, "keep": "spike"}
    result = correct(
        record.loc["2012"], site.references, period=years.index[[0, -1]].tolist(), **options
    )
    assert result.energy and result.energy.budget
    by_speed = abs(result.energy.sensitivity) * result.uncertainty.iav_percent
    figures = 100 * years.std() / years.mean(), result.energy.budget.iav_percent, by_speed
    return [site.name, *(f"{each:.1f}" for each in figures)]


def _trials(curves: dict[str, PowerCurve], site: BenchmarkSite) -> pd.DataFrame:
    """Return a row for each campaign, turbine and mean speed, by scaling the curve's speeds."""
    pairs, rows = site.pairs(), []
    whole = pairs.reference
    mean = whole.weights @ pairs.speed
    scaled = {
        (name, level): PowerCurve(name, curve.speeds * mean / level, curve.powers_kw)
        for name, curve in curves.items()
        for level in MEANS_M_S
    }
    truths = {key: whole.weights @ curve.power_kw(pairs.speed) for key, curve in scaled.items()}
    for months in LENGTHS:
        for _, window in windows(pairs, months, WINDOWS):
            baseline = Baseline(window, whole, MethodSettings())
            sigma, distribution = (
                baseline.correction_percent(),
                baseline.estimate.climate.distribution,
            )
            assert distribution is not None
            speed_error = 100 * (baseline.estimate.mean_speed / mean - 1)
            for (name, level), curve in scaled.items():
                response = EnergyResponse(distribution, curve)
                error = 100 * (distribution.mean_power_kw(curve) / truths[name, level] - 1)
                rows.append(
                    {"turbine": name, "level": level, "months": months, "error": error}
                    | {"of_shape": error - response.sensitivity * speed_error}
                    | {"by_speed": abs(response.sensitivity) * sigma}
                    | dict(zip(PARTS, response.shape_parts(sigma), strict=True))
                )
    return pd.DataFrame(rows).assign(site=site.name, place=site.place, group=site.group)


def _factors(trials: pd.DataFrame) -> np.ndarray:
    """Fit the factors on the reanalysis sites, with equal weight for each site and length."""
    selected = trials[trials["group"] == AGAINST_REANALYSIS]
    weights = 1 / selected.groupby(["site", "months"])["error"].transform("size").to_numpy()
    return likeliest_factors(
        selected[PARTS].to_numpy(), selected["of_shape"].to_numpy(), weights, [0] * 3
    )


def _coverage(trials: pd.DataFrame) -> None:
    for place in trials["place"].unique():
        subset = trials["place"] == place
        trials.loc[subset, "shape"] = np.sqrt(
            trials.loc[subset, PARTS] ** 2 @ _factors(trials[~subset]) ** 2
        )
    error, by_speed = trials["error"].abs(), trials["by_speed"]
    trials["held"] = 100 * (error <= 1.645 * np.hypot(by_speed, trials["shape"]))
    trials["without"] = 100 * (error <= 1.645 * by_speed)
    groups = {name: trials[trials["group"] == name] for name in (AGAINST_REANALYSIS, STATIONS)}
    groups["hub height"] = trials[trials["site"].isin(HUB_HEIGHT)]
    rows = []
    for title, group in groups.items():
        for (turbine, level), subset in group.groupby(["turbine", "level"], sort=False):
            sites = subset.groupby(["months", "site"])[["held", "without"]].mean()
            by_length = sites["held"].groupby("months").mean().reindex(LENGTHS)
            worst = sites["held"].groupby("site").mean().min()
            shares = (*by_length, worst, sites["without"].mean())
            rows.append([title, turbine, level, *(f"{each:.0f}" for each in shares)])
    header = ["Records", "Turbine", "Mean, m/s", *(f"{months} mo" for months in LENGTHS)]
    title = "The share of campaigns in ±1.645 σ, in %, with the factors fitted on the other places"
    show(title, [*header, "Worst site", "Without the shape's part"], rows)
    fitted = [f"{each:.2f}" for each in _factors(trials)]
    show("The shape's factors", ["", *PARTS], [["fitted", *fitted], ["shipped", *SHAPE_FACTORS]])


def run(arguments: argparse.Namespace) -> None:
    file, sites = v90_file(arguments.sites), every_site(arguments.sites)
    tables = for_each(partial(_against_the_record, file), [s for s in sites if s.name in CAMPAIGNS])
    show(
        "With the period equal to the campaign: against the 10-minute record's energy, in %",
        [
            "Site",
            "References",
            "Energy",
            f"Least of {SEEDS} seeds",
            "Most",
            "Series",
            "--ten-minutes",
        ],
        (row for rows in tables for row in rows),
    )
    show(
        f"The variability of the yearly energies at {MEANS_M_S[-1]} m/s, in %, from the year 2012",
        ["Site", "Measured", "Stated", "The speed's, times the sensitivity"],
        for_each(partial(_variability, file), [s for s in sites if s.name in LONG_RECORDS]),
    )
    curves = {"V90": read_power_curve(file), "low wind": generic_turbine(6.5)}
    _coverage(pd.concat(for_each(partial(_trials, curves), sites), ignore_index=True))
