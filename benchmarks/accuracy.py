"""Accuracy: self-prediction on windows of measured records"""

import argparse
from dataclasses import asdict

import pandas as pd

from benchmarks.sites import LENGTHS, WINDOWS, BenchmarkSite, every_site, for_each
from benchmarks.tables import over_sites, show
from longwind.correction.self_prediction import MEASURES, self_predict
from longwind.methods import METHODS
from longwind.methods.protocol import MethodSettings

BASELINE = "least-squares"


def trials_of(site: BenchmarkSite) -> pd.DataFrame:
    pairs, trials = site.pairs(), []
    for months in (12, 3, 6):
        methods = METHODS if months == 12 else ("auto", BASELINE)
        trials += self_predict(pairs, methods, months, MethodSettings(), WINDOWS)
    return pd.DataFrame(map(asdict, trials)).assign(site=site.name, group=site.group)


def _errors(trials: pd.DataFrame) -> pd.DataFrame:
    return (
        trials[list(MEASURES)].abs().groupby([trials["method"], trials["site"]], sort=False).mean()
    )


def _by_length(title: str, trials: pd.DataFrame) -> None:
    rows = []
    for months, group in trials.groupby("months"):
        errors = _errors(group)["speed"]
        auto, baseline = errors["auto"], errors[BASELINE]
        coverage = [
            over_sites(
                100
                * (trials_of_method["speed"].abs() <= z * trials_of_method["sigma"])
                .groupby(trials_of_method["site"])
                .mean(),
                0,
            )
            for trials_of_method in (group[group["method"] == name] for name in ("auto", BASELINE))
            for z in (1, 1.645)
        ]
        ratio = f"{auto.mean() / baseline.mean():.3f}"
        rows.append(
            [
                months,
                over_sites(auto),
                over_sites(baseline),
                ratio,
                f"{(auto / baseline).max():.2f}",
                over_sites(_errors(group).loc["auto", "energy"]),
                *coverage,
            ]
        )
    header = ["Months", "auto", "Least squares", "Ratio of means", "Worst site", "auto's energy"]
    show(title, [*header, "auto in ±σ", "in ±1.645σ", "Least squares in ±σ", "in ±1.645σ"], rows)


def _methods(title: str, trials: pd.DataFrame) -> None:
    errors = _errors(trials[trials["months"] == 12])
    show(
        f"{title}, 12-month windows: mean absolute error in %",
        ["Method", "Mean speed", "Energy", "Weibull k", "Rose"],
        (
            [method, *(over_sites(errors.loc[method, each]) for each in MEASURES)]
            for method in errors.index.unique("method")
        ),
    )


def _by_site(trials: pd.DataFrame) -> None:
    errors = (
        trials["speed"].abs().groupby([trials[key] for key in ("site", "months", "method")]).mean()
    )
    show(
        "Each site: error of the mean speed in %, of auto and of least squares",
        ["Site", "3 months", "6", "12"],
        (
            [
                site,
                *(
                    f"{errors[site, n, 'auto']:.2f}, {errors[site, n, BASELINE]:.2f}"
                    for n in LENGTHS
                ),
            ]
            for site in trials["site"].unique()
        ),
    )


def run(arguments: argparse.Namespace) -> None:
    trials = pd.concat(for_each(trials_of, every_site(arguments.sites)), ignore_index=True)
    for title, group in trials.groupby("group", sort=False):
        _by_length(f"{title}, by campaign length", group)
        _methods(str(title), group)
    _by_site(trials)
