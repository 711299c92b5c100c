"""WindCube `.sta` and ZX (ZephIR) CSV. Their headers and column names need no rules of their own,
but a ZX gives its position in a column.
"""

from dataclasses import replace

from longwind.tables.table import Table
from longwind.tables.text.preamble import station_in


def recognise(table: Table) -> Table | None:
    text = table.preamble_text.lower()
    if text.startswith("headersize") or "windcube" in text:
        return replace(table, format="WindCube statistics")
    if "zephir" not in text and "csv converter" not in text:
        return None
    station = table.station
    for column in table.columns:
        if column.name.lower() == "gps":
            fixes = column.text().str.extract(r"^(-?\d+[.,]\d+) +(-?\d+[.,]\d+)$").dropna()
            if len(fixes):
                lat, lon = fixes.iloc[len(fixes) // 2]
                station = station.over(station_in(f"lat {lat} lon {lon}"))
    return replace(table, format="ZX lidar CSV", station=station)
