"""Tuning: each place scored with constants chosen on the other places"""

import argparse
from dataclasses import asdict, astuple, fields

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from benchmarks.sites import Site, for_each, reanalysis_sites, sites_in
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
LEAST = Parts(weather=0.6, seasons=0.0, drift=0.0, reach=0.17, references=0.25)
PENALTIES = [
    *(model.Penalties(ridge_days=each) for each in (1.0, 4.0)),
    *(model.Penalties(season_prior=each) for each in (0.0, 0.6, 0.85, 1.05, 1.3)),
]
LENGTHS = (3, 6, 12)
WINDOWS = 36


def trials_of(site: Site) -> pd.DataFrame:
    """A row a window: `auto`'s error and unscaled parts, its error with each of the penalties, and
    that of least squares.
    """
    pairs, settings = site.pairs(), Settings()
    whole = pairs.reference
    truth = whole.weights @ pairs.speed
    means = terms_of(whole.references).means(whole.rows, whole.weights)

    def mean_of(fit: model.Auto) -> float:
        linear = fit.mean_speed + (means - fit.campaign_means) @ fit.coefficients
        return float(linear + whole.weights @ fit.tree_speed(whole.rows))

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


def _with_sigmas(trials: pd.DataFrame) -> pd.DataFrame:
    """The factors are fitted on the other places with a reanalysis, since that is the users' case.
    The constant that they must beat is fitted on the other places of the site's own kind.
    """
    for place in trials["place"].unique():
        own, others = trials["place"] == place, trials[trials["place"] != place]
        factors = fit_factors(others[others["reanalysis"]])
        trials.loc[own, "sigma"] = np.sqrt(trials.loc[own, PARTS] ** 2 @ factors**2)
        like = others[others["reanalysis"] == trials.loc[own, "reanalysis"].iloc[0]]
        squares = (like["error"] ** 2).groupby([like["months"], like["site"]]).mean()
        trials.loc[own, "constant"] = trials.loc[own, "months"].map(
            squares.groupby("months").mean() ** 0.5
        )
    return trials


def _left_out_ratios(trials: pd.DataFrame) -> dict[int, float]:
    """By length, the error over least squares'. Each place has the others' best penalties."""
    columns, keys = (
        list(range(len(PENALTIES))),
        [trials[key] for key in ("place", "site", "months")],
    )
    errors = trials[[*columns, "least squares"]].abs().groupby(keys).mean()
    own = pd.concat(
        errors.loc[[place], errors.drop(place)[columns].mean().idxmin()]
        for place in trials["place"].unique()
    )
    return (
        own.groupby("months").mean() / errors["least squares"].groupby("months").mean()
    ).to_dict()


def _table(title: str, trials: pd.DataFrame) -> None:
    ratios = _left_out_ratios(trials)
    trials["gain"] = _log_score(trials["error"], trials["sigma"]) - _log_score(
        trials["error"], trials["constant"]
    )
    rows = []
    for months, group in trials.groupby("months"):
        held = [100 * (group["error"].abs() <= z * group["sigma"]) for z in (1, 1.645)]
        shares = (over_sites(each.groupby(group["site"]).mean(), 0) for each in held)
        gain = over_sites(group.groupby("site")["gain"].mean())
        rows.append([months, f"{ratios[months]:.2f}", *shares, gain])
    header = ["Months", "auto over least squares", "In ±σ, %", "In ±1.645σ, %", "Log score gain"]
    show(title, header, rows)


def report(trials: pd.DataFrame) -> None:
    trials = _with_sigmas(trials)
    _table("Measured records against reanalysis", trials[trials["reanalysis"]].copy())
    _table("The other sites", trials[~trials["reanalysis"]].copy())
    fitted = [f"{each:.2f}" for each in fit_factors(trials[trials["reanalysis"]])]
    show(
        "The factors of the correction's σ",
        ["", *PARTS],
        [["fitted on all places", *fitted], ["shipped", *astuple(FACTORS)]],
    )


def run(arguments: argparse.Namespace) -> None:
    sites = [*sites_in(arguments.sites), *reanalysis_sites(arguments.sites)]
    report(pd.concat(for_each(trials_of, sites), ignore_index=True))
