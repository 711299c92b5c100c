"""A station's description in the IEA Wind Task 43 WRA data model."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from longwind.documents.parts import Json
from longwind.errors import InputError
from longwind.tables.column_names import unit_in
from longwind.tables.files import Source
from longwind.tables.table import Adjustment, Kind, Sensor, Station
from longwind.tables.text.decoding import decode

_KINDS: dict[str, Kind] = {
    "wind_speed": "speed",
    "wind_direction": "direction",
    "air_temperature": "temperature",
    "air_pressure": "pressure",
    "relative_humidity": "humidity",
}


def is_task43(source: Source) -> bool:
    head = source.data[:20000].replace(b"\0", b"")
    return b"{" in head[:20] and b'"measurement_location"' in head


def _number(value: Any, limit: float = 1e4) -> float | None:
    if value is not None and not abs(float(value)) <= limit:
        raise ValueError(f"{value} is out of range")
    return None if value is None else float(value)


def _agreed(source: Source, loggers: list[Json], key: str) -> Any:
    values = {logger.get(key) for logger in loggers} - {None}
    if len(values) > 1:
        raise InputError(
            f"{source.name}: {key} changes between the logger's configurations. "
            "Export the data in one clock, and give it with --timezone and --stamps."
        )
    return next(iter(values), None)


def _sensors(point: Json) -> dict[str, Sensor]:
    kind = _KINDS.get(point.get("measurement_type_id", ""), "other")
    mounts = point.get("mounting_arrangement") or [{}]
    height, boom = _number(point.get("height_m")), _number(mounts[-1].get("boom_orientation_deg"))
    height = height if height is not None and 0 < height <= 2000 else None
    sensors = {point["name"].strip().lower(): Sensor(kind, height, boom)}
    by_statistic: dict[str, Kind] = {"avg": kind, "sd": "deviation" if kind == "speed" else "other"}
    for config in point.get("logger_measurement_config") or ():
        unit = unit_in(config.get("measurement_units_id") or "")
        for column in config.get("column_name") or ():
            statistic = "" if column.get("is_ignored") else column.get("statistic_type_id")
            sensor = Sensor(by_statistic.get(statistic, "other"), height, boom, unit)
            sensors[column["column_name"].strip().lower()] = sensor
    return sensors


def _span(entry: Json) -> tuple[float, float]:
    """When an entry holds, in seconds on the logger's clock. Its end is its last record's stamp."""
    first, last = (
        float(np.datetime64(str(entry[key])[:19].removesuffix("Z"), "s").astype(np.int64))
        if entry.get(key)
        else bound
        for key, bound in (("date_from", -np.inf), ("date_to", np.inf))
    )
    return first, last + 1


def _calibration(sensor: Json) -> tuple[float, float] | None:
    """The last from before the sensor was mounted; one from after it was taken down is a check."""
    known = [
        c for c in sensor.get("calibration") or () if c.get("slope") and c.get("offset") is not None
    ]
    known.sort(key=lambda each: each.get("date_of_calibration") or "")
    before = [
        c for c in known if (c.get("date_of_calibration") or "") <= (sensor.get("date_from") or "9")
    ]
    chosen = before[-1] if before else next(iter(known), None)
    return (float(chosen["slope"]), float(chosen["offset"])) if chosen else None


def _adjustments(point: Json, config: Json) -> Iterator[Adjustment]:
    """Where what the logger was given differs from the sensor's calibration or the vane's north."""
    slope, offset = _number(config.get("slope")), _number(config.get("offset"))
    kind = point.get("measurement_type_id")
    entries = {"wind_speed": "sensor", "wind_direction": "mounting_arrangement"}.get(str(kind), "")
    if offset is None:
        return
    for entry in point.get(entries) or ():
        start, end = max(_span(config)[0], _span(entry)[0]), min(_span(config)[1], _span(entry)[1])
        north, right = _number(entry.get("vane_dead_band_orientation_deg")), _calibration(entry)
        if north is not None and (turn := (north - offset + 180) % 360 - 180):
            words = (
                f"was turned by {turn:+g}°, since its dead band points at {north:g}° and the "
                f"logger added {offset:g}°"
            )
            yield Adjustment(start, end, 1.0, turn, words)
        if slope and right and right != (slope, offset):
            words = (
                f"was put on its calibration's slope {right[0]:g} and offset {right[1]:g}, where "
                f"the logger had {slope:g} and {offset:g}"
            )
            yield Adjustment(
                start, end, right[0] / slope, right[1] - offset * right[0] / slope, words
            )


def _adjustments_by_column(points: list[Json]) -> dict[str, list[Adjustment]]:
    found: dict[str, list[Adjustment]] = {}
    for point in points:
        for config in point.get("logger_measurement_config") or ():
            columns = [each["column_name"] for each in config.get("column_name") or ()]
            for name in {each.strip().lower() for each in (point["name"], *columns)}:
                found.setdefault(name, []).extend(_adjustments(point, config))
    return found


def read_station(source: Source) -> Station:
    """The position, clock and sensors of the file's one measurement location."""
    try:
        place, *others = json.loads(decode(source))["measurement_location"]
        if others:
            raise InputError(f"{source.name} describes {len(others) + 1} locations. Keep one.")
        loggers = place.get("logger_main_config") or []
        offset = _agreed(source, loggers, "offset_from_utc_hrs")
        at_end = _agreed(source, loggers, "timestamp_is_end_of_period")
        points = place.get("measurement_point") or []
        return Station(
            name=str(place.get("name") or "").strip() or None,
            lat=_number(place.get("latitude_ddeg"), 90),
            lon=_number(place.get("longitude_ddeg"), 360),
            timezone=None if offset is None else f"UTC{float(offset):+g}",
            stamps=None if at_end is None else "end" if at_end else "start",
            sensors={name: each for point in points for name, each in _sensors(point).items()},
            adjustments=_adjustments_by_column(points),
        )
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(
            f"{source.name} is not an IEA Task 43 description ({type(error).__name__}: {error}). "
            "Check it against the data model's schema."
        ) from None
