"""SAM's `.srw` files: one for each year of the period, of 8,760 hours from 1 January.

SAM takes no gap and no 29 February, and reckons the air's density as that of dry air.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from longwind.documents.correction import Correction
from longwind.report.series_files import FORMAT_VERSION
from longwind.report.text import ascii_credits, ascii_name
from longwind.version import __version__
from longwind.wind import air
from longwind.wind.averaging import average
from longwind.wind.period import Period
from longwind.wind.series import WindSeries
from longwind.wind.steps import HOUR, TimeStep
from longwind.wind.vectors import signed_longitude

_HOURS = 8760
_LEAST_COVERED = 0.75
# A record's neighbour stands in for it across a gap this long, as at the period's ends.
_NEAR = pd.Timedelta("12h")


def _hourly(series: pd.DataFrame, step: TimeStep, density: float) -> pd.DataFrame:
    """SAM's four columns. The pressure is that of dry air as dense as the result's."""
    celsius = series.get("temperature", 0 * series["speed"] + air.SEA_LEVEL_CELSIUS).to_numpy()
    pascals = (
        series.get("air_density", density) * air.DRY_GAS_CONSTANT * (celsius + air.ZERO_CELSIUS_K)
    )
    columns = {"Temperature": celsius, "Pressure": np.asarray(pascals) / 100 / air.SEA_LEVEL_HPA}
    time = series.index.to_numpy("datetime64[s]")
    wind = WindSeries(
        time, series["speed"].to_numpy(), series["direction"].to_numpy(), step, columns
    )
    if step.seconds < HOUR:
        wind = average(wind, TimeStep(HOUR), 0)
    middle = wind.time + np.timedelta64(wind.step.seconds // 2, "s")
    return pd.DataFrame(wind.extras | {"Speed": wind.speed, "Direction": wind.direction}, middle)


def _years(means: pd.DataFrame, period: Period) -> Iterator[tuple[Period, pd.DataFrame]]:
    """Each year from its January on, wherever that falls. Longer means hold for their hours."""
    for first_month in period.months[::12].tolist():
        year = Period(first_month, 1)
        hours = pd.date_range(year.start, year.end, freq="h", inclusive="left", unit="s")
        hours = hours[(hours.month != 2) | (hours.day != 29)]
        middles = hours[np.argsort(hours.month, kind="stable")] + pd.Timedelta("30min")
        rows = means.reindex(middles, method="nearest", tolerance=_NEAR)
        yield year, rows.reset_index(drop=True)


def sam_files(
    document: Correction, series: pd.DataFrame, step: TimeStep
) -> Iterator[tuple[str, str]]:
    """Each file's name and text. A gap takes the same hours of the nearest year that has them."""
    site, long_term = document.site, document.long_term
    years = dict(_years(_hourly(series, step, site.air_density), Period.parse(long_term.period)))
    place = f"{site.lat or 0:.5f},{signed_longitude(site.lon or 0):.5f}"
    most = max(own["Speed"].count() for own in years.values())
    for year, own in years.items():
        covered = own["Speed"].count()
        if covered < _LEAST_COVERED * most:
            continue
        for other in sorted(years, key=lambda each: abs(each.first_month - year.first_month)):
            own = own.fillna(years[other]) if own["Speed"].hasnans else own
        own, january = own.ffill().bfill(), 1970 + (year.first_month + 11) // 12
        head = [
            f"longwind,at {ascii_name(document)},,,{january},{place},Not Available,1,{_HOURS}",
            f"longwind {__version__} format_version {FORMAT_VERSION}; {year} in UTC; mean "
            f"{own['Speed'].mean():.3f} m/s against {long_term.mean_speed:.3f} for "
            f"{long_term.period}; {_HOURS - covered} hours filled; "
            f"{ascii_credits(document)}".rstrip("; "),
            ",".join(own.columns),
            "C,atm,m/s,Degrees",
            ",".join([f"{site.height_m:g}"] * 4),
        ]
        rounded = own.round({"Temperature": 2, "Pressure": 5, "Speed": 3, "Direction": 1})
        rounded["Direction"] %= 360
        rows = rounded.to_csv(header=False, index=False, lineterminator="\n")
        yield f"long_term_{january}.srw", "\n".join([*head, rows])
