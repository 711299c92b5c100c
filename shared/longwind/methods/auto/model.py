"""`auto`: ridge regression on all that the references offer, with the variance restored.

    site = mean(site)·consensus / mean(consensus) + Σ β·(term − its mean in the campaign)

With no evidence, the site is proportional to the references, with the seasons of `season_prior`.
β's departure from that minimises

    Σ weight·residual² + λ·|β|² + κ·n·(the drift added by leaving the consensus's mix)

where the weight falls with the speed, as the scatter grows with it. Blocked cross-validation may
raise or lower λ. The seasons keep the prior's λ, since a held-out block cannot show how a fit does
in a season that the campaign missed. Where records are shorter than a day, small boosted `trees`
fit what is left. Directions are mapped quantile to quantile, as in U&N.
"""

from dataclasses import dataclass

import numpy as np

from longwind.documents.fits import AutoFit
from longwind.methods.auto import terms as groups
from longwind.methods.auto.ridge import fit_ridge
from longwind.methods.auto.season_prior import trust_in_prior
from longwind.methods.auto.terms import Terms, terms_of
from longwind.methods.auto.trees import Trees, fit_trees
from longwind.methods.auto.variance import Scatter, restore_variance
from longwind.methods.protocol import Estimate, Settings, series_estimate
from longwind.methods.quantiles import DirectionMap
from longwind.methods.sectorwise import direction_notes
from longwind.wind.arrays import Floats, Ints
from longwind.wind.concurrent import Pairs, Stretch
from longwind.wind.steps import DAY

# A short campaign sees little of the rose. With this many days, its map counts as much as its veer.
_ROSE_DAYS = 45
_FACTORS = (1.0, 0.1, 0.3, 4.0, 16.0, 100.0)


@dataclass(frozen=True)
class Penalties:
    """`benchmarks/tuning.py` chooses these, leaving one site out at a time."""

    ridge_days: float = 2.0  # λ, as the days of data that the prior is worth
    drift: float = 10.0  # κ
    season_prior: float = 1.05  # the site's gain for each unit of the reference's daily cycle


@dataclass(frozen=True)
class Auto:
    terms: Terms
    groups: list[str]
    coefficients: Floats
    campaign_means: Floats  # of the terms
    mean_speed: float  # of the campaign
    ridge_days: float
    reference_weights: dict[str, float]
    trees: Trees
    tree_offset: float  # their mean in the campaign
    scatter: Scatter
    held_out_residuals: Floats  # of the ridge
    held_out_r_squared: float
    directions: DirectionMap
    settings: Settings
    notes: tuple[str, ...]

    def parameters(self) -> AutoFit:
        unused = {groups.CONTRAST} if len(self.reference_weights) == 1 else set()
        every = [*self.groups, groups.TREES] if self.trees.leaves else self.groups
        return AutoFit(
            uses=[group for group in dict.fromkeys(every) if group not in unused],
            terms=len(self.groups),
            reference_weights=self.reference_weights,
            ridge_days=self.ridge_days,
            held_out_r_squared=self.held_out_r_squared,
        )

    def tree_speed(self, rows: Ints) -> Floats:
        """What the trees add at each row."""
        if not self.trees.leaves:
            return np.zeros(len(rows))
        pieces = np.array_split(rows, 1 + len(rows) // groups.PIECE)
        added = np.concatenate([self.trees.at(self.terms.features(each)) for each in pieces])
        return added - self.tree_offset

    def expected_speed(self, target: Stretch) -> Floats:
        """The mean speed given the references, before the variance is restored."""
        offset = self.mean_speed - self.campaign_means @ self.coefficients
        linear = self.terms.weighted_sum(target.rows, self.coefficients) + offset
        return np.maximum(linear + self.tree_speed(target.rows), 0.0)

    def contributions(self, target: Stretch) -> dict[str, float]:
        """How far each group of terms moves the mean from the campaign's, in m/s."""
        moves = self.terms.means(target.rows, target.weights) - self.campaign_means
        moves *= self.coefficients
        named = np.array(self.groups)
        moved = {group: float(moves[named == group].sum()) for group in self.parameters().uses}
        if groups.TREES in moved:
            moved[groups.TREES] = float(target.weights @ self.tree_speed(target.rows))
        return moved

    def predict(self, target: Stretch) -> Estimate:
        return self.estimate(self.expected_speed(target), target)

    def estimate(self, expected: Floats, target: Stretch) -> Estimate:
        """The series that has these expected speeds, and the site's variance and directions."""
        direction = self.directions.at(self.terms.direction[target.rows])
        speed = restore_variance(expected, target, direction, self.scatter, self.settings.random())
        return series_estimate(speed, direction, target, float(target.weights @ expected))


def _to_reference_weights(terms: Terms, size: int) -> Floats:
    """The matrix that takes coefficients to the weight on each reference's relative speed."""
    count = len(terms.mix)
    matrix = np.zeros((count, size))
    matrix[:, 0] = groups.SPEED_PRIOR * terms.mix
    matrix[:, 1 : count + 1] = groups.CONTRAST_PRIOR * (np.eye(count) - terms.mix[:, None])
    return matrix / terms.spread


def fit(pairs: Pairs, settings: Settings, penalties: Penalties | None = None) -> Auto:
    penalties = penalties or Penalties()
    references, rows = pairs.reference.references, pairs.reference.rows
    terms = terms_of(references)
    names, design = terms.design(rows)
    to_weights = _to_reference_weights(terms, len(names))

    base = np.zeros((len(names), len(names)))
    if terms.drift is not None:
        departure = to_weights - np.outer(terms.mix, to_weights.sum(axis=0))
        base = penalties.drift * len(pairs) * (departure.T * terms.drift) @ departure
    ridge = np.full(len(names), penalties.ridge_days * references.step.count(DAY))
    if references.step.monthly:  # a few months hardly fix a slope, so the prior holds it too
        ridge[0] *= 25
    is_season = np.isin(names, (groups.SEASON, groups.SEASON_PRIOR))
    candidates = [base + np.diag(ridge * np.where(is_season, 1, factor)) for factor in _FACTORS]

    proportion = pairs.speed.mean() / design[:, 0].mean()
    consensus, is_prior = terms.consensus[rows], np.array(names) == groups.SEASON_PRIOR
    prior = is_prior * penalties.season_prior * trust_in_prior(pairs, consensus)
    prior *= pairs.speed.mean() / consensus.mean()
    prior[0] = proportion
    weights = 1 / (consensus + 0.3)
    solved = fit_ridge(design, pairs.speed - design @ prior, weights / weights.mean(), candidates)
    coefficients = solved.coefficients + prior

    days = np.isfinite(pairs.direction).sum() * references.step.seconds / DAY
    trust = float(days / (days + _ROSE_DAYS))
    means, shares = design.mean(axis=0), to_weights @ coefficients
    fitted = (design - means) @ coefficients + pairs.speed.mean()
    trees, added = Trees([], []), np.zeros(len(pairs))
    if terms.has_hours:
        features = terms.features(rows)
        trees = fit_trees(features, pairs.speed - fitted)
        added = trees.at(features)
    offset = float(added.mean())
    return Auto(
        trees=trees,
        tree_offset=offset,
        held_out_residuals=solved.held_out_residuals,
        terms=terms,
        groups=names,
        coefficients=coefficients,
        campaign_means=means,
        mean_speed=float(pairs.speed.mean()),
        ridge_days=penalties.ridge_days * _FACTORS[solved.chosen],
        reference_weights=dict(zip(references.names, shares / (shares.sum() or 1), strict=True)),
        scatter=Scatter(pairs, fitted + added - offset, solved.held_out_residuals - added + offset),
        held_out_r_squared=float(1 - solved.held_out_residuals.var() / pairs.speed.var()),
        directions=DirectionMap.between(terms.direction[rows], pairs.direction, trust),
        settings=settings,
        notes=direction_notes(terms.direction[rows], pairs.direction),
    )
