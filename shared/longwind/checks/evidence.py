"""Notices of what a campaign was too short to see, and of what `auto` had to guess."""

from collections.abc import Iterator

from longwind.documents.notices import CAMPAIGN_TOO_SHORT, Notice, notice
from longwind.messages import Message
from longwind.methods.auto.sun_position import resolves_diurnal_cycle
from longwind.uncertainty.baseline import Baseline
from longwind.uncertainty.correction_error import MonthlyCoverage
from longwind.wind.sectors import sector_centres
from longwind.wind.steps import DAY, HOUR, MONTH

# A calendar month that lacks a day is still a month.
_LEAST_MONTHS = 0.95
# Shares of the long term's time.
_NOTABLE_DIRECTIONS, _NOTABLE_SPEEDS, _NOTABLE_SECTOR = 0.05, 0.03, 0.005
# The longest that a campaign can be and still leave the sun a season to tell of.
_PART_YEAR_MONTHS = 10


def _too_short(baseline: Baseline) -> Iterator[Notice]:
    stretch = baseline.pairs.reference
    if MonthlyCoverage.of(stretch).coverage.sum() < _LEAST_MONTHS:
        seconds = len(stretch) * stretch.references.step.seconds
        length = (
            f"{seconds / DAY:.2g} days" if seconds >= 2 * DAY else f"{seconds / HOUR:.2g} hours"
        )
        yield notice(
            CAMPAIGN_TOO_SHORT,
            f"This result is no basis for a decision: it rests on {length} of measurement beside "
            "the reference. "
            + Message("Measure for a year, or correct through a longer mast with {via}."),
        )


def _unseen(baseline: Baseline) -> Iterator[Notice]:
    unseen = baseline.evidence.unseen
    if unseen.by_sector.sum() > _NOTABLE_DIRECTIONS:
        sectors = zip(sector_centres(), unseen.by_sector, strict=True)
        named = (f"{centre:.0f}° ({own:.0%})" for centre, own in sectors if own > _NOTABLE_SECTOR)
        yield notice(
            "directions-unseen",
            f"{unseen.by_sector.sum():.0%} of the long term has wind from directions that the "
            f"campaign hardly saw, in the reference's sectors {', '.join(named)}. The site's "
            "speed-up there is unknown, and the uncertainty holds that.",
        )
    by_chance = 2 / (len(baseline.pairs) + 1)
    if unseen.slower + unseen.faster > max(_NOTABLE_SPEEDS, 3 * by_chance):
        speed = baseline.pairs.reference.speed
        yield notice(
            "speeds-unseen",
            f"The campaign saw reference speeds of {speed.min():.1f} to {speed.max():.1f} m/s. The "
            f"long term is windier for {unseen.faster:.0%} of the time and calmer for "
            f"{unseen.slower:.0%}. The site is unknown there, and the uncertainty holds that.",
        )


def _sun(baseline: Baseline) -> Iterator[Notice]:
    sun, stretch = baseline.fit.terms.sun_position, baseline.pairs.reference
    references = stretch.references
    if sun and sun.hours_off:
        yield notice(
            "sun-doubted",
            f"By its temperature, the reference's day is {sun.hours_off:+.0f} h from the sun's at "
            "the site's position, so the sun's height was taken on the reference's clock. "
            + Message("Check the sign of {lon}, and {reference_timezone}."),
        )
    is_part_year = len(stretch) * references.step.seconds < _PART_YEAR_MONTHS * MONTH
    if references.position is None and resolves_diurnal_cycle(references) and is_part_year:
        done = "guessed the sun's height from the reference's temperature" if sun else "did without"
        yield notice(
            "position-missing",
            Message("With {lat} and {lon}, ")
            + "auto tells the seasons that were missed from how the site follows the sun. With no "
            f"position, it {done}.",
        )


def check_evidence(baseline: Baseline) -> list[Notice]:
    return [*_too_short(baseline), *_unseen(baseline), *_sun(baseline)]
