"""Accuracy: self-prediction on windows of measured records"""

import argparse
from dataclasses import asdict

import pandas as pd

from benchmarks.sites import Site, for_each, reanalysis_sites, sites_in
from benchmarks.tables import over_sites, show
from longwind.correction.self_prediction import MEASURES, self_predict
from longwind.methods import METHODS
from longwind.methods.protocol import Settings
from longwind.wind.steps import DAY

BASELINE = "least-squares"


def trials_of(site: Site) -> pd.DataFrame:
    pairs, trials = site.pairs(), []
    for months in (12, 3, 6):
        methods = METHODS if months == 12 else ("auto", BASELINE)
        trials += self_predict(
            pairs, methods, months, Settings(), 36 if site.is_reanalysis else None
        )
    seconds = pairs.reference.references.step.seconds
    return pd.DataFrame(map(asdict, trials)).assign(site=site.name, seconds=seconds)


def _errors(trials: pd.DataFrame) -> pd.DataFrame:
    return (
        trials[list(MEASURES)].abs().groupby([trials["method"], trials["site"]], sort=False).mean()
    )


def _by_length(title: str, trials: pd.DataFrame) -> None:
    rows = []
    for months, group in trials.groupby("months"):
        errors = _errors(group)["speed"]
        auto, baseline = errors["auto"], errors[BASELINE]
        held = [
            over_sites(
                100 * (own["speed"].abs() <= z * own["sigma"]).groupby(own["site"]).mean(), 0
            )
            for own in (group[group["method"] == name] for name in ("auto", BASELINE))
            for z in (1, 1.645)
        ]
        ratio = f"{auto.mean() / baseline.mean():.3f}"
        rows.append(
            [
                months,
                over_sites(auto),
                over_sites(baseline),
                ratio,
                over_sites(auto / baseline),
                *held,
            ]
        )
    header = ["Months", "auto", "Least squares", "Ratio of means", "Ratio by site"]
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
        "The sites with hours: error of the mean speed in %, of auto and of least squares",
        ["Site", "3 months", "6", "12"],
        (
            [
                site,
                *(
                    f"{errors[site, n, 'auto']:.2f}, {errors[site, n, BASELINE]:.2f}"
                    for n in (3, 6, 12)
                ),
            ]
            for site in trials.loc[trials["seconds"] < DAY, "site"].unique()
        ),
    )


def run(arguments: argparse.Namespace) -> None:
    groups = {
        "Measured records against reanalysis": reanalysis_sites(arguments.sites),
        "The other sites": sites_in(arguments.sites),
    }
    every = []
    for title, sites in groups.items():
        if sites:
            every.append(trials := pd.concat(for_each(trials_of, sites), ignore_index=True))
            _by_length(f"{title}, by campaign length", trials)
            _methods(title, trials)
    _by_site(pd.concat(every, ignore_index=True))
