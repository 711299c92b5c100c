"""Maps over an archive, from its monthly means."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from longwind.errors import InputError
from longwind.lake.catalog import Archive
from longwind.lake.chunks import VARIABLES
from longwind.lake.metadata import archive_attributes, space_of
from longwind.lake.monthly import archive_months, read_monthly
from longwind.lake.workers import Workers
from longwind.lake.writing import blocks_of
from longwind.wind.arrays import Floats, Ints, ratio
from longwind.wind.period import EDGE_COVERAGE, Period
from longwind.wind.steps import month_lengths, months_of

if TYPE_CHECKING:
    import xarray as xr


def _months_to_map(archive: Archive, period: Period | None) -> Ints:
    """The period's months, or those of all whole years; none unless each is well covered."""
    months, counts = np.unique(months_of(archive.step.start(archive.slots)), return_counts=True)
    covered = months[counts * archive.step.seconds >= EDGE_COVERAGE * month_lengths(months)]
    if period is not None:
        return period.months if np.isin(period.months, covered).all() else covered[:0]
    years, counts = np.unique(covered // 12, return_counts=True)
    return covered[np.isin(covered // 12, years[counts == 12])]


def _climate(archive: Archive, months: Ints, block: tuple[Ints, Ints]) -> Floats:
    packed = read_monthly(archive, *block)["monthly_speed"]
    speed = VARIABLES["monthly_speed"].unpack(
        packed[..., np.isin(archive_months(archive)[0], months)]
    )
    lengths = month_lengths(months).reshape(-1, 12)
    yearly = (speed.reshape(*speed.shape[:3], -1, 12) * lengths).sum(axis=-1) / lengths.sum(axis=1)
    mean = np.average(yearly, axis=-1, weights=lengths.sum(axis=1))
    spread = yearly.std(axis=-1, ddof=1) if len(lengths) > 1 else mean * np.nan
    return np.array([mean, ratio(100 * spread, mean)]).transpose(0, 3, 1, 2)


def climate_map(archive: Archive, period: Period | None, workers: Workers) -> "xr.Dataset":
    """Each node's mean speed and inter-annual variability, over whole years."""
    import xarray as xr

    months = _months_to_map(archive, period)
    if not len(months):
        raise InputError(
            f"{archive.catalog.dataset} does not cover {period or 'a whole year'}. "
            "`longwind lake info` shows what it holds."
        )
    blocks = list(blocks_of(archive.grid.shape, archive.monthly_tile))
    maps = np.empty((2, len(archive.catalog.heights_m), *archive.grid.shape))
    results = workers.run([partial(_climate, archive, months, block) for block in blocks])
    for (rows, columns), values in zip(blocks, results, strict=True):
        maps[:, :, rows[:, None], columns] = values
    space, coordinates = space_of(archive)
    first, last = months[[0, -1]].astype("datetime64[M]")
    return xr.Dataset(
        {
            "mean_speed": (
                ("height", *space),
                maps[0],
                {"standard_name": "wind_speed", "units": "m s-1"},
            ),
            "iav_percent": (
                ("height", *space),
                maps[1],
                {"long_name": "inter-annual variability", "units": "%"},
            ),
        },
        coordinates,
        archive_attributes(archive)
        | {"archive": f"{archive.catalog.dataset}@{archive.catalog.version}"}
        | {"period": f"{first}/{last}", "years": len(months) // 12},
    )
