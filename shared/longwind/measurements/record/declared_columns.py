"""The user's declarations of what a column holds, as in `--column 'Ch4=speed,80,knots'`."""

import re
from collections.abc import Sequence
from functools import cache
from typing import get_args

from longwind.errors import InputError
from longwind.messages import Message
from longwind.tables.column_names import DIRECTION_UNITS, M_S_PER_UNIT
from longwind.tables.table import Sensor, SensorKind, fold_name, list_names

KINDS: tuple[SensorKind, ...] = get_args(SensorKind)
_OF_SPEED = {unit: unit for unit in M_S_PER_UNIT}
# Each kind's units, as they are typed and as a `Sensor` holds them. A pressure's unit is inferred.
UNITS: dict[SensorKind, dict[str, str]] = {
    "speed": _OF_SPEED,
    "deviation": _OF_SPEED,
    "u": _OF_SPEED,
    "v": _OF_SPEED,
    "direction": DIRECTION_UNITS,
    "temperature": {"C": "°C", "0.1 C": "0.1 °C", "F": "°F", "K": "K"},
}
_HEIGHT = re.compile(r"(\d+(?:\.\d+)?) ?m?")
_MAX_HEIGHT_M = 2000


def _sensor(text: str) -> Sensor:
    name, _, meaning = text.rpartition("=")
    word, *details = (fold_name(each) for each in meaning.split(","))
    kind = next((each for each in KINDS if each == word), None)
    if not name.strip() or kind is None:
        raise InputError(
            Message("{column:{}}: ", text)
            + "give COLUMN=KIND, and then any height and unit, as in Ch4=speed,80,knots. The "
            f"kinds are: {', '.join(KINDS)}."
        )
    units = {fold_name(typed): unit_name for typed, unit_name in UNITS.get(kind, {}).items()}
    height_m, unit = None, None
    for detail in details:
        found = _HEIGHT.fullmatch(detail)
        if found and height_m is None and 0 < float(found[1]) <= _MAX_HEIGHT_M:
            height_m = float(found[1])
        elif detail.replace("°", "") in units and unit is None:
            unit = units[detail.replace("°", "")]
        else:
            known = f", and one unit of: {', '.join(UNITS[kind])}" if units else ""
            raise InputError(
                Message("{column:{}}: ", text)
                + f"cannot read {detail!r}. Give one height in m, as in 78.5{known}."
            )
    return Sensor(kind, height_m, unit=unit)


@cache
def declared_columns(texts: tuple[str, ...]) -> dict[str, Sensor]:
    """Return the declared sensors by normalised column name. The last declaration counts."""
    return {fold_name(text.rpartition("=")[0]): _sensor(text) for text in texts}


def check_declared_columns(texts: tuple[str, ...], columns: Sequence[str]) -> None:
    declared_columns(texts)
    available = {fold_name(each) for each in columns}
    for text in texts:
        if fold_name(text.rpartition("=")[0]) not in available:
            raise InputError(
                Message(
                    "{column:{}}: there is no such column. There are: {}.",
                    text,
                    list_names(columns),
                )
            )
