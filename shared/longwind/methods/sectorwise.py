"""Sector logic that the methods share: sparse sectors, veer, and a line for each sector.

Each table has one entry for each sector, and a last one for all directions. The last entry is used
for sparse sectors, and for records with no direction, which `sector_of` gives that index.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from longwind.documents.fits import LinesFit, SectorFit, SectorLine
from longwind.errors import InputError
from longwind.messages import Message
from longwind.methods.protocol import Estimate, MethodSettings, series_estimate
from longwind.wind.arrays import Bools, Floats, Ints, group_rows, group_sum
from longwind.wind.concurrent import Pairs, ReferenceSubset
from longwind.wind.lines import Line
from longwind.wind.sectors import ROSE_SECTORS, interpolate_sectors, sector_centres, sector_of
from longwind.wind.steps import DAY
from longwind.wind.vectors import angle_difference, circular_mean, wrap

T = TypeVar("T")


def min_sector_pairs(pairs: Pairs) -> int:
    """Return the pairs that a sector needs: 10, and a day's worth as hours are correlated."""
    return max(10, pairs.reference.references.step.count(DAY))


def direction_notes(reference: Floats, site: Floats) -> tuple[str, ...]:
    """Return a note for the user if the site or the reference has no directions."""
    if np.isnan(reference).all():
        return ("The reference has no direction, so one fit is used for all directions.",)
    if np.isnan(site).all():
        return ("The site has no vane, so its directions are the reference's.",)
    return ()


def sector_notes(pairs: Pairs, sparse: Bools, fallback: str) -> tuple[str, ...]:
    """Return the notes for the user about missing directions and sparse sectors."""
    notes = list(direction_notes(pairs.reference.direction, pairs.direction))
    if sparse.any() and len(sparse) > 1 and np.isfinite(pairs.reference.direction).any():
        centres = ", ".join(f"{centre:.0f}°" for centre in sector_centres(len(sparse))[sparse])
        which = f"({centres}) " if sparse.sum() <= ROSE_SECTORS else ""
        notes.append(
            f"{sparse.sum()} of {len(sparse)} sectors {which}have fewer than "
            f"{min_sector_pairs(pairs)} concurrent records and use {fallback}."
        )
    return tuple(notes)


def site_directions(pairs: Pairs) -> Floats:
    """Return the site's directions, with gaps filled from the reference plus the mean veer.

    A direction is NaN wherever the reference's is, so that both are binned on the same records.
    """
    reference = pairs.reference.direction
    turned = wrap(reference + circular_mean(angle_difference(reference, pairs.direction)))
    return np.where(np.isnan(pairs.direction) | np.isnan(reference), turned, pairs.direction)


@dataclass(frozen=True)
class SectorFits(Generic[T]):
    """One fit of the speeds, and one veer, for each sector of the reference's direction."""

    fits: tuple[T, ...]
    veer_deg: Floats
    counts: Ints
    notes: tuple[str, ...]

    def sector(self, target: ReferenceSubset) -> Ints:
        return target.sector(len(self.fits) - 1)

    def direction(self, target: ReferenceSubset) -> Floats:
        """Predict the site's direction as the reference's plus the veer."""
        overall = self.veer_deg[-1:]
        about_overall = angle_difference(overall, self.veer_deg[:-1])
        return target.direction + overall + interpolate_sectors(target.direction, about_overall)

    def rows(self) -> list[tuple[SectorFit, T]]:
        centres = sector_centres(len(self.fits) - 1)
        return [
            (SectorFit(centre_deg=centre, pairs=count, veer_deg=veer), fit)
            for centre, count, fit, veer in zip(
                centres, self.counts, self.fits, self.veer_deg, strict=False
            )
        ]


def sector_lines(lines: SectorFits[Line]) -> list[SectorLine]:
    return [SectorLine(**vars(sector), **line._asdict()) for sector, line in lines.rows()]


def _veer_by_sector(sector: Ints, differences: Floats, sectors: int, min_count: int) -> Floats:
    """Return each sector's mean veer in degrees, or the overall mean for a sparse sector."""
    known = np.isfinite(differences)
    sector, angle = sector[known], np.radians(differences[known])
    sine, cosine = (group_sum(sector, wave(angle), sectors + 1) for wave in (np.sin, np.cos))
    enough = np.bincount(sector, minlength=sectors + 1) >= min_count
    overall = np.arctan2(sine.sum(), cosine.sum())
    return np.degrees(np.where(enough, np.arctan2(sine, cosine), overall))


def fit_sectors(
    pairs: Pairs,
    settings: MethodSettings,
    fit: Callable[[Floats, Floats], T],
    default_sectors: int = ROSE_SECTORS,
    cutoff: float = 0.0,
) -> SectorFits[T]:
    """Call `fit(reference speed, site speed)` for each sector, on pairs at or above `cutoff`."""
    sectors = settings.options.sectors or default_sectors
    used = pairs.reference.speed >= cutoff
    if used.sum() < min(len(pairs), 10):
        raise InputError(
            Message(
                "{cutoff:{:g}} leaves only {} concurrent records. Lower it.", cutoff, used.sum()
            )
        )
    x, y = pairs.reference.speed[used], pairs.speed[used]
    direction = pairs.reference.direction[used]
    differences = angle_difference(direction, pairs.direction[used]) * settings.options.veer
    sector = sector_of(direction, sectors)
    counts = np.bincount(sector, minlength=sectors + 1)[:sectors]
    sparse = counts < min_sector_pairs(pairs)
    fits, rows = [fit(x, y)] * (sectors + 1), group_rows(sector, sectors)
    for index in np.flatnonzero(~sparse & (sectors > 1)):
        fits[index] = fit(x[rows[index]], y[rows[index]])
    veer = _veer_by_sector(sector, differences, sectors, min_sector_pairs(pairs))
    notes = sector_notes(pairs, sparse, "the fit over all directions")
    return SectorFits(tuple(fits), veer, counts, notes)


@dataclass(frozen=True)
class SectorLines:
    """A line for each sector. Below `cutoff` it runs straight to the origin."""

    sectors: SectorFits[Line]
    cutoff: float = 0.0

    @property
    def notes(self) -> tuple[str, ...]:
        return self.sectors.notes

    def parameters(self) -> LinesFit:
        return LinesFit(cutoff=self.cutoff, sectors=sector_lines(self.sectors))

    def predict(self, target: ReferenceSubset) -> Estimate:
        sector = self.sectors.sector(target)
        slope, offset = np.array(self.sectors.fits).T
        speed = offset.take(sector)
        if self.cutoff:
            speed *= np.minimum(target.speed / self.cutoff, 1.0)
        speed += slope.take(sector) * target.speed
        return series_estimate(speed, lambda: self.sectors.direction(target), target)


def fit_lines(
    pairs: Pairs, settings: MethodSettings, line: Callable[[Floats, Floats], Line]
) -> SectorLines:
    """Fit a line in each sector, on the pairs at or above the option `cutoff`."""
    cutoff = settings.options.cutoff or 0.0
    return SectorLines(fit_sectors(pairs, settings, line, cutoff=cutoff), cutoff)
