"""SAM's `.srw` files: one for each year of the period, with 8,760 hours from 1 January.

SAM accepts no gaps and no 29 February, and computes the air density as that of dry air.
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
_MIN_COVERAGE = 0.75
# A gap up to this long, as at the ends of the period, is filled from the nearest record.
_MAX_FILLED_GAP = pd.Timedelta("12h")


def _hourly(series: pd.DataFrame, step: TimeStep, density: float) -> pd.DataFrame:
    """Return SAM's four columns. The pressure is chosen to give the result's density in dry air."""
    celsius = series.get("temperature", 0 * series["speed"] + air.SEA_LEVEL_CELSIUS).to_numpy()
    pascals = (
        series.get("air_density", density) * air.DRY_GAS_CONSTANT * (celsius + air.ZERO_CELSIUS_K)
    )
    columns = {"Temperature": celsius, "Pressure": np.asarray(pascals) / 100 / air.SEA_LEVEL_HPA}
    time = series.index.to_numpy("datetime64[s]")
    wind = WindSeries(
        time=time,
        speed=series["speed"].to_numpy(),
        direction=series["direction"].to_numpy(),
        step=step,
        extras=columns,
    )
    if step.seconds < HOUR:
        wind = average(wind, TimeStep(HOUR), 0)
    middle = wind.time + np.timedelta64(wind.step.seconds // 2, "s")
    return pd.DataFrame(wind.extras | {"Speed": wind.speed, "Direction": wind.direction}, middle)


def _years(means: pd.DataFrame, period: Period) -> Iterator[tuple[Period, pd.DataFrame]]:
    """Yield each year's hours, ordered from January. A longer mean is repeated for each hour."""
    for first_month in period.months[::12].tolist():
        year = Period(first_month, 1)
        hours = pd.date_range(year.start, year.end, freq="h", inclusive="left", unit="s")
        hours = hours[(hours.month != 2) | (hours.day != 29)]
        middles = hours[np.argsort(hours.month, kind="stable")] + pd.Timedelta("30min")
        rows = means.reindex(middles, method="nearest", tolerance=_MAX_FILLED_GAP)
        yield year, rows.reset_index(drop=True)


def sam_files(
    document: Correction, series: pd.DataFrame, step: TimeStep
) -> Iterator[tuple[str, str]]:
    """Yield each file's name and text. A gap is filled from the nearest year that has its hours."""
    site, long_term = document.site, document.long_term
    years = dict(_years(_hourly(series, step, site.air_density), Period.parse(long_term.period)))
    position = f"{site.lat or 0:.5f},{signed_longitude(site.lon or 0):.5f}"
    most_hours = max(hours["Speed"].count() for hours in years.values())
    for year, hours in years.items():
        covered = hours["Speed"].count()
        if covered < _MIN_COVERAGE * most_hours:
            continue
        for other in sorted(years, key=lambda each: abs(each.first_month - year.first_month)):
            hours = hours.fillna(years[other]) if hours["Speed"].hasnans else hours
        hours, january = hours.ffill().bfill(), 1970 + (year.first_month + 11) // 12
        head = [
            f"longwind,at {ascii_name(document)},,,{january},{position},Not Available,1,{_HOURS}",
            f"longwind {__version__} format_version {FORMAT_VERSION}; {year} in UTC; mean "
            f"{hours['Speed'].mean():.3f} m/s against {long_term.mean_speed:.3f} for "
            f"{long_term.period}; {_HOURS - covered} hours filled; "
            f"{ascii_credits(document)}".rstrip("; "),
            ",".join(hours.columns),
            "C,atm,m/s,Degrees",
            ",".join([f"{site.height_m:g}"] * 4),
        ]
        rounded = hours.round({"Temperature": 2, "Pressure": 5, "Speed": 3, "Direction": 1})
        rounded["Direction"] %= 360
        rows = rounded.to_csv(header=False, index=False, lineterminator="\n")
        yield f"long_term_{january}.srw", "\n".join([*head, rows])
