"""The series, hour by hour: `auto` fitted on a year, against the whole measured record"""

import argparse

import numpy as np

from benchmarks.sites import BenchmarkSite, every_site, for_each
from benchmarks.tables import show
from longwind import correct, read_measurements
from longwind.correction.self_prediction import windows
from longwind.methods.auto import model
from longwind.methods.protocol import MethodSettings
from longwind.wind.arrays import Floats, correlation, group_mean
from longwind.wind.concurrent import ReferenceSubset
from longwind.wind.steps import DAY, HOUR, seconds_of

CALM_M_S = 0.5


def traits(speed: Floats, subset: ReferenceSubset) -> Floats:
    seconds = seconds_of(subset.time)
    ramps = np.diff(speed)[np.diff(seconds) == subset.references.step.seconds]
    by_hour = group_mean(seconds // HOUR % 24, speed)[0]
    cycle = np.nanmax(by_hour) - np.nanmin(by_hour)
    return np.array([ramps.std(), cycle, np.quantile(speed, 0.999), np.mean(speed < CALM_M_S)])


def _row(site: BenchmarkSite) -> list[object]:
    pairs = site.pairs()
    whole, errors = pairs.reference, []
    if whole.references.step.seconds >= DAY:
        return []
    truth = traits(pairs.speed, whole)
    for _, window in windows(pairs, 12, 6):
        speed = model.fit(window, MethodSettings()).predict(whole).speed
        assert speed is not None
        predicted = traits(speed, whole)
        difference = 100 * np.append(predicted[:3] / truth[:3] - 1, predicted[3] - truth[3])
        errors.append([*difference, correlation(speed, pairs.speed)])
    *means, r = np.mean(errors, axis=0)
    return [site.name, *(f"{each:+.1f}" for each in means), f"{r:.2f}"]


def _storms_row(site: BenchmarkSite, year: str) -> list[object]:
    """Compare the storms. La Haute Borne's references have equal ones in both years, unlike it."""
    measured = read_measurements(site.file)
    options = {"period": "2014-2015", "time_shift": 0, **site.position}
    series = correct(measured.loc[year], site.references, **options).series
    assert series is not None
    hourly = measured["speed"].resample("h").mean()
    storms = (each.quantile(0.999) for each in (hourly.loc[year], series["speed"]))
    return [year, *(f"{100 * (each / hourly.quantile(0.999) - 1):+.1f}" for each in storms)]


def run(arguments: argparse.Namespace) -> None:
    sites = every_site(arguments.sites)
    show(
        "Mean error over up to six years of each record",
        ["Site", "Ramps, %", "Daily cycle, %", "99.9th percentile, %", "Calms, points", "R"],
        filter(None, for_each(_row, sites)),
    )
    for site in (each for each in sites if each.name == "la-haute-borne"):
        show(
            "La Haute Borne with its clock not shifted: the 99.9th percentile against both years'",
            ["Campaign", "The campaign's own, %", "The series', %"],
            (_storms_row(site, year) for year in ("2014", "2015")),
        )
