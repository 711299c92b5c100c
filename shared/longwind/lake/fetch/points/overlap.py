"""Comparing what a provider sends now with what it sent before.

After a provider has reprocessed its data, new years must not be joined to the old ones. A campaign
in one version would be corrected with the other.
"""

from dataclasses import replace

import numpy as np

from longwind.errors import StorageError
from longwind.lake.storage.block_reader import read_block
from longwind.lake.storage.catalog import Archive, final_slots
from longwind.lake.storage.chunks import FILL, VARIABLES, Packed, packed_difference
from longwind.lake.storage.spans import spans_of
from longwind.wind.arrays import Bools, Ints

# Another machine may round the same value to the next step of the packing.
_ROUNDING_STEPS = 1
_FULL_CIRCLE = round(360 / VARIABLES["direction"].scale)


class ReprocessedError(StorageError):
    """Raised when the provider has changed values that were final."""


def merge_with_stored(archive: Archive, slots: Ints, values: dict[str, Packed]) -> Bools:
    """Fill gaps in the values from the archive, and return the times at which they fill its gaps.

    The values change in place. Raise ReprocessedError if the two disagree at a final time.
    """
    fills_gap = np.zeros(len(slots), bool)
    if not np.isin(slots, archive.slots).any():
        return fills_gap
    is_final = np.isin(slots, final_slots(archive.catalog.segments))
    rows, columns = map(np.arange, archive.grid.shape)
    for name, new in values.items():
        old = read_block(archive, variables=[name], rows=rows, columns=columns, times=slots)[name]
        difference = packed_difference(old[..., is_final], new[..., is_final])
        if name == "direction":
            difference = np.minimum(difference, _FULL_CIRCLE - difference)
        if (difference > _ROUNDING_STEPS).any():
            raise ReprocessedError(f"The provider has changed the {name} of {archive.name}.")
        fills_gap |= ((old == FILL) & (new != FILL)).any(axis=(0, 1, 2))
        np.copyto(new, old, where=new == FILL)
    return fills_gap


def emptied(archive: Archive) -> Archive:
    """Return an empty copy of the archive, to be filled as its next version.

    Every time counts as replaced, so that a cited version keeps its own values.
    """
    catalog = archive.catalog
    nothing = {"segments": (), "history": None, "displacement_m": None, "false_winds": ()}
    replaced = catalog.replaced | {catalog.number + 1: spans_of(archive.slots)}
    change = nothing | {"replaced": replaced, "reprocessed": catalog.reprocessed + 1}
    return replace(archive, catalog=catalog.model_copy(update=change))
