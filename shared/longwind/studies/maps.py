"""Maps from an archive's monthly means (Liléo et al. 2013, figures 3-2, 4-1, 5-2, 6-2 to 6-8)."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from longwind.diagnostics.trends import MIN_TREND_YEARS, rate_of_change, trend_of
from longwind.errors import InputError
from longwind.lake.storage.block_writer import blocks_of
from longwind.lake.storage.catalog import Archive
from longwind.lake.storage.chunks import VARIABLES
from longwind.lake.storage.monthly_means import archive_months, read_monthly
from longwind.lake.storage.zarr_metadata import archive_attributes, spatial_coordinates
from longwind.system.workers import Workers
from longwind.uncertainty.backtest import (
    MIN_LENGTHS,
    far_past_errors,
    finite_mean,
    prediction_errors,
    random_errors,
    testable_lengths,
)
from longwind.wind.arrays import Floats, Ints, ratio
from longwind.wind.period import EDGE_COVERAGE, Period
from longwind.wind.steps import month_lengths, months_of

if TYPE_CHECKING:
    import xarray as xr

_PAST_YEARS = 15
# Each map's long name and unit.
MAPS = {
    "mean_speed": ("mean speed", "m s-1"),
    "iav_percent": ("inter-annual variability", "%"),
    "rate_percent_a_decade": ("rate of change in a decade", "%"),
    "trend_percent_a_decade": ("trend in a decade", "%"),
    "trend_p": ("p-value of the trend", "1"),
    "best_years": ("best reference period for {future} years", "year"),
    "mean_error_percent": ("mean error of {past} years for the next {future}", "%"),
    "random_less_consecutive_percent": (
        "mean error with random years, minus that with consecutive years",
        "%",
    ),
    "latest_error_percent": ("error of the {past} years before the last {future}", "%"),
    "far_past_error_percent": ("mean error of earlier {past} years for the last {future}", "%"),
}


def _months_to_map(archive: Archive, period: Period | None) -> Ints:
    """Return the months of the period, or of all whole years. Each must be well covered."""
    months, counts = np.unique(months_of(archive.step.start(archive.slots)), return_counts=True)
    covered = months[counts * archive.step.seconds >= EDGE_COVERAGE * month_lengths(months)]
    if period is not None:
        return period.months if np.isin(period.months, covered).all() else covered[:0]
    years, counts = np.unique(covered // 12, return_counts=True)
    return covered[np.isin(covered // 12, years[counts == 12])]


def _statistics(yearly: Floats, monthly: Floats, future: int) -> dict[str, Floats]:
    """Compute the statistics of each series along the last axis, where it is long enough."""
    known = np.isfinite(yearly).reshape(-1, yearly.shape[-1]).sum(axis=0) > 0
    # A block may have no data at all, such as land for a satellite.
    known = known if known.any() else ~known
    values = yearly[..., known]
    mean = values.mean(axis=-1)
    maps = {"mean_speed": mean, "iav_percent": mean * np.nan}
    if known.sum() > 1:
        maps["iav_percent"] = ratio(100 * values.std(axis=-1, ddof=1), mean)
    if known.sum() >= MIN_TREND_YEARS:
        trend = trend_of(np.flatnonzero(known).astype(float), values)
        rates = [rate_of_change(each) for each in monthly.reshape(-1, monthly.shape[-1])]
        maps["rate_percent_a_decade"] = np.reshape(rates, mean.shape)
        maps |= {"trend_percent_a_decade": trend.slope, "trend_p": trend.p}
    lengths = testable_lengths(len(known), future)
    if len(lengths) >= MIN_LENGTHS:
        errors = np.array(
            [finite_mean(np.abs(prediction_errors(yearly, n, future))) for n in lengths]
        )
        best = np.argmin(np.nan_to_num(errors, nan=np.inf), axis=0)
        past = min(_PAST_YEARS, lengths[-1])
        drawn = finite_mean(np.abs(random_errors(yearly, past, future)))
        maps |= {
            "best_years": np.where(np.isfinite(errors).any(axis=0), best + 1.0, np.nan),
            "mean_error_percent": errors[past - 1],
            "random_less_consecutive_percent": drawn - errors[past - 1],
            "latest_error_percent": prediction_errors(yearly, past, future)[..., -1],
            "far_past_error_percent": finite_mean(np.abs(far_past_errors(yearly, past, future))),
        }
    return maps


def _block(
    archive: Archive, months: Ints, future: int, block: tuple[Ints, Ints]
) -> dict[str, Floats]:
    packed = read_monthly(archive, *block)["monthly_speed"]
    span = np.arange(months[0], months[-1] + 1)
    monthly = np.full((*packed.shape[:3], len(span)), np.nan)
    monthly[..., months - months[0]] = VARIABLES["monthly_speed"].unpack(
        packed[..., np.isin(archive_months(archive)[0], months)]
    )
    lengths = month_lengths(span).reshape(-1, 12)
    yearly = (monthly.reshape(*packed.shape[:3], -1, 12) * lengths).sum(axis=-1) / lengths.sum(
        axis=1
    )
    return _statistics(yearly, monthly, future)


def climate_map(
    archive: Archive, period: Period | None, workers: Workers, future_years: int
) -> "xr.Dataset":
    """Compute `MAPS` at each node and height over whole years, as far as the archive allows."""
    import xarray as xr

    months = _months_to_map(archive, period)
    if not len(months):
        raise InputError(
            f"{archive.catalog.dataset} does not cover {period or 'a whole year'}. "
            "`longwind lake info` shows what it holds."
        )
    blocks = list(blocks_of(archive.grid.shape, archive.monthly_tile))
    results = workers.run([partial(_block, archive, months, future_years, each) for each in blocks])
    shape = (len(archive.catalog.heights_m), *archive.grid.shape)
    maps = {name: np.full(shape, np.nan) for name in MAPS if any(name in each for each in results)}
    for (rows, columns), found in zip(blocks, results, strict=True):
        for name, values in found.items():
            maps[name][:, rows[:, None], columns] = values.transpose(2, 0, 1)
    space, coordinates = spatial_coordinates(archive)
    first, last = months[[0, -1]].astype("datetime64[M]")
    lengths = testable_lengths((months[-1] - months[0] + 1) // 12, future_years)
    lengths_in_years = {"past": min(_PAST_YEARS, len(lengths)), "future": future_years}
    data = xr.Dataset(
        {
            name: (
                ("height", *space),
                values,
                {"long_name": MAPS[name][0].format(**lengths_in_years), "units": MAPS[name][1]},
            )
            for name, values in maps.items()
        },
        coordinates,
        archive_attributes(archive)
        | {"archive": f"{archive.catalog.dataset}@{archive.catalog.version}"}
        | {"period": f"{first}/{last}", "years": len(months) // 12},
    )
    data["mean_speed"].attrs["standard_name"] = "wind_speed"
    return data
