"""Windographer's text export. It writes 9999 for what its excluded flags cover."""

import re
from dataclasses import replace

from longwind.tables.table import Column, Table


def _without_flagged(column: Column, flags: Column | None, kept: set[str]) -> Column:
    if flags is None:
        return column
    flagged = ~flags.text().str.lower().isin({"", "0", "0.0", *kept})
    return replace(column, values=column.values.astype(object).where(~flagged, 9999))


def recognise(table: Table) -> Table | None:
    if "windographer" not in table.preamble_text.lower():
        return None
    included = re.search(r"included flags:(.*)", table.preamble_text.lower())
    kept = {name.strip() for name in re.split("[,\t]", included[1] if included else "")}
    # A channel may have a column beside it that names each record's flag.
    flags = {
        found[1]: column
        for column in table.columns
        if (found := re.fullmatch(r"(.+?)[ _]flags?", column.name.lower()))
    }
    columns = tuple(
        _without_flagged(column, flags.get(re.sub(r" *\[.*", "", column.name.lower())), kept)
        for column in table.columns
    )
    return replace(table, format="Windographer export", columns=columns)
