"""An archive's maps as one figure, on a latitude and longitude grid."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.colors import CenteredNorm
from matplotlib.figure import Figure

from longwind.report.matplotlib_style import figure_style
from longwind.wind.shear import DEFAULT_HEIGHT_M
from longwind.wind.vectors import signed_longitude

if TYPE_CHECKING:
    import xarray as xr

_SIGNED = ("rate_", "trend_percent", "random_less", "latest_")


def _degrees(value: float, sides: str) -> str:
    return f"{abs(round(value, 4)):g}°{sides[int(value < 0)] if value else ''}"


def _edges(centres: Any) -> Any:
    """Return the cells' edges. A single row or column is drawn half a degree wide."""
    if len(centres) == 1:
        return centres[0] + np.array([-0.25, 0.25])
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([[2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]])


def save_map_figure(data: "xr.Dataset", path: Path) -> None:
    """Save the maps for the height that is nearest to 100 m."""
    level = data.sel(height=DEFAULT_HEIGHT_M, method="nearest")
    lat, lon = level["lat"].values, level["lon"].values
    mesh = (_edges(lon), _edges(lat)) if lat.ndim == 1 else (lon, lat)
    names, columns = list(level.data_vars), min(3, len(level.data_vars))
    rows = math.ceil(len(names) / columns)
    with figure_style():
        figure = Figure(figsize=(4.2 * columns, 3.5 * rows + 0.4))
        for index, name in enumerate(names):
            axes, variable = figure.add_subplot(rows, columns, index + 1), level[name]
            style: dict[str, Any] = {"cmap": "viridis"}
            if str(name).startswith(_SIGNED):
                style = {"cmap": "RdBu_r", "norm": CenteredNorm()}
            elif name == "trend_p":
                style = {"cmap": "magma", "vmin": 0, "vmax": 0.5}
            drawn = axes.pcolormesh(*mesh, np.ma.masked_invalid(variable.values), **style)
            figure.colorbar(
                drawn, shrink=0.85, label=variable.attrs["units"].replace("m s-1", "m/s").strip("1")
            )
            axes.set_aspect(1 / max(math.cos(math.radians(lat.mean())), 0.2))
            axes.set_title(variable.attrs["long_name"], fontsize=9)
            axes.locator_params(nbins=4)
            axes.xaxis.set_major_formatter(lambda x, _: _degrees(signed_longitude(x), "EW"))
            axes.yaxis.set_major_formatter(lambda y, _: _degrees(y, "NS"))
            axes.set_axisbelow(False)
            axes.grid(color="black", alpha=0.3, linewidth=0.5)
        figure.suptitle(
            f"{data.attrs['archive']} at {float(level['height']):g} m, {data.attrs['period']}"
        )
        figure.savefig(path, dpi=110)
