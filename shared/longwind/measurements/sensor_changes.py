"""What changed on the mast and when, and the step that each change left in its sensor."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from longwind.documents.readings import Event, StepTest
from longwind.measurements.cleaning.flags import Checked, fastest_of, of_kind
from longwind.measurements.cleaning.step_size import StepSize, speed_step, vane_step
from longwind.measurements.record.points import input_of
from longwind.measurements.record.timeline import Record
from longwind.tables.table import SensorSetup
from longwind.wind.arrays import Floats
from longwind.wind.steps import DAY, iso

# A step is measured on so long before and after. Longer, the season would move the shear.
_WINDOW = 60 * DAY
_NEAREST_WITNESSES = 4
_OF_THE_WIND = ("speed", "direction")


@dataclass(frozen=True)
class _Change:
    seconds: float
    words: str
    may_step: bool  # a new column alone leaves the readings as they were


def _facts(setup: SensorSetup) -> dict[str, str | None]:
    slope, offset = setup.calibration or (setup.slope, setup.offset)

    def figure(value: float | None, unit: str = "") -> str | None:
        return None if value is None else f"{value:g}{unit}"

    return {
        "serial number": setup.serial,
        "height": figure(setup.height_m, " m"),
        "boom": figure(None if setup.boom_deg is None else setup.boom_deg % 360, "°"),
        "north mark": figure(setup.north_deg, "°"),
        "slope": figure(slope),
        "offset": figure(offset if setup.north_deg is None else None),  # or else it is undone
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
    raised = _from_another_height(sensor, checked, record)
    if raised:
        changes.append(raised)
    if sensor.kind in _OF_THE_WIND:
        changes += [
            _Change(m.seconds, f"the station moved {m.km:.1f} km", True) for m in record.moves
        ]
    return changes


def _from_another_height(
    sensor: Checked, checked: Sequence[Checked], record: Record
) -> _Change | None:
    """A logger's input that goes on at a new height starts a new measurement point."""
    column = sensor.channel.history[0][0]
    for other in of_kind(checked, sensor.kind):
        if other is sensor or input_of(other.channel.history[-1][0]) != input_of(column):
            continue
        own, theirs = (
            record.logger_seconds[np.isfinite(e.channel.values)] for e in (sensor, other)
        )
        if len(own) and len(theirs) and theirs[0] < own[0] and other.height_m and sensor.height_m:
            words = f"its input went from {other.height_m:g} m to {sensor.height_m:g} m"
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
        # The last is σ of what the season does, as on the demo mast at dates with no change.
        if sensor.kind == "speed":
            return speed_step(*pair, self.direction[rows], 0.2 + 2.6 * apart)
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


def stamp_of(seconds: float, is_utc: bool = False) -> str | None:
    if not math.isfinite(seconds):
        return None
    return str(np.datetime64(int(seconds), "s"))[:16].replace("T", " ") + " UTC" * is_utc


def first_record(record: Record, clock: Floats, start: float) -> str | None:
    later = ~(clock < start)
    return iso(record.time[later.argmax()]) if later.any() else None


def changes_of(checked: Sequence[Checked], record: Record, direction: Floats) -> list[Event]:
    """One for each sensor and change."""
    tests, events = _Tests(checked, record, direction), []
    for sensor in checked:
        for change in tests.changes[sensor.name]:
            earlier = record.logger_seconds < change.seconds
            spans_it = all(np.isfinite(sensor.values[side]).any() for side in (earlier, ~earlier))
            may_step = change.may_step and spans_it and sensor.kind in _OF_THE_WIND
            event = Event(
                kind="change",
                sensors=[sensor.name],
                start=stamp_of(change.seconds),
                first=first_record(record, record.logger_seconds, change.seconds),
                reason=change.words,
                may_step=may_step,
                step=tests.at(sensor, change.seconds) if may_step else None,
            )
            events.append(event)
    return events
