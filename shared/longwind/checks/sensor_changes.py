"""Check the sensors in use at their known changes, and the vanes' north."""

from collections.abc import Iterator, Sequence

import numpy as np

from longwind.documents.notices import FaultLocation, Notice, notice
from longwind.documents.readings import Event, StepTest
from longwind.measurements.cleaning.adjustments import (
    AppliedAdjustment,
    adjustment_advice,
    adjustment_row,
    fault_location,
)
from longwind.measurements.cleaning.clean_record import CleanRecord
from longwind.measurements.cleaning.flags import CheckedChannel, of_kind
from longwind.measurements.history import merged_events
from longwind.measurements.record.conversions import north_offset
from longwind.messages import Message

# A step under this is no concern, if it is surely under 2.5 times this: percent, and degrees.
_SMALL = {"speed": 1.0, "direction": 4.0}


def moment_of(event: Event) -> np.datetime64:
    return np.datetime64((event.first or "").removesuffix("Z"), "s")


def step_notice(name: str, is_vane: bool, event: Event, test: StepTest, is_settled: bool) -> Notice:
    """For a sensor in use, at one of its changes. Once that `is_settled`, only a clear step is
    serious.
    """
    unit, small = ("°", _SMALL["direction"]) if is_vane else ("%", _SMALL["speed"])
    words = (
        f"{name} changed on {event.start}: {event.reason}. Against {test.against} it steps by "
        f"{test.size:+.1f}{unit} ± {test.sigma:.1f}{unit} there."
    )
    if abs(test.size) < small and abs(test.size) + 2 * test.sigma < 2.5 * small:
        return notice("sensor-changed", words)
    row = adjustment_row(name, event.first, test.size, is_vane, "A step at a change")
    mend = Message("If the later part is wrong, {}", adjustment_advice(row))
    if abs(test.size) > 2 * test.sigma:
        return notice("step-at-change", Message("{} {}", words, mend), fault_location(row))
    if is_settled:
        return notice("sensor-changed", words)
    words += " That cannot rule out a step that matters."
    if abs(test.size) < small:
        return notice("step-untested", words, FaultLocation(sensors=(name,), start=event.first))
    return notice("step-untested", Message("{} {}", words, mend), fault_location(row))


def _is_mended(sensor: CheckedChannel, event: Event, cleaned: CleanRecord) -> bool:
    """Whether one of the user's rows starts or stops within a day of it."""
    near = np.abs(cleaned.record.time - moment_of(event)) <= np.timedelta64(1, "D")
    own = (
        each.interval.rows[near]
        for each in cleaned.applied_adjustments
        if sensor.name in each.channels
    )
    return any(rows.any() and not rows.all() for rows in own)


def _of_north(vane: CheckedChannel, mends: Sequence[AppliedAdjustment]) -> Iterator[Notice]:
    """Where what is stated of the vane's north cannot be applied, and the user has not done it."""
    setups = [setup for _, setup in vane.channel.history]
    if any(vane.name in each.channels for each in mends):
        return
    unknown = next((each for each in setups if north_offset(each) is None), None)
    if unknown:
        row = adjustment_row(
            vane.name, None, -(unknown.north_deg or 0), True, "The north mark's bearing"
        )
        yield notice(
            "north-unknown",
            f"The north mark of {vane.name} points at {unknown.north_deg:g}°, but the logger's "
            "offset is not stated, so it was not turned. "
            + Message("If the logger added none, {}", adjustment_advice(row)),
            fault_location(row),
        )
    if any(each.is_magnetic for each in setups):
        row = adjustment_row(vane.name, None, -12, True, "Magnetic declination")
        yield notice(
            "north-unknown",
            f"{vane.name} is set to magnetic north, and no declination is stated, so the rose is "
            "off true north by that much. "
            + Message("For a declination of 12° east, {}", adjustment_advice(row)),
            FaultLocation(sensors=(vane.name,)),  # the row is only an example
        )


def _of_steps(
    events: Sequence[Event], in_use: Sequence[CheckedChannel], cleaned: CleanRecord
) -> Iterator[Notice]:
    sensors, untested = {each.name: each for each in in_use}, []
    for event in (each for each in events if each.may_step and each.sensors[0] in sensors):
        sensor = sensors[event.sensors[0]]
        is_mended = _is_mended(sensor, event, cleaned)
        if event.step:
            yield step_notice(sensor.name, sensor.kind == "direction", event, event.step, is_mended)
        elif not is_mended:
            untested.append(event)
    for event in merged_events(untested):
        words = f"{', '.join(event.sensors)} changed on {event.start}: {event.reason}."
        words += " No other sensor can show if it stepped there."
        yield notice(
            "step-untested", words, FaultLocation(sensors=tuple(event.sensors), start=event.first)
        )


def check_sensor_changes(
    changes: Sequence[Event],
    cleaned: CleanRecord,
    in_use: Sequence[CheckedChannel],
    keep: Sequence[str],
) -> list[Notice]:
    notices = list(_of_steps(changes, in_use, cleaned))
    for vane in of_kind(in_use, "direction") if "calibration" not in keep else ():
        notices += _of_north(vane, cleaned.applied_adjustments)
    return notices
