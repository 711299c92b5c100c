"""One block of a segment, gathered from the provider files that hold its times."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from longwind.errors import InputError
from longwind.lake.descriptions import Description
from longwind.lake.ingest.file_index import Entry
from longwind.lake.ingest.formats import open_fields
from longwind.lake.ingest.formats.field import FASTEST_M_S, UNDECLARED_FILL, Field, Key
from longwind.lake.storage.catalog import Archive, Segment
from longwind.lake.storage.chunks import AIR_RANGES, VARIABLES, Packed
from longwind.lake.storage.spans import slots_of, spans_of
from longwind.wind.arrays import Bools, Floats, Ints
from longwind.wind.vectors import direction_of

# The factors and offsets between Pa, hPa and kPa, and between K and °C.
_SLIPS = {
    "pressure": [(10.0**power, 0.0) for power in range(-3, 4)],
    "temperature": [(1.0, offset) for offset in (0.0, 273.15, -273.15)],
}


def _load(field: Field, times: Ints, rows: Ints, columns: Ints) -> Floats:
    """The field at any of its times, rows and columns, read as a few boxes."""
    box = slice(times.min(), times.max() + 1), slice(rows.min(), rows.max() + 1)
    ordered = np.unique(columns)
    values = np.concatenate([field.load(*box, slice(*span)) for span in spans_of(ordered)], axis=2)
    return values[np.ix_(times - times.min(), rows - rows.min(), np.searchsorted(ordered, columns))]


def _gather(
    description: Description, entries: Sequence[Entry], slots: Ints, rows: Ints, columns: Ints
) -> dict[Key, Floats]:
    """Each key's values as (row, column, time). Final beats preliminary, then the later file."""
    values: dict[Key, Floats] = defaultdict(
        lambda: np.full((len(rows), len(columns), len(slots)), np.nan)
    )
    is_final: dict[Key, Bools] = defaultdict(lambda: np.zeros(len(slots), bool))
    for path in dict.fromkeys(entry.path for entry in entries):
        with open_fields(path, description) as fields:
            for entry in (each for each in entries if each.path == path):
                own = np.flatnonzero(np.isin(entry.times, slots))
                place = np.searchsorted(slots, entry.times[own])
                wins = ~entry.preliminary[own] | ~is_final[entry.key][place]
                if wins.any():
                    own, place = own[wins], place[wins]
                    loaded = _load(
                        fields[entry.index][1],
                        entry.positions[own],
                        entry.rows[rows],
                        entry.columns[columns],
                    )
                    loaded[np.abs(loaded) > UNDECLARED_FILL] = np.nan
                    if entry.key[0] in ("u", "v", "speed") and (np.abs(loaded) > FASTEST_M_S).any():
                        raise InputError(
                            f"it has winds of {np.nanmax(np.abs(loaded)):g} m/s. Check that its "
                            "scale and its fill value were kept"
                        )
                    values[entry.key][:, :, place] = loaded.transpose(1, 2, 0)
                    is_final[entry.key][place] = ~entry.preliminary[own]
                    if entry.key[0] == "u" and (field := fields[entry.index][1]).x_axis is not None:
                        nodes = np.ix_(entry.rows[rows], entry.columns[columns])
                        values["turn", entry.key[1]][:, :, place] = field.turn_to_north()[nodes][
                            ..., None
                        ]
    return values


def _in_stored_unit(name: str, values: Floats) -> Floats:
    """The air's ranges in its usual units do not meet, so its values overrule a wrong label."""
    known = values[np.isfinite(values)] if name in _SLIPS else values[:0]
    if not known.size:
        return values
    (low, high), mean = AIR_RANGES[name], known.mean()
    slips = (each for each in _SLIPS[name] if low <= mean * each[0] + each[1] <= high)
    factor, offset = next(slips, (np.nan, 0))
    return values * factor + offset


def packed_variable(archive: Archive, values: Mapping[Key, Floats], name: str) -> Packed:
    """One stored variable, from each key's values as (row, column, time)."""

    def level(height: float | None) -> Floats:
        if height is None:
            return _in_stored_unit(name, values[name, None])
        if (name, height) in values:
            return values[name, height]
        if ("u", height) not in values:  # a history has only its highest wind
            return np.full(next(iter(values.values())).shape, np.nan)
        u, v = values["u", height], values["v", height]
        if name == "speed":
            return np.hypot(u, v)
        if ("turn", height) not in values:
            return direction_of(u, v)
        return (direction_of(u, v) + np.nan_to_num(values["turn", height])) % 360

    heights = archive.catalog.heights_m if VARIABLES[name].by_height else (None,)
    return np.stack([VARIABLES[name].pack(level(height)) for height in heights], axis=2)


def packed_block(
    archive: Archive, entries: Sequence[Entry], segment: Segment, block: tuple[Ints, Ints]
) -> Iterator[tuple[str, Packed]]:
    """Each of the segment's variables at a block of nodes."""
    values = _gather(archive.catalog.description, entries, slots_of(segment.spans), *block)
    for name in segment.variables:
        yield name, packed_variable(archive, values, name)
