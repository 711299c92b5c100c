"""Sector logic that the methods share: thin sectors, veer, and a line for each sector.

Tables have one entry a sector and then one for all directions. That last entry serves thin
sectors, and records with no direction, to which `sector_of` gives the same number.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from longwind.documents.fits import LinesFit, SectorFit, SectorLine
from longwind.errors import InputError
from longwind.messages import Message
from longwind.methods.protocol import Estimate, Settings, series_estimate
from longwind.wind.arrays import Bools, Floats, Ints, group_rows, group_sum
from longwind.wind.concurrent import Pairs, Stretch
from longwind.wind.lines import Line
from longwind.wind.sectors import ROSE_SECTORS, between_sectors, sector_centres, sector_of
from longwind.wind.steps import DAY
from longwind.wind.vectors import mean_turn, turn, wrap

T = TypeVar("T")


def fewest_pairs(pairs: Pairs) -> int:
    """A sector is thin under 10 pairs or a day of them, as neighbouring hours say the same."""
    return max(10, pairs.reference.references.step.count(DAY))


def direction_notes(reference: Floats, site: Floats) -> tuple[str, ...]:
    """What to tell the user where one side has no directions."""
    if np.isnan(reference).all():
        return ("The reference has no direction, so one fit serves all directions.",)
    if np.isnan(site).all():
        return ("The site has no vane, so its directions are the reference's.",)
    return ()


def sector_notes(pairs: Pairs, thin: Bools, fallback: str) -> tuple[str, ...]:
    """What to tell the user of missing directions and thin sectors."""
    notes = list(direction_notes(pairs.reference.direction, pairs.direction))
    if thin.any() and len(thin) > 1 and np.isfinite(pairs.reference.direction).any():
        centres = ", ".join(f"{centre:.0f}°" for centre in sector_centres(len(thin))[thin])
        which = f"({centres}) " if thin.sum() <= ROSE_SECTORS else ""
        notes.append(
            f"{thin.sum()} of {len(thin)} sectors {which}have under {fewest_pairs(pairs)} pairs "
            f"and use {fallback}."
        )
    return tuple(notes)


def site_directions(pairs: Pairs) -> Floats:
    """The site's directions; where it has none, the reference's turned by the mean veer.

    Where the reference has none, there is none, so that both sides sort the same records.
    """
    reference = pairs.reference.direction
    turned = wrap(reference + mean_turn(turn(reference, pairs.direction)))
    return np.where(np.isnan(pairs.direction) | np.isnan(reference), turned, pairs.direction)


@dataclass(frozen=True)
class SectorFits(Generic[T]):
    """One fit of the speeds, and one veer, for each sector of the reference's direction."""

    fits: tuple[T, ...]
    veer_deg: Floats
    counts: Ints
    notes: tuple[str, ...]

    def sector(self, target: Stretch) -> Ints:
        return target.sector(len(self.fits) - 1)

    def direction(self, target: Stretch) -> Floats:
        """The reference's, turned by the veer."""
        overall = self.veer_deg[-1:]
        about_overall = turn(overall, self.veer_deg[:-1])
        return target.direction + overall + between_sectors(target.direction, about_overall)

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


def _veer_by_sector(sector: Ints, turns: Floats, sectors: int, fewest: int) -> Floats:
    """The circular mean of each sector's turns, or of them all where it has too few."""
    known = np.isfinite(turns)
    sector, angle = sector[known], np.radians(turns[known])
    sine, cosine = (group_sum(sector, wave(angle), sectors + 1) for wave in (np.sin, np.cos))
    enough = np.bincount(sector, minlength=sectors + 1) >= fewest
    overall = np.arctan2(sine.sum(), cosine.sum())
    return np.degrees(np.where(enough, np.arctan2(sine, cosine), overall))


def fit_sectors(
    pairs: Pairs,
    settings: Settings,
    fit: Callable[[Floats, Floats], T],
    default_sectors: int = ROSE_SECTORS,
    cutoff: float = 0.0,
) -> SectorFits[T]:
    """Call `fit(reference speed, site speed)` for each sector, on pairs from `cutoff` up."""
    sectors = settings.options.sectors or default_sectors
    used = pairs.reference.speed >= cutoff
    if used.sum() < min(len(pairs), 10):
        raise InputError(Message("{cutoff:{:g}} leaves {} pairs. Lower it.", cutoff, used.sum()))
    x, y = pairs.reference.speed[used], pairs.speed[used]
    direction = pairs.reference.direction[used]
    turns = turn(direction, pairs.direction[used]) * settings.options.veer
    sector = sector_of(direction, sectors)
    counts = np.bincount(sector, minlength=sectors + 1)[:sectors]
    thin = counts < fewest_pairs(pairs)
    fits, rows = [fit(x, y)] * (sectors + 1), group_rows(sector, sectors)
    for index in np.flatnonzero(~thin & (sectors > 1)):
        fits[index] = fit(x[rows[index]], y[rows[index]])
    veer = _veer_by_sector(sector, turns, sectors, fewest_pairs(pairs))
    notes = sector_notes(pairs, thin, "the fit over all directions")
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

    def predict(self, target: Stretch) -> Estimate:
        sector = self.sectors.sector(target)
        slope, offset = np.array(self.sectors.fits).T
        speed = offset.take(sector)
        if self.cutoff:
            speed *= np.minimum(target.speed / self.cutoff, 1.0)
        speed += slope.take(sector) * target.speed
        return series_estimate(speed, lambda: self.sectors.direction(target), target)


def fit_lines(
    pairs: Pairs, settings: Settings, line: Callable[[Floats, Floats], Line]
) -> SectorLines:
    """A line for each sector, on the pairs from the user's cut-off speed up."""
    cutoff = settings.options.cutoff or 0.0
    return SectorLines(fit_sectors(pairs, settings, line, cutoff=cutoff), cutoff)
