"""Tuning: `auto` without each of its parts, and each place with the others' best choice"""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import product

import pandas as pd

from benchmarks.sites import (
    AGAINST_REANALYSIS,
    HUB_HEIGHT,
    LENGTHS,
    STATIONS,
    WINDOWS,
    BenchmarkSite,
    every_site,
    for_each,
)
from benchmarks.tables import show
from longwind.correction.self_prediction import windows
from longwind.methods import fit_method
from longwind.methods.auto import model, terms
from longwind.methods.auto.observed import ObservedRange
from longwind.methods.auto.terms import Constants, Term, Terms
from longwind.methods.protocol import MethodSettings
from longwind.wind.arrays import Ints
from longwind.wind.concurrent import References

SHIPPED, SQUARES = "as shipped", "least squares"
# A variant is rejected if any site's error is this many times that of least squares for 3 or 6
# months, or if any hub-height record is worse than least squares. Of the rest, the lowest mean
# ratio wins.
WORST_ALLOWED = 1.3


@dataclass(frozen=True)
class Variant:
    constants: Constants = field(default_factory=Constants)
    without: str = ""  # a group of terms
    has_position: bool = True
    has_temperature: bool = True


class _Without(Terms):
    def __init__(self, references: References, variant: Variant) -> None:
        if not variant.has_position:
            references = replace(references, position=None)
        if not variant.has_temperature:
            bare = tuple(replace(each, extras={}) for each in references.series)
            references = replace(references, series=bare)
        super().__init__(references, variant.constants)
        self._without = variant.without

    def at(self, rows: Ints, seen: ObservedRange) -> Iterator[Term]:
        return (term for term in super().at(rows, seen) if term.group != self._without)


_GROUPS = (
    *(terms.CURVE, terms.CONTRAST, terms.DIRECTION, terms.OWN_DIRECTIONS, terms.NEIGHBOURS),
    *(terms.UNSTEADINESS, terms.SUN, terms.TIME_OF_DAY, terms.BREEZE, terms.SEASON),
)
PARTS = {
    SHIPPED: Variant(),
    **{f"without {group}": Variant(without=group) for group in _GROUPS},
    "without the sun's prior": Variant(Constants(sun_prior=0)),
    "without the references' drift": Variant(Constants(drift_penalty=0)),
    **{f"the penalty × {each:g}": Variant(Constants(penalty=each)) for each in (0.3, 3)},
}
SUNS = {
    f"sun {lag} h earlier, share {share}, prior {prior}": Variant(Constants(lag, share, prior))
    for lag, share, prior in product((1, 2, 3), (0.5, 0.7, 1), (0, 1))
    if Constants(lag, share, prior) not in [each.constants for each in PARTS.values()]
}
INPUTS = {
    "with no position": Variant(has_position=False),
    "with no position and no temperature": Variant(has_position=False, has_temperature=False),
}


def errors_of(site: BenchmarkSite) -> pd.DataFrame:
    """Return the mean absolute error in percent, by length in rows and by variant in columns."""
    pairs, settings, errors = site.pairs(), MethodSettings(), {}
    whole = pairs.reference
    truth = whole.weights @ pairs.speed
    every = [(months, each) for months in LENGTHS for _, each in windows(pairs, months, WINDOWS)]
    errors[SQUARES] = [
        fit_method("least-squares", window, settings)
        .predict(replace(whole, lead=window.reference.lead))
        .mean_speed
        for _, window in every
    ]
    for name, variant in (PARTS | INPUTS | ({} if site.group == STATIONS else SUNS)).items():
        variant_terms = _Without(whole.references, variant)
        errors[name] = [
            model.fit(w, settings, variant_terms).predict(whole).mean_speed for _, w in every
        ]
    percent = 100 * (pd.DataFrame(errors) / truth - 1).abs()
    by_length = percent.groupby([months for months, _ in every]).mean().rename_axis("months")
    keys = {"group": site.group, "place": site.place, "site": site.name}
    return by_length.assign(**keys).set_index(list(keys), append=True)


def _ratios(errors: pd.DataFrame, group: str) -> pd.DataFrame:
    """Return the group's mean error divided by that of least squares, by length."""
    means = errors.xs(group, level="group").groupby("months").mean()
    return means.div(means[SQUARES], axis=0)


def _by_site(errors: pd.DataFrame) -> pd.DataFrame:
    return errors.div(errors[SQUARES], axis=0)


def _at_hub_height(errors: pd.DataFrame) -> pd.DataFrame:
    return errors[errors.index.isin(HUB_HEIGHT, "site")]


def _worst(errors: pd.DataFrame) -> pd.DataFrame:
    return _by_site(errors).xs(AGAINST_REANALYSIS, level="group").groupby("months").max()


def best_choice(errors: pd.DataFrame) -> str:
    is_safe = _worst(errors).loc[[3, 6]].max() <= WORST_ALLOWED
    is_safe &= _by_site(_at_hub_height(errors)).max() <= 1
    scores = _ratios(errors, AGAINST_REANALYSIS).mean() + ~is_safe
    return str(scores[[*PARTS, *SUNS]].idxmin())


def _figures(values: pd.Series) -> str:
    return ", ".join(f"{each:.3f}" for each in values)


def report(errors: pd.DataFrame) -> None:
    errors = errors.sort_index()
    left_out, choices = "chosen leaving the place out", {}
    errors[left_out] = errors[SHIPPED]
    for place in errors.drop(STATIONS, level="group").index.unique("place"):
        selected = errors.index.isin([place], "place")
        choices[place] = best_choice(errors[~selected])
        errors.loc[selected, left_out] = errors.loc[selected, choices[place]]

    hub = _by_site(_at_hub_height(errors)).groupby("months")
    tables = {
        "Against reanalysis": _ratios(errors, AGAINST_REANALYSIS),
        "Their worst site": _worst(errors),
        "Hub height, mean": hub.mean(),
        "Hub height, worst": hub.max(),
        "Irish stations": _ratios(errors, STATIONS),
    }
    show(
        "The error over least squares', for 3, 6 and 12 months",
        ["auto", *tables],
        (
            [name, *(_figures(each[name].dropna()) for each in tables.values())]
            for name in (left_out, *PARTS, *INPUTS, *SUNS)
        ),
    )
    by_site = _by_site(errors.drop(STATIONS, level="group")).groupby(["place", "site"])
    show(
        "Each site's ratio for 3, 6 and 12 months",
        ["Site", SHIPPED, left_out, "That choice"],
        (
            [site, _figures(selected[SHIPPED]), _figures(selected[left_out]), choices[place]]
            for (place, site), selected in by_site
        ),
    )


def run(arguments: argparse.Namespace) -> None:
    report(pd.concat(for_each(errors_of, every_site(arguments.sites))))
