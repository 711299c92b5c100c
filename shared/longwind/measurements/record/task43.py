"""A station's description in the IEA Wind Task 43 WRA data model."""

import json
from typing import Any

from longwind.errors import InputError
from longwind.tables.column_names import unit_in
from longwind.tables.files import Source
from longwind.tables.table import Kind, Sensor, Station
from longwind.tables.text.decoding import decode

_KINDS: dict[str, Kind] = {
    "wind_speed": "speed",
    "wind_direction": "direction",
    "air_temperature": "temperature",
}


def is_task43(source: Source) -> bool:
    head = source.data[:20000].replace(b"\0", b"")
    return b"{" in head[:20] and b'"measurement_location"' in head


def _number(value: Any, limit: float = 1e4) -> float | None:
    if value is not None and not abs(float(value)) <= limit:
        raise ValueError(f"{value} is out of range")
    return None if value is None else float(value)


def _agreed(source: Source, loggers: list[dict[str, Any]], key: str) -> Any:
    values = {logger.get(key) for logger in loggers} - {None}
    if len(values) > 1:
        raise InputError(
            f"{source.name}: {key} changes between the logger's configurations. "
            "Export the data in one clock, and give it with --timezone and --stamps."
        )
    return next(iter(values), None)


def _sensors(point: dict[str, Any]) -> dict[str, Sensor]:
    kind = _KINDS.get(point.get("measurement_type_id", ""), "other")
    mounts = point.get("mounting_arrangement") or [{}]
    height, boom = _number(point.get("height_m")), _number(mounts[-1].get("boom_orientation_deg"))
    height = height if height is not None and 0 < height <= 2000 else None
    sensors = {point["name"].strip().lower(): Sensor(kind, height, boom)}
    for config in point.get("logger_measurement_config") or ():
        unit = unit_in(config.get("measurement_units_id") or "")
        for column in config.get("column_name") or ():
            is_mean = column.get("statistic_type_id") == "avg" and not column.get("is_ignored")
            sensor = Sensor(kind if is_mean else "other", height, boom, unit)
            sensors[column["column_name"].strip().lower()] = sensor
    return sensors


def read_station(source: Source) -> Station:
    """The position, clock and sensors of the file's one measurement location."""
    try:
        place, *others = json.loads(decode(source))["measurement_location"]
        if others:
            raise InputError(f"{source.name} describes {len(others) + 1} locations. Keep one.")
        loggers = place.get("logger_main_config") or []
        offset = _agreed(source, loggers, "offset_from_utc_hrs")
        at_end = _agreed(source, loggers, "timestamp_is_end_of_period")
        points = place.get("measurement_point") or ()
        return Station(
            name=str(place.get("name") or "").strip() or None,
            lat=_number(place.get("latitude_ddeg"), 90),
            lon=_number(place.get("longitude_ddeg"), 360),
            timezone=None if offset is None else f"UTC{float(offset):+g}",
            stamps=None if at_end is None else "end" if at_end else "start",
            sensors={name: each for point in points for name, each in _sensors(point).items()},
        )
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{source.name} is not an IEA Task 43 description ({type(error).__name__}: {error}). "
            "Check it against the data model's schema."
        ) from None
