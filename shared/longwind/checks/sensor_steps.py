"""Reporting steps and drifts in the site's sensors, with the adjustments that correct them."""

from collections.abc import Iterator

import numpy as np

from longwind.checks.sensor_changes import moment_of, step_notice
from longwind.correction.campaign import Campaign
from longwind.diagnostics.changes import (
    Change,
    anemometer_change,
    predicted,
    ratio_change,
    vane_change,
)
from longwind.documents.notices import AdjustmentRow, Notice, notice
from longwind.documents.readings import StepTest
from longwind.measurements.cleaning.adjustments import (
    adjustment_advice,
    adjustment_row,
    fault_location,
)
from longwind.measurements.cleaning.step_size import speed_step, vane_step
from longwind.messages import Message
from longwind.wind.arrays import Times
from longwind.wind.steps import YEAR, day_label, iso

# A drift is corrected in this many steps.
_DRIFT_ROWS = 3
# σ of the natural change, from the months before a date to those after it, of a site's ratio to a
# reanalysis in percent and of its veer in degrees. It is that of the demo mast against MERRA-2.
_NATURAL_CHANGE = 2.8


def _to_site_time(campaign: Campaign, time: Times) -> Times:
    return campaign.shift.undo(time) if campaign.shift else time


def _describe(change: Change, unit: str) -> str:
    size, date = f"{change.size:+.0f}{unit}", day_label(change.date)
    if change.kind == "step":
        return f"a step of {size} around {date}"
    return f"a drift of {size} from {date} on"


def _effect(change: Change, time: Times) -> str:
    """Describe the effect on the result, which is the error's mean over the campaign."""
    share = float(np.mean(time >= change.date)) * (1 if change.kind == "step" else 0.5)
    return f"If the later part is wrong, that moves the result by {change.size * share:+.1f}%."


def _rows(
    sensor: str, is_vane: bool, change: Change, start: np.datetime64, end: np.datetime64
) -> list[AdjustmentRow]:
    if change.kind == "step":
        return [
            adjustment_row(
                sensor, start=iso(start), size=change.size, is_vane=is_vane, reason="A step"
            )
        ]
    starts = [iso(start + (end - start) * n // _DRIFT_ROWS) for n in range(_DRIFT_ROWS)]
    return [
        adjustment_row(
            sensor,
            start=first,
            size=change.size * (n + 0.5) / _DRIFT_ROWS,
            is_vane=is_vane,
            reason="A drift",
            stop=stop,
        )
        for n, (first, stop) in enumerate(zip(starts, [*starts[1:], None], strict=True))
    ]


def _at_any_date(campaign: Campaign) -> Iterator[Notice]:
    pairs, mast, reading = campaign.pairs, campaign.inputs.site, campaign.reading
    assert mast is not None
    time, end, anemometer = pairs.reference.time, mast.series.end, reading.speed_column
    against_reference = ratio_change(pairs)
    against_redundant = mast.redundant and anemometer_change(mast.series, mast.redundant)
    if against_redundant:
        rows = _rows(
            anemometer,
            is_vane=False,
            change=against_redundant,
            start=against_redundant.date,
            end=end,
        )
        yield notice(
            "cup-change",
            f"{anemometer} shows {_describe(against_redundant, '%')} against its redundant "
            f"anemometer, so one of the two has changed. {_effect(against_redundant, time)} Check "
            f"their history. If {anemometer} has changed, " + adjustment_advice(*rows),
            fault_location(*rows),
        )
    change = against_reference
    if change:
        if not (against_redundant and against_redundant.size * change.size > 0):
            start = _to_site_time(campaign, np.array([change.date]))[0]
            # A change that the redundant anemometer shares affects all the anemometers.
            rows = _rows(
                "speed" if mast.redundant else anemometer,
                is_vane=False,
                change=change,
                start=start,
                end=end,
            )
        yield notice(
            "speed-change",
            f"The ratio of the site's speed to the reference's shows {_describe(change, '%')}. "
            f"{_effect(change, time)} Check the anemometer's history and the reference's. "
            + Message("If the site's anemometer has changed, {}", adjustment_advice(*rows)),
            fault_location(*rows),
        )
    change = vane_change(pairs)
    if change:
        start = _to_site_time(campaign, np.array([change.date]))[0]
        rows = _rows(
            reading.direction_column or "", is_vane=True, change=change, start=start, end=end
        )
        yield notice(
            "vane-change",
            f"The vane's direction offset shows {_describe(change, '°')}. Check its alignment. "
            + Message("If the later part is wrong, {}", adjustment_advice(*rows)),
            fault_location(*rows),
        )


def _at_known_dates(campaign: Campaign) -> Iterator[Notice]:
    """Test the changes that no other sensor could test. A reference reveals only a large step."""
    pairs, reference, reading = campaign.pairs, campaign.pairs.reference, campaign.reading
    for event in (each for each in reading.history if each.may_step and not each.step):
        seconds = (_to_site_time(campaign, reference.time) - moment_of(event)).astype(float)
        near = np.abs(seconds) <= YEAR
        when = seconds[near]
        for name in (
            e for e in event.sensors if e in (reading.speed_column, reading.direction_column)
        ):
            is_vane = name == reading.direction_column
            if is_vane:
                measured, other = pairs.direction[near], reference.direction[near]
                step = vane_step(
                    when,
                    own=measured,
                    other=other,
                    speed=reference.speed[near],
                    drift=_NATURAL_CHANGE,
                )
            else:
                measured, other = pairs.speed[near], predicted(pairs)[near]
                step = speed_step(
                    when,
                    own=measured,
                    other=other,
                    direction=reference.direction[near],
                    drift=_NATURAL_CHANGE,
                )
            if step:
                test = StepTest(size=step.size, sigma=step.sigma, against="the reference")
                # The record's own notice has already said that a small step cannot be ruled out.
                yield step_notice(name, is_vane, event, test, is_acknowledged=True)


def check_sensor_steps(campaign: Campaign) -> list[Notice]:
    return [*_at_any_date(campaign), *_at_known_dates(campaign)]
