"""One block of a segment, gathered from the provider files that hold its times."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from longwind.errors import InputError
from longwind.lake.descriptions import Description
from longwind.lake.ingest.file_index import Entry
from longwind.lake.ingest.formats import open_fields
from longwind.lake.ingest.formats.field import Field, Key
from longwind.lake.storage.catalog import Archive, Segment
from longwind.lake.storage.chunks import VARIABLES, Packed
from longwind.lake.storage.spans import slots_of, spans_of
from longwind.wind.arrays import Bools, Floats, Ints
from longwind.wind.vectors import direction_of

_FASTEST_M_S = 150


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
                        fields[entry.index][1], own, entry.rows[rows], entry.columns[columns]
                    )
                    loaded[np.abs(loaded) > 1e10] = np.nan  # a fill value that was not declared
                    if (
                        entry.key[0] in ("u", "v", "speed")
                        and (np.abs(loaded) > _FASTEST_M_S).any()
                    ):
                        raise InputError(
                            f"it has winds of {np.nanmax(np.abs(loaded)):g} m/s. Check that its "
                            "scale and its fill value were kept"
                        )
                    values[entry.key][:, :, place] = loaded.transpose(1, 2, 0)
                    is_final[entry.key][place] = ~entry.preliminary[own]
    return values


def packed_block(
    archive: Archive, entries: Sequence[Entry], segment: Segment, block: tuple[Ints, Ints]
) -> Iterator[tuple[str, Packed]]:
    """Each of the segment's variables at a block of nodes."""
    values = _gather(archive.catalog.description, entries, slots_of(segment.spans), *block)

    def level(name: str, height: float | None) -> Floats:
        if (name, height) in values or height is None:
            return values[name, height]
        u, v = values["u", height], values["v", height]
        return np.hypot(u, v) if name == "speed" else direction_of(u, v)

    for name in segment.variables:
        heights = archive.catalog.heights_m if VARIABLES[name].by_height else (None,)
        yield name, np.stack([VARIABLES[name].pack(level(name, h)) for h in heights], axis=2)
