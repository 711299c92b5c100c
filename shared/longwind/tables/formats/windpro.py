"""windPRO's meteo export. A status other than 0 marks a disabled, missing or out-of-range value."""

import re
from dataclasses import replace

from longwind.tables.column_names import height_in, unit_in
from longwind.tables.table import FileTable, Sensor, SensorKind
from longwind.tables.text.delimited import read_delimited
from longwind.tables.text.lines import Lines
from longwind.tables.text.structure import Header

_KINDS: dict[str, SensorKind] = {
    "MeanWindSpeed": "speed",
    "Direction": "direction",
    "Temperature": "temperature",
}
# As in MeanWindSpeedUID_100.0m_A|Mean wind speed|L-1.00|U75.00, whose middle names the height.
_SIGNAL = re.compile(rf"({'|'.join(_KINDS)})UID(_[^|]*)?")


def matches(head: list[str]) -> bool:
    return any("MeanWindSpeedUID" in line for line in head[:200])


def read(lines: Lines, source: str) -> FileTable:
    line = max(index for index, each in enumerate(lines.head(200)) if matches([each]))
    table = read_delimited(lines, source, Header(line))
    columns, sensors = [], {}
    for column in table.columns:
        sensors[column.name.lower()] = Sensor("other")
        signal = _SIGNAL.match(column.name)
        if signal:
            kind, level = _KINDS[signal[1]], signal[2] or ""
            unit = unit_in(column.label) or ("m/s" if kind == "speed" else None)
            sensors[column.name.lower()] = Sensor(kind, height_in(level), unit=unit)
            for name in (f"DataStatus_{signal[0]}", f"SampleStatus{level}", "TimeStampStatus"):
                status = table.column(name)
                if status:
                    column = column.with_invalid(status.numbers() > 0)
        columns.append(column)
    station = replace(table.station, sensors=sensors)
    return replace(table, format="windPRO export", columns=tuple(columns), station=station)
