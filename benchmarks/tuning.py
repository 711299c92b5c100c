"""Tuning: each place scored with constants chosen on the other places"""

import argparse
from dataclasses import asdict, astuple, fields
from itertools import product

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from benchmarks.sites import Site, for_each, sites_in
from benchmarks.tables import over_sites, show
from longwind.correction.self_prediction import UNCORRECTED, self_predict, windows
from longwind.methods.auto import model
from longwind.methods.auto.terms import terms_of
from longwind.methods.protocol import Settings
from longwind.uncertainty.correction_error import FACTORS, Months, Parts, unscaled_parts
from longwind.uncertainty.evidence import gather_evidence
from longwind.wind.arrays import Floats

PARTS = [field.name for field in fields(Parts)]
# These sites are too few to fix the small parts, and the likelihood alone would drop them. A site
# with slow residuals or quarrelling references must still get a wider error bar.
LEAST = Parts(weather=0.6, seasons=0.0, drift=0.0, reach=0.0, references=0.25)
PENALTIES = [
    *(model.Penalties(*each) for each in product((1.0, 2.0, 4.0), (0.0, 10.0, 30.0))),
    *(model.Penalties(season_prior=each) for each in (0.0, 0.5, 0.8, 1.3, 1.6)),
]
LENGTHS = (3, 6, 12, 24)
WINDOWS = 36


def trials_of(site: Site) -> pd.DataFrame:
    """A row a window: `auto`'s error and unscaled parts, its error with each of the penalties, and
    that of least squares.
    """
    pairs, settings = site.pairs(screen=site.is_reanalysis), Settings()
    whole = pairs.reference
    truth = whole.weights @ pairs.speed
    means = terms_of(whole.references).means(whole.rows, whole.weights)

    def mean_of(fit: model.Auto) -> float:
        return float(fit.mean_speed + (means - fit.campaign_means) @ fit.coefficients)

    rows, record = [], Months.of(whole)
    for months in LENGTHS:
        baseline = self_predict(pairs, ["least-squares"], months, settings, WINDOWS)
        squares = {each.first_month: each.speed for each in baseline if each.method != UNCORRECTED}
        for start, window in windows(pairs, months, WINDOWS):
            fit = model.fit(window, settings)
            evidence = gather_evidence(window, fit, whole, mean_of(fit))
            others = (model.fit(window, settings, each) for each in PENALTIES)
            rows.append(
                {"site": site.name, "place": site.place, "reanalysis": site.is_reanalysis}
                | {"months": months, "error": 100 * (mean_of(fit) / truth - 1)}
                | {"least squares": squares[start]}
                | asdict(unscaled_parts(evidence, Months.of(window.reference), record))
                | {index: 100 * (mean_of(each) / truth - 1) for index, each in enumerate(others)}
            )
    return pd.DataFrame(rows)


def fit_factors(trials: pd.DataFrame) -> Floats:
    """By maximum likelihood, with each site and length counting alike."""
    weights = 1 / trials.groupby(["site", "months"])["error"].transform("size").to_numpy()
    parts, squares = trials[PARTS].to_numpy() ** 2, trials["error"].to_numpy() ** 2

    def cost(factors: Floats) -> tuple[float, Floats]:
        variance = parts @ factors + 1e-9
        slope = parts.T @ (weights * (1 - squares / variance) / variance)
        return weights @ (np.log(variance) + squares / variance), slope

    bounds = [(least**2, None) for least in astuple(LEAST)]
    return np.sqrt(minimize(cost, np.ones(len(PARTS)), jac=True, bounds=bounds).x)


def _log_score(errors: pd.Series, sigma: pd.Series) -> pd.Series:
    return -np.log(sigma) - 0.5 * (errors / sigma) ** 2


def _calibration(trials: pd.DataFrame) -> None:
    for site in trials["site"].unique():
        own, others = trials["site"] == site, trials[trials["site"] != site]
        trials.loc[own, "sigma"] = np.sqrt(trials.loc[own, PARTS] ** 2 @ fit_factors(others) ** 2)
        squares = (others["error"] ** 2).groupby([others["months"], others["site"]]).mean()
        trials.loc[own, "constant"] = trials.loc[own, "months"].map(
            squares.groupby("months").mean() ** 0.5
        )
    trials["gain"] = _log_score(trials["error"], trials["sigma"]) - _log_score(
        trials["error"], trials["constant"]
    )
    rows = []
    for months, group in trials.groupby("months"):
        held = [100 * (group["error"].abs() <= z * group["sigma"]) for z in (1, 1.645)]
        by_site = [
            f"{over_sites(each.groupby(group['site']).mean(), 0)} ({each.mean():.0f})"
            for each in held
        ]
        gain = group.groupby("site")["gain"].mean()
        rows.append(
            [
                months,
                *by_site,
                f"{over_sites(gain, 3)} ({group['gain'].mean():.3f})",
                f"{(gain > 0).sum()} of {len(gain)}",
            ]
        )
    show(
        "The correction's uncertainty: mean ± standard deviation over sites (all windows pooled)",
        ["Months", "In ±σ, %", "In ±1.645σ, %", "Log score over one constant", "Sites that gain"],
        rows,
    )
    fitted = [f"{each:.2f}" for each in fit_factors(trials)]
    show(
        "Its factors",
        ["", *PARTS],
        [["fitted on all sites", *fitted], ["shipped", *astuple(FACTORS)]],
    )


def run(arguments: argparse.Namespace) -> None:
    trials, errors = zip(*for_each(trials_of, sites_in(arguments.sites)), strict=True)
    _calibration(pd.concat(trials, ignore_index=True))
    auto, baseline = np.array(errors)[:, :-1], np.array(errors)[:, -1]
    chosen = (auto.sum(axis=0) - auto).argmin(axis=1)
    left_out, best = auto[np.arange(len(auto)), chosen], PENALTIES[auto.sum(axis=0).argmin()]
    show(
        "auto's penalties, 12-month windows",
        ["Error of the site left out, %", "Of least squares", "Best on all sites", "Shipped"],
        [
            [
                over_sites(left_out),
                f"{left_out.mean() / baseline.mean():.3f}",
                astuple(best),
                astuple(model.Penalties()),
            ]
        ],
    )
