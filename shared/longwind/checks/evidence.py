"""Checks of what a campaign was too short to observe, and of what `auto` had to estimate."""

from collections.abc import Iterator

from longwind.documents.notices import CAMPAIGN_TOO_SHORT, Notice, notice
from longwind.messages import Message
from longwind.methods.auto.sun_position import resolves_diurnal_cycle
from longwind.uncertainty.baseline import Baseline
from longwind.uncertainty.correction_error import MonthlyCoverage
from longwind.wind.sectors import sector_centres
from longwind.wind.steps import DAY, HOUR, MONTH

# A calendar month that lacks a day still counts as a month.
_MIN_MONTHS = 0.95
# These are fractions of the long-term period.
_NOTABLE_DIRECTIONS, _NOTABLE_SPEEDS, _NOTABLE_SECTOR = 0.05, 0.03, 0.005
# A shorter campaign misses a season, which the solar terms then have to predict.
_PART_YEAR_MONTHS = 10


def _check_length(baseline: Baseline) -> Iterator[Notice]:
    subset = baseline.pairs.reference
    if MonthlyCoverage.of(subset).coverage.sum() < _MIN_MONTHS:
        seconds = len(subset) * subset.references.step.seconds
        length = (
            f"{seconds / DAY:.2g} days" if seconds >= 2 * DAY else f"{seconds / HOUR:.2g} hours"
        )
        yield notice(
            CAMPAIGN_TOO_SHORT,
            f"This result is no basis for a decision: its concurrent period is only {length}. "
            + Message("Measure for a year, or correct through a longer mast with {via}."),
        )


def _check_unobserved(baseline: Baseline) -> Iterator[Notice]:
    unobserved = baseline.evidence.unseen
    if unobserved.by_sector.sum() > _NOTABLE_DIRECTIONS:
        sectors = zip(sector_centres(), unobserved.by_sector, strict=True)
        named = (
            f"{centre:.0f}° ({share:.0%})" for centre, share in sectors if share > _NOTABLE_SECTOR
        )
        yield notice(
            "directions-unseen",
            f"{unobserved.by_sector.sum():.0%} of the long-term wind comes from directions that "
            f"hardly occurred in the campaign, in the reference's sectors {', '.join(named)}. The "
            "site's speed-up there is unknown, and the uncertainty allows for that.",
        )
    by_chance = 2 / (len(baseline.pairs) + 1)
    if unobserved.slower + unobserved.faster > max(_NOTABLE_SPEEDS, 3 * by_chance):
        speed = baseline.pairs.reference.speed
        yield notice(
            "speeds-unseen",
            f"The campaign had reference speeds of {speed.min():.1f} to {speed.max():.1f} m/s. "
            f"The long-term period is windier for {unobserved.faster:.0%} of the time and calmer "
            f"for {unobserved.slower:.0%}. The site's wind at those speeds is unknown, and the "
            "uncertainty allows for that.",
        )


def _check_solar_position(baseline: Baseline, has_position: bool) -> Iterator[Notice]:
    sun, subset = baseline.fit.terms.sun_position, baseline.pairs.reference
    references = subset.references
    if sun and sun.hours_off:
        yield notice(
            "sun-doubted",
            f"The reference's diurnal temperature cycle is {sun.hours_off:+.0f} h from solar time "
            "at the site's position, so the solar elevation was computed in the reference's own "
            "time. " + Message("Check the sign of {lon}, and {reference_timezone}."),
        )
    is_part_year = len(subset) * references.step.seconds < _PART_YEAR_MONTHS * MONTH
    if not has_position and resolves_diurnal_cycle(references) and is_part_year:
        done = (
            "estimated the solar elevation from the reference's temperature"
            if sun
            else "could not do so"
        )
        yield notice(
            "position-missing",
            Message("With {lat} and {lon}, ")
            + "auto predicts the unmeasured seasons from how the site responds to the sun. With "
            f"no position, it {done}.",
        )


def check_evidence(baseline: Baseline, has_position: bool = True) -> list[Notice]:
    return [
        *_check_length(baseline),
        *_check_unobserved(baseline),
        *_check_solar_position(baseline, has_position),
    ]
