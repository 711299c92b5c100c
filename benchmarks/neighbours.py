"""A short campaign through a nearby mast"""

import argparse

import numpy as np
import pandas as pd

from benchmarks.sites import BenchmarkSite, for_each, sites_in
from benchmarks.tables import over_sites, show
from longwind import correct, read_measurements

PERIOD = "2012-2023"


def _trials(site: BenchmarkSite) -> pd.DataFrame:
    """Correct eight three-month campaigns, with and without a nearby mast.

    The best-correlated neighbour acts as a two-year mast, and the others are the references.
    """
    truth = read_measurements(site.file)
    others = {path.name: read_measurements(path) for path in site.references}
    nearest = max(others, key=lambda name: truth["speed"].corr(others[name]["speed"]))
    mast, rows = others.pop(nearest), []
    for first in pd.date_range("2013-12", periods=8, freq="15MS", tz="UTC"):
        end = first + pd.DateOffset(months=3)
        campaign = truth[(truth.index >= first) & (truth.index < end)]
        nearby = mast[(mast.index >= end - pd.DateOffset(years=2)) & (mast.index < end)]
        if min(len(campaign), len(nearby[first:])) < 60:
            continue
        for how, more in (("alone", {}), ("through the mast", {"via": nearby})):
            result = correct(campaign, others, period=PERIOD, screen=False, **more)
            error = 100 * abs(result.mean_speed / truth["speed"].mean() - 1)
            held = error <= result.uncertainty.correction_percent
            rows.append({"site": site.name, "how": how, "error": error, "held": 100 * held})
    return pd.DataFrame(rows)


def run(arguments: argparse.Namespace) -> None:
    stations = [site for site in sites_in(arguments.sites) if site.name.startswith("ie-")]
    trials = pd.concat(for_each(_trials, stations))
    means = trials.groupby(["how", "site"])[["error", "held"]].mean()
    gains = int(np.sum(means.loc["through the mast", "error"] < means.loc["alone", "error"]))
    show(
        f"{len(trials) // 2} campaigns at {len(stations)} Irish stations, of which {gains} gain",
        ["Corrected", "Error, %", "In ±σ, %"],
        (
            [how, over_sites(means.loc[how, "error"]), over_sites(means.loc[how, "held"], 0)]
            for how in ("alone", "through the mast")
        ),
    )
