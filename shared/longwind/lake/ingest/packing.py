"""Gathering and packing one block of a segment from the files that hold its times."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from longwind.errors import InputError
from longwind.lake.descriptions import DatasetDescription
from longwind.lake.ingest.file_index import IndexEntry
from longwind.lake.ingest.formats import open_fields
from longwind.lake.ingest.formats.field import UNDECLARED_FILL, FileField, Key
from longwind.lake.storage.catalog import Archive, Segment
from longwind.lake.storage.chunks import AIR_RANGES, VARIABLES, Packed
from longwind.lake.storage.false_winds import IMPOSSIBLE_M_S, are_too_many, blank_false_winds
from longwind.lake.storage.spans import slots_of, spans_of
from longwind.wind.arrays import Bools, Floats, Ints
from longwind.wind.vectors import direction_of

# The factors and offsets that correct a wrong label: between Pa, hPa and kPa, and K and °C.
_UNIT_CORRECTIONS = {
    "pressure": [(10.0**power, 0.0) for power in range(-3, 4)],
    "temperature": [(1.0, offset) for offset in (0.0, 273.15, -273.15)],
}
# A higher speed would be packed as missing, and so would not be detected as a false wind.
_FASTEST_PACKED_M_S = 320


def _load(field: FileField, times: Ints, rows: Ints, columns: Ints) -> Floats:
    """Load the field at any of its times, rows and columns, by reading a few boxes."""
    box = slice(times.min(), times.max() + 1), slice(rows.min(), rows.max() + 1)
    ordered = np.unique(columns)
    values = np.concatenate([field.load(*box, slice(*span)) for span in spans_of(ordered)], axis=2)
    return values[np.ix_(times - times.min(), rows - rows.min(), np.searchsorted(ordered, columns))]


def _gather(
    description: DatasetDescription,
    entries: Sequence[IndexEntry],
    slots: Ints,
    rows: Ints,
    columns: Ints,
) -> dict[Key, Floats]:
    """Gather each key's values as (row, column, time). Final data win, and then the later file."""
    values: dict[Key, Floats] = defaultdict(
        lambda: np.full((len(rows), len(columns), len(slots)), np.nan)
    )
    is_final: dict[Key, Bools] = defaultdict(lambda: np.zeros(len(slots), bool))
    for path in dict.fromkeys(entry.path for entry in entries):
        with open_fields(path, description) as fields:
            for entry in (each for each in entries if each.path == path):
                rows_in_file = np.flatnonzero(np.isin(entry.times, slots))
                positions = np.searchsorted(slots, entry.times[rows_in_file])
                wins = ~entry.preliminary[rows_in_file] | ~is_final[entry.key][positions]
                if wins.any():
                    rows_in_file, positions = rows_in_file[wins], positions[wins]
                    loaded = _load(
                        fields[entry.index][1],
                        entry.positions[rows_in_file],
                        entry.rows[rows],
                        entry.columns[columns],
                    )
                    loaded[np.abs(loaded) > UNDECLARED_FILL] = np.nan
                    values[entry.key][:, :, positions] = loaded.transpose(1, 2, 0)
                    is_final[entry.key][positions] = ~entry.preliminary[rows_in_file]
                    field = fields[entry.index][1]
                    if entry.key[0] == "u" and field.x_axis is not None:
                        nodes = np.ix_(entry.rows[rows], entry.columns[columns])
                        rotation = field.grid_rotation()[nodes]
                        values["rotation", entry.key[1]][:, :, positions] = rotation[..., None]
    return values


def _in_stored_unit(name: str, values: Floats) -> Floats:
    """Correct a wrong unit of pressure or temperature, whose ranges in each unit do not overlap."""
    known = values[np.isfinite(values)] if name in _UNIT_CORRECTIONS else values[:0]
    if not known.size:
        return values
    (low, high), mean = AIR_RANGES[name], known.mean()
    corrections = (
        each for each in _UNIT_CORRECTIONS[name] if low <= mean * each[0] + each[1] <= high
    )
    factor, offset = next(corrections, (np.nan, 0))
    return values * factor + offset


def _packed_variable(archive: Archive, values: Mapping[Key, Floats], name: str) -> Packed:
    """Pack one stored variable, from each key's values as (row, column, time)."""

    def level(height: float | None) -> Floats:
        if height is None:
            return _in_stored_unit(name, values[name, None])
        if (name, height) in values:
            return values[name, height]
        if ("u", height) not in values:  # A history has only its highest level.
            return np.full(next(iter(values.values())).shape, np.nan)
        u, v = values["u", height], values["v", height]
        if name == "speed":
            return np.hypot(u, v)
        if ("rotation", height) not in values:
            return direction_of(u, v)
        return (direction_of(u, v) + np.nan_to_num(values["rotation", height])) % 360

    heights = archive.catalog.heights_m if VARIABLES[name].by_height else (None,)
    levels = (level(height) for height in heights)
    if name == "speed":
        levels = (each.clip(-_FASTEST_PACKED_M_S, _FASTEST_PACKED_M_S) for each in levels)
    return np.stack([VARIABLES[name].pack(each) for each in levels], axis=2)


def packed_variables(
    archive: Archive, values: Mapping[Key, Floats], names: Sequence[str]
) -> tuple[dict[str, Packed], Bools]:
    """Return the stored variables with false winds blanked, and each node's blanked times."""
    packed = {name: _packed_variable(archive, values, name) for name in names}
    return packed, blank_false_winds(packed, archive.step)


def packed_block(
    archive: Archive, entries: Sequence[IndexEntry], segment: Segment, block: tuple[Ints, Ints]
) -> tuple[dict[str, Packed], Ints]:
    """Return the segment's variables at a block of nodes, and the slots that had a false wind."""
    slots = slots_of(segment.spans)
    values = _gather(archive.catalog.description, entries, slots, *block)
    packed, blanked = packed_variables(archive, values, segment.variables)
    for entry in entries if blanked.any() else ():
        if entry.key[1] is not None and are_too_many(blanked[..., np.isin(slots, entry.times)]):
            raise InputError(
                f"{entry.path.name}: many of its winds are impossible, such as those of over "
                f"{IMPOSSIBLE_M_S} m/s. Check that its scale and its fill value were kept."
            )
    return packed, slots[blanked.any(axis=(0, 1))]
