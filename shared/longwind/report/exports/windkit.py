"""windkit's time series wind climate, which `windkit.read_tswc` opens."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from longwind.documents.correction import Correction
from longwind.report.series_files import (
    FORMAT_VERSION,
    HISTORY,
    cf_attributes,
    netcdf_lock,
    time_bounds,
)
from longwind.report.text import title_of
from longwind.system import netcdf_files
from longwind.system.netcdf_files import COORDINATE_ATTRIBUTES
from longwind.wind.steps import TimeStep
from longwind.wind.vectors import signed_longitude

_NAMES = {"speed": "wind_speed", "direction": "wind_direction"}
_WGS_84 = (
    'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],'
    'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],'
    'AXIS["Latitude",NORTH],AXIS["Longitude",EAST],AUTHORITY["EPSG","4326"]]'
)
_CRS = {"long_name": "WGS 84", "grid_mapping_name": "latitude_longitude", "crs_wkt": _WGS_84}


def write_windkit(document: Correction, series: pd.DataFrame, step: TimeStep, path: Path) -> None:
    site = document.site
    assert site.lat is not None and site.lon is not None
    columns = {
        _NAMES.get(name, name): (
            ("point", "time"),
            series[name].to_numpy(np.float32)[None],
            cf_attributes(name, series, step) | {"grid_mapping": "crs"},
        )
        for name in series
    }
    bounds = time_bounds(series, step).astype("datetime64[ns]")
    coordinates = {
        "time": ("time", bounds[:, 0], {"standard_name": "time", "bounds": "time_bounds"}),
        "height": ("point", [site.height_m], COORDINATE_ATTRIBUTES["height"]),
        "south_north": ("point", [site.lat], COORDINATE_ATTRIBUTES["lat"]),
        "west_east": ("point", [signed_longitude(site.lon)], COORDINATE_ATTRIBUTES["lon"]),
        "crs": ((), np.int8(0), _CRS),
    }
    attributes = {
        "Conventions": "CF-1.10",
        "title": title_of(document),
        "history": HISTORY,
        "comment": "Times are UTC, and mark the start of each record.",
        "acknowledgement": " ".join(document.provenance.credits),
        "format_version": FORMAT_VERSION,
        "provenance": json.dumps(document.provenance.to_dict()),
    }
    encoding: dict[str, Any] = {name: {"zlib": True, "complevel": 1} for name in columns}
    encoding |= {name: {"_FillValue": None} for name in ("height", "south_north", "west_east")}
    encoding["time"] = {"units": "seconds since 1970-01-01"}
    encoding["time_bounds"] = {"zlib": True, "complevel": 1}
    data = xr.Dataset(columns, coordinates, attributes).assign(
        time_bounds=(("time", "bounds"), bounds)
    )
    with netcdf_lock:
        netcdf_files.save(data, path, encoding)
