"""Accuracy: self-prediction on every window of every site"""

import argparse
from dataclasses import asdict
from functools import partial

import pandas as pd

from benchmarks.sites import Site, for_each, sites_in, unseen_sites
from benchmarks.tables import over_sites, show
from longwind.correction.self_prediction import MEASURES, self_predict
from longwind.methods import METHODS
from longwind.methods.protocol import Settings

BASELINE = "least-squares"


def trials_of(site: Site, screen: bool = False) -> pd.DataFrame:
    pairs, trials = site.pairs(screen), []
    for months in (12, 3, 6, 24):
        methods = METHODS if months == 12 and not screen else ("auto", BASELINE)
        trials += self_predict(pairs, methods, months, Settings())
    step = pairs.reference.references.step.label
    return pd.DataFrame(map(asdict, trials)).assign(site=site.name, step=step)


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


def run(arguments: argparse.Namespace) -> None:
    trials = pd.concat(for_each(trials_of, sites_in(arguments.sites)), ignore_index=True)
    year = trials[trials["months"] == 12]
    errors, bias = _errors(year), year.groupby(["method", "site"])["energy"].mean()
    show(
        f"12-month windows ({(year['method'] == 'auto').sum()}): mean absolute error in %, as the "
        "mean ± standard deviation over sites",
        ["Method", "Mean speed", "Energy", "Weibull k", "Rose", "Energy bias"],
        (
            [
                method,
                *(over_sites(errors.loc[method, m]) for m in MEASURES),
                over_sites(bias[method]),
            ]
            for method in year["method"].unique()
        ),
    )
    hourly = year.loc[year["step"] == "1 h", "site"].unique()
    show(
        "The hourly sites, 12-month windows: error of the mean speed in %",
        ["Site", "auto", "Least squares"],
        (
            [site, *(f"{errors.loc[(m, site), 'speed']:.3f}" for m in ("auto", BASELINE))]
            for site in hourly
        ),
    )
    _by_length("By campaign length, with the constants as shipped", trials)
    screened = for_each(partial(trials_of, screen=True), sites_in(arguments.sites))
    _by_length("The same after screening the references", pd.concat(screened, ignore_index=True))
    if unseen := unseen_sites(arguments.sites):
        title = f"The same on {len(unseen)} stations that no constant was fitted to"
        _by_length(title, pd.concat(for_each(trials_of, unseen), ignore_index=True))
