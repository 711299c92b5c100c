"""Deciding whether to shift the site's timestamps to match its reference."""

from dataclasses import replace

from longwind.diagnostics.clock import ClockShift, ShiftInterval, find_clock_shift
from longwind.documents.notices import Notice, notice
from longwind.messages import Message
from longwind.wind.series import WindSeries
from longwind.wind.steps import day_label

# A reanalysis may bring the weather this early, so such a shift does not overrule the user's zone.
_EARLY_HOURS = 2


def _shift_text(shift: ClockShift) -> str:
    first, *later = shift.intervals
    changes = (f", then {each.hours:+g} h from {day_label(each.start)}" for each in later)
    gain = f"R rises from {shift.r_before:.3f} to {shift.r_after:.3f}"
    return f"{first.hours:+g} h{''.join(changes)} ({gain})"


def clock_shift(
    site: WindSeries,
    reference: WindSeries,
    time_shift: float | None,
    timezone: str | None,
    notices: list[Notice],
) -> ClockShift | None:
    """Return the shift to apply to the site's timestamps, and add a notice about it."""
    if time_shift is not None:
        return ClockShift((ShiftInterval(site.time[0], time_shift),)) if time_shift else None
    shift = find_clock_shift(site, reference)
    if shift and shift.is_far:
        if timezone is not None:  # The stated zone is trusted, so only the date is wrong.
            shift = replace(
                shift,
                intervals=tuple(
                    replace(each, hours=24.0 * round(each.hours / 24)) for each in shift.intervals
                ),
            )
        notices.append(
            notice(
                "clock-days-wrong",
                f"The site's timestamps were shifted by {_shift_text(shift)} to match the "
                "reference. No time zone explains that, so check the logger's dates. "
                + Message("{time_shift} overrides."),
            )
        )
        return shift
    is_small = shift and len(shift.intervals) == 1 and abs(shift.intervals[0].hours) <= _EARLY_HOURS
    if shift and is_small and timezone is not None:
        notices.append(
            notice(
                "clock-doubted",
                Message(
                    "The timestamps were kept in {timezone:{}}, although the site fits the "
                    "reference better when shifted by {}. Check the time zone, or give "
                    "{time_shift}.",
                    timezone,
                    _shift_text(shift),
                ),
            )
        )
        return None
    if shift:
        notices.append(
            notice(
                "clock-shifted",
                f"The site's timestamps were shifted by {_shift_text(shift)} to match the "
                "reference. " + Message("{timezone} or {time_shift} overrides."),
            )
        )
    return shift
