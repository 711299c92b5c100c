"""Notices of the faults that the comparison of the sensors found, with their adjustments."""

import math
from collections.abc import Sequence

import numpy as np

from longwind.documents.notices import AdjustmentRow, Notice, notice
from longwind.documents.readings import Event, FaultExplanation, SensorFault
from longwind.measurements.cleaning.adjustments import (
    adjustment_advice,
    adjustment_row,
    fault_location,
)
from longwind.messages import Message
from longwind.wind.steps import iso

# A fault that stays in is serious from this size and this effect, in percent or degrees.
_SERIOUS_SIZE = {"speed": 2.0, "direction": 7.0}
_SERIOUS_EFFECT = {"speed": 0.5, "direction": 1.5}
# A drift is corrected in steps that are too small to be serious, within these numbers of rows.
_DRIFT_ROWS = 3, 8
_REASONS = {"offset": "An offset", "step": "A step", "drift": "A drift", "interval": "A bias"}


def _amount(value: float, kind: str) -> str:
    return f"{value:+.0f}°" if kind == "direction" else f"{value:+.1f}%"


def _describe(fault: FaultExplanation, kind: str) -> str:
    size, start, stop = _amount(fault.size, kind), (fault.start or "")[:10], (fault.stop or "")[:10]
    if fault.shape == "drift":
        return f"a drift of {size} from {start} on"
    if start and stop:
        return f"an error of {size} from {start} to {stop}"
    if start:
        return f"a step of {size} around {start}"
    return f"an error of {size} {f'until {stop}' if stop else 'throughout'}"


def _rows(fault: FaultExplanation, kind: str, sensors: Sequence[str]) -> list[AdjustmentRow]:
    parts = [(fault.start, fault.stop, fault.size)]
    if fault.shape == "drift" and fault.start and fault.stop:
        count = int(np.clip(math.ceil(abs(fault.size) / _SERIOUS_SIZE[kind]), *_DRIFT_ROWS))
        first, end = (np.datetime64(each.removesuffix("Z")) for each in (fault.start, fault.stop))
        starts = [iso(first + (end - first) * n // count) for n in range(count)]
        sizes = [fault.size * (n + 0.5) / count for n in range(count)]
        parts = list(zip(starts, [*starts[1:], None], sizes, strict=True))
    reason, is_vane = _REASONS[fault.shape], kind == "direction"
    return [
        adjustment_row(sensor, start=start, stop=stop, size=size, is_vane=is_vane, reason=reason)
        for sensor in sensors
        for start, stop, size in parts
    ]


def _finding(fault: SensorFault) -> str:
    best = fault.explanations[0]
    what = _describe(best, fault.kind)
    if not fault.has_only_reference:
        verb = "shows" if len(best.sensors) == 1 else "show"
        return f"{' and '.join(best.sensors)} {verb} {what} against {', '.join(fault.against)}."
    if fault.kind == "direction":
        return f"The vane's offset from the reference shows {what}."
    return f"The ratio of the site's speed to the reference's shows {what}."


def _left_out(fault: SensorFault) -> str:
    best = fault.explanations[0]
    text = f"The {fault.left_out:,} affected records were left out."
    if fault.kind == "speed":
        text += f" They would have moved the mean speed by {best.effect:+.1f}%."
    return text


def _kept(fault: SensorFault) -> str:
    best, *rivals = fault.explanations
    text = "Nothing was left out."
    if fault.has_only_reference:
        text = "The reference may have changed instead, so nothing was left out."
    elif rivals and rivals[0].probability > 0.1:
        other = f"{_describe(rivals[0], fault.kind)} in {' and '.join(rivals[0].sensors)}"
        text = f"The cause may also be {other}, so nothing was left out."
    if fault.kind == "speed":
        text += f" The fault would move the result by {best.effect:+.1f}%,"
        text += f" and the uncertainty includes {fault.sigma:.1f}% for it."
    return f"{text} Check the sensors' history."


def _code(fault: SensorFault) -> str:
    if fault.left_out:
        return "vane-left-out" if fault.kind == "direction" else "anemometer-left-out"
    best, *rivals = fault.explanations
    # A rival may matter more to the series. The reference alone is too weak a witness to give any.
    others = [] if fault.has_only_reference else [e for e in rivals if e.probability > 0.1]
    effect = max(abs(each.effect) for each in (best, *others))
    if abs(best.size) < _SERIOUS_SIZE[fault.kind] or effect < _SERIOUS_EFFECT[fault.kind]:
        return "sensors-differ"
    if fault.kind == "direction":
        return "vane-change"
    return "speed-change" if fault.has_only_reference else "cup-change"


def _notice(fault: SensorFault) -> Notice:
    best = fault.explanations[0]
    is_of_all = fault.has_only_reference and len(best.sensors) > 1
    rows = _rows(best, fault.kind, [fault.kind] if is_of_all else best.sensors)
    if fault.left_out:
        outcome = _left_out(fault) + Message(
            " {keep:bias} keeps them. To use them without the error,"
        )
    else:
        outcome = Message("{} If it confirms the fault,", _kept(fault))
    message = Message("{} {} {}", _finding(fault), outcome, adjustment_advice(*rows))
    effect = best.effect if fault.kind == "speed" else None
    return notice(_code(fault), message, fault_location(*rows), effect_percent=effect)


def _is_at_change(fault: SensorFault, changes: Sequence[Event]) -> bool:
    """Return whether the notice of a known change already gives this step."""
    best = fault.explanations[0]
    return best.shape == "step" and any(
        change.step
        and change.first in (best.start, best.stop)
        and change.sensors[0] in best.sensors
        for change in changes
    )


def check_sensor_faults(faults: Sequence[SensorFault], changes: Sequence[Event]) -> list[Notice]:
    return [_notice(each) for each in faults if each.left_out or not _is_at_change(each, changes)]
