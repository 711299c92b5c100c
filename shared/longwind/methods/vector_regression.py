"""Regression on both wind components, with Gaussian residuals.

    (u, v)_site = a + B·(u, v)_reference + ε,   ε ~ N(0, Σ)

B is 2×2, so it holds both the speed-up and the veer. The length of a mean vector is not the mean of
the lengths, so the speeds are scaled to reproduce the campaign's mean.

This follows Sonderegger (2011, 2.5 and 4.2), except that the thesis converts the components to
speed and direction before it fits. That is the method `regression`.
"""

from dataclasses import dataclass, replace

import numpy as np

from longwind.documents.fits import VectorFit
from longwind.messages import Message
from longwind.methods.protocol import Estimate, MethodSettings, NotApplicableError, series_estimate
from longwind.methods.sectorwise import min_sector_pairs
from longwind.wind.arrays import Floats
from longwind.wind.concurrent import Pairs, ReferenceSubset
from longwind.wind.lines import Line, least_squares_line
from longwind.wind.vectors import direction_of, to_components


def _inputs(subset: ReferenceSubset) -> Floats:
    return np.array([*subset.components, np.ones(len(subset))])


@dataclass(frozen=True)
class VectorRegression:
    coefficients: Floats  # rows for the site's u and v; columns for the reference's u, v and 1
    covariance: Floats
    speed_scale: float
    without_direction: Line
    settings: MethodSettings
    notes: tuple[str, ...]

    def parameters(self) -> VectorFit:
        return VectorFit(
            matrix=self.coefficients[:, :2].tolist(),
            offset=self.coefficients[:, 2].tolist(),
            residual_covariance=self.covariance.tolist(),
            speed_scale=self.speed_scale,
        )

    def expected_speed(self, fitted: Floats) -> Floats:
        """Return the mean length of each fitted vector plus ε, to second order in ε."""
        spread = np.trace(self.covariance) * self.settings.options.residuals
        square = fitted[0] ** 2 + fitted[1] ** 2
        # The mean of the Rice distribution runs from √(π/4·spread) at zero to √(square + spread/2).
        share = 0.5 + (np.pi / 4 - 0.5) * spread / (spread + square + 1e-12)
        return self.speed_scale * np.sqrt(square + share * spread)

    def predict(self, target: ReferenceSubset) -> Estimate:
        wind = self.coefficients @ _inputs(target)
        no_direction, fallback = np.isnan(target.direction), self.without_direction.at(target.speed)
        fitted = np.where(no_direction, fallback, self.expected_speed(wind))
        if self.settings.options.residuals:
            root = np.linalg.cholesky(self.covariance + 1e-12 * np.eye(2))
            wind += root @ self.settings.random().standard_normal(wind.shape)
        speed = np.where(
            no_direction, fallback, self.speed_scale * np.sqrt((wind * wind).sum(axis=0))
        )
        return series_estimate(speed, lambda: direction_of(*wind), target, fitted)


def fit(pairs: Pairs, settings: MethodSettings) -> VectorRegression:
    """Regress the site's u and v on the reference's, in m/s (after Sonderegger 2011, 2.5)."""
    both = np.isfinite(pairs.direction) & np.isfinite(pairs.reference.direction)
    if both.sum() < max(min_sector_pairs(pairs), len(pairs) / 4) or not pairs.speed[both].any():
        raise NotApplicableError(
            Message(
                "vector-regression needs the direction at both the site and the reference. Name "
                "the vane with {direction}, or choose another {method}."
            )
        )
    x = _inputs(pairs.reference)[:, both]
    y = np.array(to_components(pairs.speed[both], pairs.direction[both]))
    coefficients = np.linalg.lstsq(x.T, y.T)[0].T.astype(float)
    notes: tuple[str, ...] = ()
    if np.isnan(pairs.reference.references.series[pairs.reference.lead].direction).any():
        notes = ("Reference records with no direction use least squares on the speeds.",)
    line = least_squares_line(pairs.reference.speed, pairs.speed)
    covariance = np.cov(y - coefficients @ x)
    unscaled = VectorRegression(
        coefficients=coefficients,
        covariance=covariance,
        speed_scale=1.0,
        without_direction=line,
        settings=settings,
        notes=notes,
    )
    scale = pairs.speed[both].mean() / unscaled.expected_speed(coefficients @ x).mean()
    return replace(unscaled, speed_scale=float(scale))
