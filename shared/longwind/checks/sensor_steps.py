"""Steps and drifts in the site's sensors, each with the rows of `--adjust` that would mend it."""

from collections.abc import Iterator

import numpy as np

from longwind.checks.sensor_changes import moment_of, step_notice
from longwind.correction.campaign import Campaign
from longwind.diagnostics.changes import Change, cup_change, predicted, ratio_change, vane_change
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

# A drift is mended as so many steps.
_DRIFT_ROWS = 3
# σ of how a site's ratio to a reanalysis, in percent, and its veer, in degrees, move by themselves
# from the months before a date to those after it: as at the demo mast, against MERRA-2.
_WANDERING = 2.8


def _on_own_clock(campaign: Campaign, time: Times) -> Times:
    return campaign.shift.undo(time) if campaign.shift else time


def _how(change: Change, unit: str) -> str:
    size, date = f"{change.size:+.0f}{unit}", day_label(change.date)
    if change.kind == "step":
        return f"a step of {size} around {date}"
    return f"a drift of {size} from {date} on"


def _effect(change: Change, time: Times) -> str:
    """The fit keeps the campaign's mean, so an error moves the answer by its own mean."""
    share = float(np.mean(time >= change.date)) * (1 if change.kind == "step" else 0.5)
    return f"If the later part is wrong, that moves the answer by {change.size * share:+.1f}%."


def _rows(
    sensor: str, is_vane: bool, change: Change, start: np.datetime64, end: np.datetime64
) -> list[AdjustmentRow]:
    if change.kind == "step":
        return [adjustment_row(sensor, iso(start), change.size, is_vane, "A step")]
    starts = [iso(start + (end - start) * n // _DRIFT_ROWS) for n in range(_DRIFT_ROWS)]
    return [
        adjustment_row(
            sensor, first, change.size * (n + 0.5) / _DRIFT_ROWS, is_vane, "A drift", stop
        )
        for n, (first, stop) in enumerate(zip(starts, [*starts[1:], None], strict=True))
    ]


def _at_any_date(campaign: Campaign) -> Iterator[Notice]:
    pairs, mast, reading = campaign.pairs, campaign.inputs.site, campaign.reading
    assert mast is not None
    time, end, cup = pairs.reference.time, mast.series.end, reading.speed_column
    against_reference = ratio_change(pairs)
    against_twin = mast.redundant and cup_change(mast.series, mast.redundant)
    if against_twin:
        rows = _rows(cup, False, against_twin, against_twin.date, end)
        yield notice(
            "cup-change",
            f"{cup} shows {_how(against_twin, '%')} against its twin, so one of the two has "
            f"changed. {_effect(against_twin, time)} Check their history. If it is {cup}, "
            + adjustment_advice(*rows),
            fault_location(*rows),
        )
    change = against_reference
    if change:
        if not (against_twin and against_twin.size * change.size > 0):
            start = _on_own_clock(campaign, np.array([change.date]))[0]
            # What the twin shares is a change of all the anemometers.
            rows = _rows("speed" if mast.redundant else cup, False, change, start, end)
        yield notice(
            "speed-change",
            f"The ratio of the site's speed to the reference's shows {_how(change, '%')}. "
            f"{_effect(change, time)} Check the anemometer's history and the reference's. "
            + Message("If it is the site, {}", adjustment_advice(*rows)),
            fault_location(*rows),
        )
    change = vane_change(pairs)
    if change:
        start = _on_own_clock(campaign, np.array([change.date]))[0]
        rows = _rows(reading.direction_column or "", True, change, start, end)
        yield notice(
            "vane-change",
            f"The vane's direction offset shows {_how(change, '°')}. Check its alignment. "
            + Message("If the later part is wrong, {}", adjustment_advice(*rows)),
            fault_location(*rows),
        )


def _at_known_dates(campaign: Campaign) -> Iterator[Notice]:
    """The changes that no other sensor could test. A reference shows only a large step."""
    pairs, there, reading = campaign.pairs, campaign.pairs.reference, campaign.reading
    for event in (each for each in reading.history if each.may_step and not each.step):
        seconds = (_on_own_clock(campaign, there.time) - moment_of(event)).astype(float)
        near = np.abs(seconds) <= YEAR
        when = seconds[near]
        for name in (
            e for e in event.sensors if e in (reading.speed_column, reading.direction_column)
        ):
            is_vane = name == reading.direction_column
            if is_vane:
                own, other = pairs.direction[near], there.direction[near]
                step = vane_step(when, own, other, there.speed[near], _WANDERING)
            else:
                own, other = pairs.speed[near], predicted(pairs)[near]
                step = speed_step(when, own, other, there.direction[near], _WANDERING)
            if step:
                test = StepTest(size=step.size, sigma=step.sigma, against="the reference")
                # The record's own notice has said that a small step cannot be ruled out.
                yield step_notice(name, is_vane, event, test, is_settled=True)


def check_sensor_steps(campaign: Campaign) -> list[Notice]:
    return [*_at_any_date(campaign), *_at_known_dates(campaign)]
