"""The campaign's history: what changed on the mast, whether a sensor stepped there, and what was
done to the records.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from longwind.documents.notices import Notice, notice
from longwind.documents.readings import Event, StepTest
from longwind.measurements.cleaning.adjustments import Mend, how_to_mend, mending_row
from longwind.measurements.cleaning.amended import Amended
from longwind.measurements.cleaning.flags import Checked, fastest_of, of_kind
from longwind.measurements.cleaning.periods import Period
from longwind.measurements.cleaning.step_size import StepSize, speed_step, vane_step
from longwind.measurements.record.as_meant import turn_to_north
from longwind.measurements.record.timeline import Record
from longwind.tables.table import Setup
from longwind.wind.arrays import Floats
from longwind.wind.steps import DAY, iso

# A step is measured on so long before and after. Longer, the season would move the shear.
_WINDOW = 60 * DAY
_NEAREST_WITNESSES = 4
# A step under this is no concern, if it is surely under 2.5 times this: percent, and degrees.
_SMALL = {"speed": 1.0, "direction": 4.0}


@dataclass(frozen=True)
class _Change:
    seconds: float
    words: str
    may_step: bool  # a new column alone leaves the readings as they were


def _facts(setup: Setup) -> dict[str, str | None]:
    slope, offset = setup.calibration or (setup.slope, setup.offset)

    def figure(value: float | None, unit: str = "") -> str | None:
        return None if value is None else f"{value:g}{unit}"

    return {
        "serial number": setup.serial,
        "height": figure(setup.height_m, " m"),
        "boom": figure(None if setup.boom_deg is None else setup.boom_deg % 360, "°"),
        "north mark": figure(setup.north_deg, "°"),
        "slope": figure(slope),
        "offset": figure(offset),
    }


def _changes(sensor: Checked, checked: Sequence[Checked], record: Record) -> list[_Change]:
    changes, known, last = [], dict[str, str](), ""
    for column, setup in sensor.channel.history:
        facts = {name: value for name, value in _facts(setup).items() if value}
        words = [
            f"its {name} went from {known[name]} to {value}"
            for name, value in facts.items()
            if known.get(name, value) != value
        ]
        may_step = bool(words)
        if last and column.casefold() != last.casefold():
            words.append(f"its column went from {last} to {column}")
        if words:
            changes.append(_Change(setup.start, ", and ".join(words), may_step))
        known, last = known | facts, column
    if raised := _from_another_height(sensor, checked, record):
        changes.append(raised)
    if sensor.kind in _SMALL:
        changes += [
            _Change(m.seconds, f"the station moved {m.km:.1f} km", True) for m in record.moves
        ]
    return changes


def _from_another_height(
    sensor: Checked, checked: Sequence[Checked], record: Record
) -> _Change | None:
    """A column that goes on at a new height starts a new measurement point."""
    column = sensor.channel.history[0][0]
    for other in checked:
        if other is sensor or not (other.height_m and sensor.height_m):
            continue
        if other.channel.history[-1][0] == column and len(other.channel.history) == 1:
            own, theirs = (
                record.logger_seconds[np.isfinite(e.channel.values)] for e in (sensor, other)
            )
            if len(own) and len(theirs) and theirs[0] < own[0]:
                words = f"{column} went from {other.height_m:g} m to {sensor.height_m:g} m"
                return _Change(float(own[0]), words, False)
    return None


class _Tests:
    """Steps at the changes, each against the sensor that shows it most surely."""

    def __init__(self, checked: Sequence[Checked], record: Record, direction: Floats) -> None:
        self.checked, self.seconds, self.direction = checked, record.logger_seconds, direction
        self.changes = {each.name: _changes(each, checked, record) for each in checked}

    def _against(self, sensor: Checked, other: Checked, moment: float) -> StepSize | None:
        own, theirs = (
            [change.seconds - moment for change in self.changes[each.name] if change.may_step]
            for each in (sensor, other)
        )
        bounds = [each for each in own if each] + theirs
        first = max([-_WINDOW, *(each for each in bounds if each <= 0)])
        end = min([_WINDOW, *(each for each in bounds if each >= 0)])
        rows = (self.seconds >= moment + first) & (self.seconds < moment + end)
        pair = self.seconds[rows] - moment, sensor.values[rows], other.values[rows]
        apart = _apart(sensor, other)
        if sensor.kind == "speed":
            return speed_step(*pair, self.direction[rows], 0.2 + 1.5 * apart)
        return vane_step(*pair, fastest_of(self.checked)[rows], 0.5 + 2 * apart)

    def at(self, sensor: Checked, moment: float) -> StepTest | None:
        others = [
            e for e in of_kind(self.checked, sensor.kind) if e is not sensor and not e.is_dead
        ]
        others.sort(key=lambda each: _apart(sensor, each))
        tests = [
            StepTest(size=step.size, sigma=step.sigma, against=other.name)
            for other in others[:_NEAREST_WITNESSES]
            if (step := self._against(sensor, other, moment))
        ]
        return min(tests, key=lambda each: each.sigma, default=None)


def _apart(one: Checked, other: Checked) -> float:
    """The logarithm of their heights' ratio; 1 where a height is unknown."""
    return abs(math.log(one.height_m / other.height_m)) if one.height_m and other.height_m else 1.0


def _stamp(seconds: float, is_utc: bool = False) -> str | None:
    if not math.isfinite(seconds):
        return None
    return str(np.datetime64(int(seconds), "s"))[:16].replace("T", " ") + " UTC" * is_utc


def _first(record: Record, clock: Floats, start: float) -> str | None:
    later = ~(clock < start)
    return iso(record.time[later.argmax()]) if later.any() else None


def _of_period(period: Period, record: Record, **more: object) -> Event:
    return Event(
        start=_stamp(period.start, period.is_utc),
        stop=_stamp(period.stop, period.is_utc),
        first=_first(record, period.clock, period.start),
        reason=period.reason[:500],
        **more,  # type: ignore[arg-type]
    )


def _amendments(amended: Amended) -> Iterator[Event]:
    record = amended.record
    for each in record.adjustments:
        yield Event(
            kind="adjustment",
            sensors=[each.channel],
            start=_stamp(each.start),
            stop=_stamp(each.end),
            first=_first(record, record.logger_seconds, each.start),
            reason=f"it {each.reason}",
            factor=each.factor,
            offset=each.offset,
        )
    for mend in amended.mends:
        how = {"factor": mend.factor, "offset": mend.offset}
        yield _of_period(mend.period, record, kind="adjustment", sensors=mend.channels, **how)
    for period, channels in (row for each in amended.exclusions for row in each.periods):
        yield _of_period(period, record, kind="exclusion", sensors=channels)


def _merged(events: Sequence[Event]) -> list[Event]:
    """Those that differ only in their sensors are one."""
    sensors: dict[str, dict[str, None]] = {}
    merged = {}
    for event in events:
        key = repr(replace(event, sensors=[]))
        sensors.setdefault(key, {}).update(dict.fromkeys(event.sensors))
        merged[key] = replace(event, sensors=list(sensors[key]))
    return sorted(merged.values(), key=lambda each: each.start or "")


def step_notice(name: str, is_vane: bool, event: Event, test: StepTest) -> Notice:
    """For a sensor in use, at one of its changes."""
    unit, small = ("°", _SMALL["direction"]) if is_vane else ("%", _SMALL["speed"])
    words = (
        f"{name} changed on {event.start}: {event.reason}. Against {test.against} it steps by "
        f"{test.size:+.1f}{unit} ± {test.sigma:.1f}{unit} there."
    )
    if abs(test.size) < small and abs(test.size) + 2 * test.sigma < 2.5 * small:
        return notice("sensor-changed", words)
    if abs(test.size) <= 2 * test.sigma:
        return notice("step-untested", f"{words} That cannot rule out a step that matters.")
    row = mending_row(name, event.first or "", test.size, is_vane, "A step at a change")
    return notice("step-at-change", f"{words} If the later part is wrong, {how_to_mend(row)}")


def _is_mended(sensor: Checked, moment: float, record: Record, mends: Sequence[Mend]) -> bool:
    """Whether one of the user's rows starts or stops within a day of it."""
    seconds = record.logger_seconds
    near = np.abs(seconds - moment) <= DAY
    own = (each.period.rows[near] for each in mends if sensor.name in each.channels)
    return any(rows.any() and not rows.all() for rows in own)


def _of_north(vane: Checked, mends: Sequence[Mend]) -> Iterator[Notice]:
    """Where what is stated of the vane's north cannot be applied, and the user has not done it."""
    setups = [setup for _, setup in vane.channel.history]
    if any(vane.name in each.channels for each in mends):
        return
    if unknown := next((each for each in setups if turn_to_north(each) is None), None):
        row = mending_row(vane.name, "", -(unknown.north_deg or 0), True, "The dead band's bearing")
        yield notice(
            "north-unknown",
            f"The dead band of {vane.name} points at {unknown.north_deg:g}°, but the logger's "
            f"offset is not stated, so it was not turned. If the logger added none, "
            f"{how_to_mend(row)}",
        )
    if any(each.is_magnetic for each in setups):
        row = mending_row(vane.name, "", -12, True, "Magnetic declination")
        yield notice(
            "north-unknown",
            f"{vane.name} is set to magnetic north, and no declination is stated, so the rose is "
            f"off true north by that much. For a declination of 12° east, {how_to_mend(row)}",
        )


def history_of(
    amended: Amended, direction: Floats, in_use: Sequence[Checked], keep: Sequence[str]
) -> tuple[list[Event], list[Notice]]:
    """Every event, and the notices about those of the sensors that the result rests on."""
    record, tests = amended.record, _Tests(amended.checked, amended.record, direction)
    events, notices, untested = [], [], []
    for sensor in amended.checked:
        is_used = any(sensor is each for each in in_use)
        for change in tests.changes[sensor.name]:
            earlier = record.logger_seconds < change.seconds
            spans_it = all(np.isfinite(sensor.values[side]).any() for side in (earlier, ~earlier))
            is_tested = change.may_step and spans_it and sensor.kind in _SMALL
            event = Event(
                kind="change",
                sensors=[sensor.name],
                start=_stamp(change.seconds),
                first=_first(record, record.logger_seconds, change.seconds),
                reason=change.words,
                may_step=is_tested,
                step=tests.at(sensor, change.seconds) if is_tested else None,
            )
            events.append(event)
            if event.step and is_used:
                notices.append(
                    step_notice(sensor.name, sensor.kind == "direction", event, event.step)
                )
            elif (
                is_tested
                and is_used
                and not _is_mended(sensor, change.seconds, record, amended.mends)
            ):
                untested.append(event)
    for event in _merged(untested):
        words = f"{', '.join(event.sensors)} changed on {event.start}: {event.reason}."
        notices.append(
            notice("step-untested", f"{words} No other sensor can show if it stepped there.")
        )
    for vane in of_kind(in_use, "direction") if "calibration" not in keep else ():
        notices += _of_north(vane, amended.mends)
    return _merged([*events, *_amendments(amended)]), notices
