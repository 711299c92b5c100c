"""The campaign's history: every change, adjustment and exclusion."""

from collections.abc import Iterator, Sequence
from typing import Literal

from longwind.documents.readings import Event
from longwind.measurements.cleaning.clean_record import CleanRecord
from longwind.measurements.cleaning.intervals import Interval
from longwind.measurements.record.timeline import MastRecord
from longwind.measurements.sensor_changes import first_record, format_logger_time


def _event_for_interval(
    kind: Literal["exclusion", "adjustment"],
    interval: Interval,
    sensors: list[str],
    record: MastRecord,
) -> Event:
    return Event(
        kind=kind,
        sensors=sensors,
        start=format_logger_time(interval.start, interval.is_utc),
        stop=format_logger_time(interval.stop, interval.is_utc),
        first=first_record(record, interval.record_seconds, interval.start),
        reason=interval.reason[:500],
    )


def _adjustments_and_exclusions(cleaned: CleanRecord) -> Iterator[Event]:
    record = cleaned.record
    for each in record.adjustments:
        yield Event(
            kind="adjustment",
            sensors=[each.channel],
            start=format_logger_time(each.start),
            stop=format_logger_time(each.end),
            first=first_record(record, record.logger_seconds, each.start),
            reason=f"it {each.reason}",
            factor=each.factor,
            offset=each.offset,
        )
    for adjustment in cleaned.applied_adjustments:
        event = _event_for_interval("adjustment", adjustment.interval, adjustment.channels, record)
        yield event.replace(factor=adjustment.factor, offset=adjustment.offset)
    for interval, channels in (row for each in cleaned.exclusions for row in each.intervals):
        yield _event_for_interval("exclusion", interval, channels, record)


def merged_events(events: Sequence[Event]) -> list[Event]:
    """Merge events that differ only in their sensors, and sort them by start."""
    sensors: dict[str, dict[str, None]] = {}
    merged = {}
    for event in events:
        key = repr(event.replace(sensors=[]))
        sensors.setdefault(key, {}).update(dict.fromkeys(event.sensors))
        merged[key] = event.replace(sensors=list(sensors[key]))
    return sorted(merged.values(), key=lambda each: each.start or "")


def history_of(changes: Sequence[Event], cleaned: CleanRecord) -> list[Event]:
    return merged_events([*changes, *_adjustments_and_exclusions(cleaned)])
