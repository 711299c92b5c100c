"""Regression on both wind components, with Gaussian residuals (after Sonderegger 2011, 2.5, 4.2).

    (u, v)_site = a + B·(u, v)_reference + ε,   ε ~ N(0, Σ)

B is 2×2, so it holds both the speed-up and the veer. The length of a fitted vector is not the mean
of the lengths, so the speeds are scaled to give the campaign's mean back. The thesis itself turns
the components into speed and direction before it fits: that is the method `regression`.
"""

from dataclasses import dataclass, replace

import numpy as np

from longwind.documents.fits import VectorFit
from longwind.messages import Message
from longwind.methods.protocol import Estimate, NotApplicableError, Settings, series_estimate
from longwind.methods.sectorwise import fewest_pairs
from longwind.wind.arrays import Floats
from longwind.wind.concurrent import Pairs, Stretch
from longwind.wind.lines import Line, least_squares_line
from longwind.wind.vectors import direction_of, to_components


def _inputs(stretch: Stretch) -> Floats:
    return np.array([*stretch.components, np.ones(len(stretch))])


@dataclass(frozen=True)
class VectorRegression:
    coefficients: Floats  # rows for the site's u and v; columns for the reference's u, v and 1
    covariance: Floats
    speed_scale: float
    without_direction: Line
    settings: Settings
    notes: tuple[str, ...]

    def parameters(self) -> VectorFit:
        return VectorFit(
            matrix=self.coefficients[:, :2].tolist(),
            offset=self.coefficients[:, 2].tolist(),
            residual_covariance=self.covariance.tolist(),
            speed_scale=self.speed_scale,
        )

    def expected_speed(self, fitted: Floats) -> Floats:
        """The mean length of each fitted vector plus ε, to second order in ε."""
        spread = np.trace(self.covariance) * self.settings.options.residuals
        square = fitted[0] ** 2 + fitted[1] ** 2
        # Rice's mean runs from √(π/4·spread) at zero to √(square + spread/2) far from it.
        share = 0.5 + (np.pi / 4 - 0.5) * spread / (spread + square + 1e-12)
        return self.speed_scale * np.sqrt(square + share * spread)

    def predict(self, target: Stretch) -> Estimate:
        wind = self.coefficients @ _inputs(target)
        blind, fallback = np.isnan(target.direction), self.without_direction.at(target.speed)
        fitted = np.where(blind, fallback, self.expected_speed(wind))
        if self.settings.options.residuals:
            root = np.linalg.cholesky(self.covariance + 1e-12 * np.eye(2))
            wind += root @ self.settings.random().standard_normal(wind.shape)
        speed = np.where(blind, fallback, self.speed_scale * np.sqrt((wind * wind).sum(axis=0)))
        return series_estimate(speed, lambda: direction_of(*wind), target, fitted)


def fit(pairs: Pairs, settings: Settings) -> VectorRegression:
    both = np.isfinite(pairs.direction) & np.isfinite(pairs.reference.direction)
    if both.sum() < max(fewest_pairs(pairs), len(pairs) / 4) or not pairs.speed[both].any():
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
    unscaled = VectorRegression(coefficients, covariance, 1.0, line, settings, notes)
    scale = pairs.speed[both].mean() / unscaled.expected_speed(coefficients @ x).mean()
    return replace(unscaled, speed_scale=float(scale))
