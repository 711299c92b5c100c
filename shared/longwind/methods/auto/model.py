"""`auto`: ridge regression on all the references, with the variance restored.

    site / mean(site) = x / mean(x) + Σ β·(term − its mean in the campaign)

x is the consensus, a weighted mean of the normalised references. With no data, the site is
therefore proportional to them. β minimises

    Σ weight·residual² + s²·(records a day)·Σ ((β − β₀) / prior σ)² + κ·n·(the added drift)

s is the daily scatter about a first fit, so the more closely a site follows its references, the
sooner its data outweigh the priors. β₀ is 0 for every term but the solar elevation. The weights
make a calendar month that was measured twice count once. Directions are mapped quantile to
quantile, as in U&N.

The method is longwind's own. docs/methods.md lists its terms, and docs/benchmarks.md its accuracy.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache

import numpy as np

from longwind.documents.fits import AutoFit, SunLocation
from longwind.methods.auto.daily_scatter import pooled_scatter, typical_scatter
from longwind.methods.auto.observed import ObservedRange
from longwind.methods.auto.ridge import fit_ridge
from longwind.methods.auto.terms import CONTRAST, SPEED, SUN, Terms, terms_of
from longwind.methods.auto.variance import Scatter, restore_variance
from longwind.methods.protocol import Estimate, MethodSettings, drawn_estimate
from longwind.methods.quantiles import DirectionMap
from longwind.methods.sectorwise import direction_notes
from longwind.wind.arrays import Floats, group_sum
from longwind.wind.concurrent import Pairs, ReferenceSubset
from longwind.wind.steps import DAY, month_lengths

# A short campaign covers little of the wind rose. At this many days, its quantile map of directions
# and its mean veer have equal weights.
_ROSE_DAYS = 45


@dataclass(frozen=True)
class Auto:
    """A fitted `auto` model."""

    terms: Terms
    observed: ObservedRange
    groups: list[str]  # the group of each term
    coefficients: Floats  # in m/s; the first includes the proportional part
    campaign_means: Floats  # each term's mean in the campaign
    mean_speed: float  # the site's mean speed in the campaign, in m/s
    ridge_days: float
    reference_weights: dict[str, float]
    scatter: Scatter
    directions: DirectionMap
    settings: MethodSettings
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

    def predict(self, target: ReferenceSubset) -> Estimate:
        scale = self.terms.extrapolation_scale(target.rows, self.observed)
        expected = (self.mean_speed - self.campaign_means @ self.coefficients) * scale
        contributions: dict[str, float] = defaultdict(float)
        mean_scale = float(target.weights @ scale)
        contributions[SPEED] = self.mean_speed * (mean_scale - 1)
        terms = self.terms.at(target.rows, self.observed)
        for term, beta, mean in zip(terms, self.coefficients, self.campaign_means, strict=True):
            expected += beta * term.values
            contributions[term.group] += float(
                beta * (target.weights @ term.values - mean * mean_scale)
            )
        expected = np.maximum(expected, 0.0)

        @cache
        def direction() -> Floats:
            return self.directions.at(self.terms.direction[target.rows])

        def speed() -> Floats:
            random = self.settings.random()
            return restore_variance(
                expected, target, direction=direction(), scatter=self.scatter, random=random
            )

        weights = self.reference_weights
        return drawn_estimate(
            expected,
            speed,
            direction,
            target,
            reference_weights=weights,
            contributions=dict(contributions),
        )


def _calendar_month_weights(subset: ReferenceSubset) -> Floats:
    """Return weights with a mean of 1, so that a calendar month measured twice counts once."""
    shares = subset.references.step.lengths(subset.time) / month_lengths(subset.month)
    times_seen = group_sum(subset.month % 12, shares, 12)
    weights = 1 / np.maximum(times_seen, 1.0)[subset.month % 12]
    return weights / weights.mean()


def _contrasts_to_weights(terms: Terms, groups: list[str]) -> Floats:
    """Return the matrix from β to each reference's weight beyond its share of the consensus."""
    matrix = np.zeros((len(terms.consensus_weights), len(groups)))
    if CONTRAST in groups:
        matrix[:, np.array(groups) == CONTRAST] = (
            np.eye(len(terms.consensus_weights)) - terms.consensus_weights[:, None]
        )
    return matrix


def _regress(
    terms: Terms,
    groups: list[str],
    prior_sigmas: Floats,
    design: Floats,
    y: Floats,
    subset: ReferenceSubset,
) -> tuple[Floats, Floats, float]:
    """Return β, the cross-validated residuals, and the daily scatter that set the penalty."""
    step, constants, weights = (
        subset.references.step,
        terms.constants,
        _calendar_month_weights(subset),
    )
    drift = np.zeros((len(groups), len(groups)))
    if terms.drift is not None:
        to_weights = _contrasts_to_weights(terms, groups)
        drift = constants.drift_penalty * len(y) * (to_weights.T * terms.drift) @ to_weights

    def solve(scatter: float, prior: Floats) -> tuple[Floats, Floats]:
        ridge = constants.penalty * scatter**2 * step.count(DAY) / prior_sigmas**2
        beta, residuals = fit_ridge(design, y - design @ prior, weights, np.diag(ridge) + drift)
        return beta + prior, residuals

    span, prior = max(DAY, step.seconds), np.zeros(len(groups))
    first, _ = solve(typical_scatter(span), prior)
    scatter = pooled_scatter(y - design @ first, subset, span)
    # Most sites are windier than a model by day. A close fit leaves less room for that.
    if SUN in groups:
        prior[groups.index(SUN)] = constants.sun_prior * scatter
    return *solve(scatter, prior), scatter


def fit(pairs: Pairs, settings: MethodSettings, terms: Terms | None = None) -> Auto:
    """Fit `auto` to concurrent speeds in m/s, by the equations in this module's heading."""
    subset, references = pairs.reference, pairs.reference.references
    terms = terms or terms_of(references)
    x, direction = terms.consensus[subset.rows], terms.direction[subset.rows]
    observed = ObservedRange.of(terms.degree[subset.rows], x, references.step)
    names, prior_sigmas, columns = zip(*terms.at(subset.rows, observed), strict=True)
    groups, design = list(names), np.array(columns).T

    weights = _calendar_month_weights(subset) / len(pairs)
    means, mean_speed = weights @ design, float(weights @ pairs.speed)
    design -= means
    departure = pairs.speed / mean_speed - x / means[0]
    beta, residuals, scatter = _regress(
        terms,
        groups,
        prior_sigmas=np.array(prior_sigmas),
        design=design,
        y=departure,
        subset=subset,
    )
    beta[0] += 1 / means[0]  # the first term is x itself

    shares = beta[0] * terms.consensus_weights + _contrasts_to_weights(terms, groups) @ beta
    days = np.isfinite(pairs.direction).sum() * references.step.seconds / DAY
    return Auto(
        terms=terms,
        observed=observed,
        groups=groups,
        coefficients=mean_speed * beta,
        campaign_means=means,
        mean_speed=mean_speed,
        ridge_days=(scatter / prior_sigmas[0]) ** 2 * max(1, references.step.seconds / DAY),
        reference_weights=dict(zip(references.names, shares / (shares.sum() or 1), strict=True)),
        scatter=Scatter(pairs, mean_speed * (1 + design @ beta), mean_speed * residuals),
        directions=DirectionMap.between(direction, pairs.direction, days / (days + _ROSE_DAYS)),
        settings=settings,
        notes=direction_notes(direction, pairs.direction),
    )
