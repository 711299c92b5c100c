"""The campaign's history: every change, adjustment and exclusion."""

from collections.abc import Iterator, Sequence
from typing import Literal

from longwind.documents.readings import Event
from longwind.measurements.cleaning.clean_record import CleanRecord
from longwind.measurements.cleaning.periods import Period
from longwind.measurements.record.timeline import Record
from longwind.measurements.sensor_changes import first_record, stamp_of


def _of_period(
    kind: Literal["exclusion", "adjustment"], period: Period, sensors: list[str], record: Record
) -> Event:
    return Event(
        kind=kind,
        sensors=sensors,
        start=stamp_of(period.start, period.is_utc),
        stop=stamp_of(period.stop, period.is_utc),
        first=first_record(record, period.clock, period.start),
        reason=period.reason[:500],
    )


def _amendments(cleaned: CleanRecord) -> Iterator[Event]:
    record = cleaned.record
    for each in record.adjustments:
        yield Event(
            kind="adjustment",
            sensors=[each.channel],
            start=stamp_of(each.start),
            stop=stamp_of(each.end),
            first=first_record(record, record.logger_seconds, each.start),
            reason=f"it {each.reason}",
            factor=each.factor,
            offset=each.offset,
        )
    for mend in cleaned.mends:
        event = _of_period("adjustment", mend.period, mend.channels, record)
        yield event.replace(factor=mend.factor, offset=mend.offset)
    for period, channels in (row for each in cleaned.exclusions for row in each.periods):
        yield _of_period("exclusion", period, channels, record)


def merged_events(events: Sequence[Event]) -> list[Event]:
    """Those that differ only in their sensors are one."""
    sensors: dict[str, dict[str, None]] = {}
    merged = {}
    for event in events:
        key = repr(event.replace(sensors=[]))
        sensors.setdefault(key, {}).update(dict.fromkeys(event.sensors))
        merged[key] = event.replace(sensors=list(sensors[key]))
    return sorted(merged.values(), key=lambda each: each.start or "")


def history_of(changes: Sequence[Event], cleaned: CleanRecord) -> list[Event]:
    return merged_events([*changes, *_amendments(cleaned)])
