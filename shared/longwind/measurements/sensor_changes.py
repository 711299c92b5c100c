"""The changes on a mast, and the step that each caused in its sensor's readings."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from longwind.documents.readings import Event, StepTest
from longwind.measurements.cleaning.flags import CheckedChannel, fastest_of, of_kind
from longwind.measurements.cleaning.step_size import StepSize, speed_step, vane_step
from longwind.measurements.record.points import input_of
from longwind.measurements.record.timeline import MastRecord
from longwind.tables.table import SensorSetup
from longwind.wind.arrays import Floats
from longwind.wind.steps import DAY, iso

# A step is measured over this long before and after. Over longer, the season would change the
# shear.
_WINDOW = 60 * DAY
_MAX_COMPARISONS = 4
_WIND_KINDS = ("speed", "direction")


@dataclass(frozen=True)
class _SetupChange:
    seconds: float
    description: str
    may_step: bool  # false if only the column's name changed


def _facts(setup: SensorSetup) -> dict[str, str | None]:
    slope, offset = setup.calibration or (setup.slope, setup.offset)

    def formatted(value: float | None, unit: str = "") -> str | None:
        return None if value is None else f"{value:g}{unit}"

    return {
        "serial number": setup.serial,
        "height": formatted(setup.height_m, " m"),
        "boom": formatted(None if setup.boom_deg is None else setup.boom_deg % 360, "°"),
        "north mark": formatted(setup.north_deg, "°"),
        "slope": formatted(slope),
        # A vane's offset has already been corrected if its north mark is known.
        "offset": formatted(offset if setup.north_deg is None else None),
    }


def _changes(
    sensor: CheckedChannel, checked: Sequence[CheckedChannel], record: MastRecord
) -> list[_SetupChange]:
    changes, known, last = [], dict[str, str](), ""
    for column, setup in sensor.channel.history:
        facts = {name: value for name, value in _facts(setup).items() if value}
        phrases = [
            f"its {name} went from {known[name]} to {value}"
            for name, value in facts.items()
            if known.get(name, value) != value
        ]
        may_step = bool(phrases)
        if last and column.casefold() != last.casefold():
            phrases.append(f"its column went from {last} to {column}")
        if phrases:
            changes.append(_SetupChange(setup.start, ", and ".join(phrases), may_step))
        known, last = known | facts, column
    raised = _from_another_height(sensor, checked, record)
    if raised:
        changes.append(raised)
    if sensor.kind in _WIND_KINDS:
        changes += [
            _SetupChange(m.seconds, f"the station moved {m.km:.1f} km", may_step=True)
            for m in record.moves
        ]
    return changes


def _from_another_height(
    sensor: CheckedChannel, checked: Sequence[CheckedChannel], record: MastRecord
) -> _SetupChange | None:
    """Return the change if this sensor's logger input was at another height before."""
    column = sensor.channel.history[0][0]
    for other in of_kind(checked, sensor.kind):
        if other is sensor or input_of(other.channel.history[-1][0]) != input_of(column):
            continue
        own_times, other_times = (
            record.logger_seconds[np.isfinite(e.channel.values)] for e in (sensor, other)
        )
        if (
            len(own_times)
            and len(other_times)
            and other_times[0] < own_times[0]
            and other.height_m
            and sensor.height_m
        ):
            description = f"its input went from {other.height_m:g} m to {sensor.height_m:g} m"
            return _SetupChange(float(own_times[0]), description, may_step=False)
    return None


class _StepTests:
    """Measures the step at each change, against the other sensor that gives the smallest error."""

    def __init__(
        self, checked: Sequence[CheckedChannel], record: MastRecord, direction: Floats
    ) -> None:
        self.checked, self.seconds, self.direction = checked, record.logger_seconds, direction
        self.changes = {each.name: _changes(each, checked, record) for each in checked}

    def _against(
        self, sensor: CheckedChannel, other: CheckedChannel, moment: float
    ) -> StepSize | None:
        own_changes, other_changes = (
            [change.seconds - moment for change in self.changes[each.name] if change.may_step]
            for each in (sensor, other)
        )
        bounds = [each for each in own_changes if each] + other_changes
        first = max([-_WINDOW, *(each for each in bounds if each <= 0)])
        end = min([_WINDOW, *(each for each in bounds if each >= 0)])
        rows = (self.seconds >= moment + first) & (self.seconds < moment + end)
        pair = self.seconds[rows] - moment, sensor.values[rows], other.values[rows]
        separation = _height_separation(sensor, other)
        # The last argument is σ of seasonal changes, as found on the demo mast at dates with no
        # change.
        if sensor.kind == "speed":
            return speed_step(*pair, self.direction[rows], 0.2 + 2.6 * separation)
        return vane_step(*pair, fastest_of(self.checked)[rows], 0.5 + 2 * separation)

    def at(self, sensor: CheckedChannel, moment: float) -> StepTest | None:
        others = [
            e for e in of_kind(self.checked, sensor.kind) if e is not sensor and not e.is_dead
        ]
        others.sort(key=lambda each: _height_separation(sensor, each))
        steps = {
            other.name: self._against(sensor, other, moment) for other in others[:_MAX_COMPARISONS]
        }
        tests = [
            StepTest(size=step.size, sigma=step.sigma, against=name)
            for name, step in steps.items()
            if step
        ]
        return min(tests, key=lambda each: each.sigma, default=None)


def _height_separation(one: CheckedChannel, other: CheckedChannel) -> float:
    """Return the absolute logarithm of the heights' ratio, or 1 if a height is unknown."""
    return abs(math.log(one.height_m / other.height_m)) if one.height_m and other.height_m else 1.0


def format_logger_time(seconds: float, is_utc: bool = False) -> str | None:
    if not math.isfinite(seconds):
        return None
    return str(np.datetime64(int(seconds), "s"))[:16].replace("T", " ") + " UTC" * is_utc


def first_record(record: MastRecord, seconds: Floats, start: float) -> str | None:
    later = ~(seconds < start)
    return iso(record.time[later.argmax()]) if later.any() else None


def changes_of(
    checked: Sequence[CheckedChannel], record: MastRecord, direction: Floats
) -> list[Event]:
    """Return an event for each change of each sensor."""
    tests, events = _StepTests(checked, record, direction), []
    for sensor in checked:
        for change in tests.changes[sensor.name]:
            earlier = record.logger_seconds < change.seconds
            spans_it = all(np.isfinite(sensor.values[side]).any() for side in (earlier, ~earlier))
            may_step = change.may_step and spans_it and sensor.kind in _WIND_KINDS
            event = Event(
                kind="change",
                sensors=[sensor.name],
                start=format_logger_time(change.seconds),
                first=first_record(record, record.logger_seconds, change.seconds),
                reason=change.description,
                may_step=may_step,
                step=tests.at(sensor, change.seconds) if may_step else None,
            )
            events.append(event)
    return events
