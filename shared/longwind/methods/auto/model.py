"""`auto`: ridge regression on all that the references offer, with the variance restored.

    site / mean(site) = x / mean(x) + Σ β·(term − its mean in the campaign)

x is the references' consensus, so with no evidence the site is proportional to them. β minimises

    Σ weight·residual² + s²·(records a day)·Σ ((β − β₀) / size)² + κ·n·(the drift that is added)

s is the daily scatter about a first fit, so the closer a site follows its references, the sooner
its own record overrules the sizes. β₀ is 0 for all but the sun's height. The weights make a
calendar month that was measured twice count once. Directions are mapped quantile to quantile, as in
U&N.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache

import numpy as np

from longwind.documents.fits import AutoFit, SunLocation
from longwind.methods.auto.daily_scatter import pooled_scatter, usual_scatter
from longwind.methods.auto.ridge import fit_ridge
from longwind.methods.auto.seen import Seen
from longwind.methods.auto.terms import CONTRAST, SPEED, SUN, Terms, terms_of
from longwind.methods.auto.variance import Scatter, restore_variance
from longwind.methods.protocol import Estimate, Settings, drawn_estimate
from longwind.methods.quantiles import DirectionMap
from longwind.methods.sectorwise import direction_notes
from longwind.wind.arrays import Floats, group_sum
from longwind.wind.concurrent import Pairs, Stretch
from longwind.wind.steps import DAY, month_lengths

# A short campaign sees little of the rose. With this many days, its map counts as much as its veer.
_ROSE_DAYS = 45


@dataclass(frozen=True)
class Auto:
    terms: Terms
    seen: Seen
    groups: list[str]  # of each term
    coefficients: Floats  # in m/s, with the proportion in the first
    campaign_means: Floats  # of the terms
    mean_speed: float  # of the campaign
    ridge_days: float
    reference_weights: dict[str, float]
    scatter: Scatter
    directions: DirectionMap
    settings: Settings
    notes: tuple[str, ...]

    @property
    def held_out_r_squared(self) -> float:
        return float(1 - self.scatter.residuals.var() / self.scatter.pairs.speed.var())

    def parameters(self) -> AutoFit:
        sun = self.terms.sun_position
        return AutoFit(
            uses=list(dict.fromkeys(self.groups)),
            terms=len(self.groups),
            reference_weights=self.reference_weights,
            ridge_days=self.ridge_days,
            held_out_r_squared=self.held_out_r_squared,
            sun=SunLocation(lat=sun.lat, lon=sun.lon, source=sun.source) if sun else None,
        )

    def predict(self, target: Stretch) -> Estimate:
        unit = self.terms.unit(target.rows, self.seen)
        expected = (self.mean_speed - self.campaign_means @ self.coefficients) * unit
        moved: dict[str, float] = defaultdict(float)
        mean_unit = float(target.weights @ unit)
        moved[SPEED] = self.mean_speed * (mean_unit - 1)
        terms = self.terms.at(target.rows, self.seen)
        for term, beta, mean in zip(terms, self.coefficients, self.campaign_means, strict=True):
            expected += beta * term.values
            moved[term.group] += float(beta * (target.weights @ term.values - mean * mean_unit))
        expected = np.maximum(expected, 0.0)

        @cache
        def direction() -> Floats:
            return self.directions.at(self.terms.direction[target.rows])

        def speed() -> Floats:
            random = self.settings.random()
            return restore_variance(expected, target, direction(), self.scatter, random)

        weights = self.reference_weights
        return drawn_estimate(expected, speed, direction, target, weights, dict(moved))


def _once_a_season(stretch: Stretch) -> Floats:
    """Weights with a mean of 1, by which a calendar month that was measured twice counts once."""
    shares = stretch.references.step.lengths(stretch.time) / month_lengths(stretch.month)
    times_seen = group_sum(stretch.month % 12, shares, 12)
    weights = 1 / np.maximum(times_seen, 1.0)[stretch.month % 12]
    return weights / weights.mean()


def _contrasts_to_weights(terms: Terms, groups: list[str]) -> Floats:
    """The matrix from β to each reference's weight, beyond its share in the consensus."""
    matrix = np.zeros((len(terms.mix), len(groups)))
    if CONTRAST in groups:
        matrix[:, np.array(groups) == CONTRAST] = np.eye(len(terms.mix)) - terms.mix[:, None]
    return matrix


def _regress(
    terms: Terms, groups: list[str], sizes: Floats, design: Floats, y: Floats, stretch: Stretch
) -> tuple[Floats, Floats, float]:
    """β, the held-out residuals, and the scatter that set the penalty."""
    step, constants, weights = stretch.references.step, terms.constants, _once_a_season(stretch)
    drift = np.zeros((len(groups), len(groups)))
    if terms.drift is not None:
        leaning = _contrasts_to_weights(terms, groups)
        drift = constants.drift_penalty * len(y) * (leaning.T * terms.drift) @ leaning

    def solve(scatter: float, prior: Floats) -> tuple[Floats, Floats]:
        ridge = constants.penalty * scatter**2 * step.count(DAY) / sizes**2
        beta, residuals = fit_ridge(design, y - design @ prior, weights, np.diag(ridge) + drift)
        return beta + prior, residuals

    span, prior = max(DAY, step.seconds), np.zeros(len(groups))
    first, _ = solve(usual_scatter(span), prior)
    scatter = pooled_scatter(y - design @ first, stretch, span)
    if SUN in groups:  # most sites gain on a model by day; one that follows it closely cannot
        prior[groups.index(SUN)] = constants.sun_prior * scatter
    return *solve(scatter, prior), scatter


def fit(pairs: Pairs, settings: Settings, terms: Terms | None = None) -> Auto:
    stretch, references = pairs.reference, pairs.reference.references
    terms = terms or terms_of(references)
    x, direction = terms.consensus[stretch.rows], terms.direction[stretch.rows]
    seen = Seen.of(terms.degree[stretch.rows], x, references.step)
    names, sizes, columns = zip(*terms.at(stretch.rows, seen), strict=True)
    groups, design = list(names), np.array(columns).T

    weights = _once_a_season(stretch) / len(pairs)
    means, mean_speed = weights @ design, float(weights @ pairs.speed)
    design -= means
    departure = pairs.speed / mean_speed - x / means[0]
    beta, residuals, scatter = _regress(terms, groups, np.array(sizes), design, departure, stretch)
    beta[0] += 1 / means[0]  # the first term is x itself

    shares = beta[0] * terms.mix + _contrasts_to_weights(terms, groups) @ beta
    days = np.isfinite(pairs.direction).sum() * references.step.seconds / DAY
    return Auto(
        terms=terms,
        seen=seen,
        groups=groups,
        coefficients=mean_speed * beta,
        campaign_means=means,
        mean_speed=mean_speed,
        ridge_days=(scatter / sizes[0]) ** 2 * max(1, references.step.seconds / DAY),
        reference_weights=dict(zip(references.names, shares / (shares.sum() or 1), strict=True)),
        scatter=Scatter(pairs, mean_speed * (1 + design @ beta), mean_speed * residuals),
        directions=DirectionMap.between(direction, pairs.direction, days / (days + _ROSE_DAYS)),
        settings=settings,
        notes=direction_notes(direction, pairs.direction),
    )
