"""Regression with Gaussian residuals (Liléo et al. 2013, 7.1.1, "Regression MCP"; Sonderegger
2011, 4.2).

    site speed = f(reference) + ε,   ε ~ N(0, s(reference)²)
    site direction = reference direction + g(reference speed)

f and g are polynomials, by default of order 1 and 0, and s is a line. They are fitted in 360
sectors, each 30° wide and 1° from the last, or in fixed sectors. The residuals widen the
distribution and leave the mean alone. With `resample`, ε is drawn from the fit's own residuals.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from longwind.documents.fits import PolynomialFit, SectorPolynomials
from longwind.methods.protocol import Estimate, MethodSettings, series_estimate
from longwind.methods.sectorwise import min_sector_pairs, sector_notes
from longwind.wind.arrays import Floats, Ints, group_sum
from longwind.wind.concurrent import Pairs, ReferenceSubset
from longwind.wind.sectors import ROSE_SECTORS, interpolate_sectors, sector_centres
from longwind.wind.vectors import angle_difference, circular_mean

_REFITS = 200


class Resampling(NamedTuple):
    """The bootstrap of the regression's residuals."""

    standardized_residuals: Floats  # each residual divided by the local σ
    speed_sd: Floats  # σ of each coefficient over the refits


@dataclass(frozen=True)
class Regression:
    """Polynomials by sector, lowest order first, with a last row for all directions."""

    speed: Floats
    scatter: Floats
    veer: Floats
    top_speed: Floats  # the highest reference speed in each sector during the campaign
    settings: MethodSettings
    notes: tuple[str, ...]
    resampling: Resampling | None = None

    def parameters(self) -> PolynomialFit:
        centres = sector_centres(len(self.speed) - 1)
        every = ROSE_SECTORS if len(centres) == 360 else len(centres)
        sectors = [
            SectorPolynomials(
                centre_deg=centres[i],
                speed_polynomial=self.speed[i],
                residual_polynomial=self.scatter[i],
                veer_polynomial=self.veer[i],
                speed_polynomial_sd=self.resampling.speed_sd[i] if self.resampling else None,
            )
            for i in range(0, len(centres), len(centres) // every)
        ]
        return PolynomialFit(sectors=sectors)

    def predict(self, target: ReferenceSubset) -> Estimate:
        sector = target.sector(len(self.speed) - 1)
        capped = np.minimum(target.speed, self.top_speed[sector])
        if self.speed.shape[1] == 2:
            speed = _evaluate(self.speed, sector, target.speed)
        else:  # A polynomial is unreliable beyond its data, so it continues in proportion.
            beyond = np.maximum(1.0, target.speed / np.maximum(self.top_speed[sector], 0.1))
            speed = _evaluate(self.speed, sector, capped) * beyond
        fitted = np.maximum(speed, 0.0)
        if self.settings.options.residuals:
            scatter = np.maximum(_evaluate(self.scatter, sector, capped), 0.0)
            random, count = self.settings.random(), len(target)
            resampling = self.resampling
            speed += scatter * (
                random.choice(resampling.standardized_residuals, count)
                if resampling
                else random.standard_normal(count)
            )
        return series_estimate(speed, lambda: self._direction(target, capped), target, fitted)

    def _direction(self, target: ReferenceSubset, speed: Floats) -> Floats:
        direction = target.direction.copy()
        for power, coefficients in enumerate(self.veer[:-1].T):
            direction += interpolate_sectors(target.direction, coefficients) * speed**power
        return direction


def _evaluate(polynomials: Floats, sector: Ints, x: Floats) -> Floats:
    value = polynomials[:, -1][sector]
    for coefficients in polynomials.T[-2::-1]:
        value = value * x + coefficients[sector]
    return value


def _windows(sector: Ints, bins: int, width_deg: float, min_count: int) -> Floats:
    """Return the weight of each direction bin (columns) in each sector's fit (rows)."""
    distance, index = (
        np.abs(angle_difference(np.zeros(bins), sector_centres(bins))),
        np.arange(bins),
    )
    windows = np.ones((bins + 1, bins + 1))
    if width_deg < 360:
        weight = np.clip((width_deg / 2 - distance) * bins / 360 + 0.5, 0, 1)
        windows[:-1, :-1] = weight[index - index[:, None]]
        windows[:-1, -1] = 0
    windows[windows @ np.bincount(sector, minlength=bins + 1) < min_count] = 1
    return windows


def _polynomials(windows: Floats, sector: Ints, x: Floats, y: Floats, order: int) -> Floats:
    """Fit polynomials by least squares in all windows at once, from sums over direction bins."""
    scale = max(float(x.mean()), 0.1) if len(x) else 1.0
    powers = [(x / scale) ** power for power in range(2 * order + 1)]
    size, terms = len(windows), np.arange(order + 1)
    moments = windows @ np.array([group_sum(sector, power, size) for power in powers]).T
    products = windows @ np.array([group_sum(sector, powers[t] * y, size) for t in terms]).T
    inverse = np.linalg.pinv(moments[:, terms[:, None] + terms], rcond=1e-12, hermitian=True)
    return (inverse @ products[:, :, None])[:, :, 0] / scale**terms


def _resampling(windows: Floats, sector: Ints, x: Floats, y: Floats, fit: Regression) -> Resampling:
    """Bootstrap the coefficients by resampling the residuals.

    Liléo adds the drawn residuals to the measured speeds. Here they are added to the fitted speeds,
    as in Efron's bootstrap. The spread of the refits is the same, and no residual counts twice.
    """
    fitted, random = _evaluate(fit.speed, sector, x), fit.settings.random()
    scatter = _evaluate(fit.scatter, sector, x)
    scatter = np.maximum(scatter, max(0.2 * scatter.mean(), 1e-9))  # a line may fall to zero
    standardized = (y - fitted) / scatter
    standardized -= standardized.mean()
    order = fit.settings.options.order
    refits = [
        _polynomials(
            windows,
            sector,
            x,
            y=fitted + scatter * random.choice(standardized, len(x)),
            order=order,
        )
        for _ in range(_REFITS)
    ]
    return Resampling(standardized, np.std(refits, axis=0, ddof=1))


def fit(pairs: Pairs, settings: MethodSettings) -> Regression:
    """Fit the polynomials of speed in m/s and veer in degrees (Liléo et al. 2013, 7.1.1)."""
    options, x = settings.options, pairs.reference.speed
    sectors = options.sectors or ROSE_SECTORS
    bins = sectors if options.fixed_sectors else 360
    sector = pairs.reference.sector(bins)
    windows = _windows(sector, bins, 360 / sectors, min_sector_pairs(pairs))
    speed = _polynomials(windows, sector, x, y=pairs.speed, order=options.order)
    # For a Gaussian, σ = √(π/2)·mean|ε|.
    residual_sigmas = np.abs(pairs.speed - _evaluate(speed, sector, x)) * np.sqrt(np.pi / 2)
    scatter = _polynomials(windows, sector, x, y=residual_sigmas, order=1)

    differences = angle_difference(pairs.reference.direction, pairs.direction) * options.veer
    known, overall = np.isfinite(differences), circular_mean(differences)
    vane_windows = _windows(sector[known], bins, 360 / sectors, min_sector_pairs(pairs))
    about_overall = angle_difference(np.full(known.sum(), overall), differences[known])
    veer = _polynomials(
        vane_windows, sector=sector[known], x=x[known], y=about_overall, order=options.veer_order
    )
    veer[:, 0] += overall

    top = np.zeros(bins + 1)
    np.maximum.at(top, sector, x)
    sparse = (windows[:-1, -1] == 1) & (sectors > 1)
    notes = sector_notes(pairs, sparse, "the fit over all directions")
    regression = Regression(
        speed=speed,
        scatter=scatter,
        veer=veer,
        top_speed=((windows > 0) * top).max(axis=1),
        settings=settings,
        notes=notes,
    )
    if options.resample:
        return replace(
            regression, resampling=_resampling(windows, sector, x, y=pairs.speed, fit=regression)
        )
    return regression
