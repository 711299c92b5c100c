"""Campbell Scientific's TOA5: a line about the logger, then names, units and statistics."""

from dataclasses import replace

from longwind.tables.table import Station, Table


def recognise(table: Table) -> Table | None:
    first = table.preamble[0] if table.preamble else ()
    if not first or first[0].upper() != "TOA5":
        return None
    # The logger writes a record when its interval ends.
    station = Station(name=first[1] if len(first) > 1 else None, stamps="end")
    return replace(table, format="Campbell TOA5", station=table.station.over(station))
