"""The correction's σ: how often it holds, with its factors fitted on the other places"""

import argparse
from collections.abc import Sequence
from dataclasses import asdict, astuple, fields

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from benchmarks.sites import (
    AGAINST_REANALYSIS,
    HUB_HEIGHT,
    STATIONS,
    BenchmarkSite,
    every_site,
    for_each,
)
from benchmarks.tables import show
from benchmarks.thin_cases import Campaigns, campaigns_in, monsoon, opposite_seasons
from longwind.methods.protocol import MethodSettings
from longwind.uncertainty.baseline import Baseline
from longwind.uncertainty.correction_error import (
    FACTORS,
    ErrorComponents,
    MonthlyCoverage,
    unscaled_components,
)
from longwind.wind.arrays import Floats
from longwind.wind.concurrent import Pairs

PARTS = [field.name for field in fields(ErrorComponents)]
# Most of these sites are on flat land, and few have several references. These lower bounds make a
# hill's unseen directions, or references that disagree, still widen the uncertainty.
MIN_FACTORS = ErrorComponents(
    weather=0.0, seasons=0.0, drift=0.0, reach=0.17, references=0.25, unseen=0.15
)


def _trials(pairs: Pairs, campaigns: Campaigns) -> pd.DataFrame:
    """Return `auto`'s error in percent and the unscaled components of its σ, for each campaign."""
    whole, rows = pairs.reference, []
    truth, record = whole.weights @ pairs.speed, MonthlyCoverage.of(whole)
    for kind, campaign in campaigns:
        baseline = Baseline(campaign, whole, MethodSettings())
        parts = unscaled_components(
            baseline.evidence, MonthlyCoverage.of(campaign.reference), record
        )
        error = 100 * (baseline.estimate.mean_speed / truth - 1)
        rows.append({"kind": kind, "error": error} | asdict(parts))
    return pd.DataFrame(rows)


def trials_of(site: BenchmarkSite) -> pd.DataFrame:
    pairs = site.pairs()
    trials = _trials(pairs, campaigns_in(pairs))
    return trials.assign(site=site.name, place=site.place, group=site.group)


def likeliest_factors(
    parts: Floats, errors: Floats, weights: Floats, minima: Sequence[float]
) -> Floats:
    """Fit maximum-likelihood factors, where σ is the root sum of squares of the scaled parts."""
    parts, squares = parts**2, errors**2

    def cost(logs: Floats) -> tuple[float, Floats]:
        variance = parts @ np.exp(logs) + 1e-9
        slope = np.exp(logs) * (parts.T @ (weights * (1 - squares / variance) / variance))
        return weights @ (np.log(variance) + squares / variance), slope

    bounds = [(2 * np.log(each + 1e-6), None) for each in minima]
    return np.exp(minimize(cost, -np.log(parts.mean(axis=0)), jac=True, bounds=bounds).x / 2)


def fit_factors(trials: pd.DataFrame) -> Floats:
    """Fit the factors, with equal weight for each site and kind of campaign."""
    trials = trials[trials["group"].isin([AGAINST_REANALYSIS, STATIONS])]
    weights = 1 / trials.groupby(["site", "kind"])["error"].transform("size").to_numpy()
    parts, errors = trials[PARTS].to_numpy(), trials["error"].to_numpy()
    return likeliest_factors(parts, errors, weights, astuple(MIN_FACTORS))


def _rows(title: str, trials: pd.DataFrame) -> list[list[object]]:
    error = trials["error"].abs()
    table = trials.assign(
        squares=error**2,
        one=100 * (error <= trials["sigma"]),
        wide=100 * (error <= 1.645 * trials["sigma"]),
    )
    rows: list[list[object]] = []
    for kind, of_kind in table.groupby("kind", sort=False):
        sites = of_kind.groupby("site")[["squares", "sigma", "one", "wide"]].mean()
        sizes = (
            f"{each:.1f}" for each in ((sites["squares"] ** 0.5).mean(), sites["sigma"].mean())
        )
        shares = (sites["one"].mean(), sites["wide"].mean(), sites["wide"].min())
        rows.append([title, kind, len(of_kind), *sizes, *(f"{each:.0f}" for each in shares)])
    return rows


def report(trials: pd.DataFrame) -> None:
    for place in trials["place"].unique():
        is_place = trials["place"] == place
        factors = fit_factors(trials[~is_place])
        trials.loc[is_place, "sigma"] = np.sqrt(trials.loc[is_place, PARTS] ** 2 @ factors**2)
    groups = dict(list(trials.groupby("group", sort=False)))
    groups["hub height"] = trials[trials["site"].isin(HUB_HEIGHT)]
    groups["the demo mast"] = trials[trials["site"] == "demo-mast"]
    header = ["Records", "Campaign", "Trials", "RMS error, %", "σ, %", "In ±σ, %", "In ±1.645σ, %"]
    rows = (row for title, is_place in groups.items() for row in _rows(str(title), is_place))
    show("Means over sites", [*header, "That, at the worst site"], rows)
    fitted = [f"{each:.2f}" for each in fit_factors(trials)]
    show(
        "The factors",
        ["", *PARTS],
        [["fitted on all places", *fitted], ["shipped", *astuple(FACTORS)]],
    )


def run(arguments: argparse.Namespace) -> None:
    trials = for_each(trials_of, every_site(arguments.sites))
    sea = arguments.sites.with_name("providers") / "era5_arabian_sea"
    for name, cases in (("a monsoon", monsoon(sea)), ("opposite seasons", opposite_seasons())):
        trials += [_trials(*each).assign(site=name, place=name, group=name) for each in cases]
    report(pd.concat(trials, ignore_index=True))
