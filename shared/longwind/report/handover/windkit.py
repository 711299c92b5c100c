"""windkit's time series wind climate, which `windkit.read_tswc` opens."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from longwind import netcdf_files
from longwind.documents.correction import Correction
from longwind.documents.parts import to_json
from longwind.report.series_files import FORMAT_VERSION, cf_attributes, netcdf_turn
from longwind.report.text import title_of
from longwind.wind.vectors import signed_longitude

_NAMES = {"speed": "wind_speed", "direction": "wind_direction"}
_WGS_84 = (
    'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],'
    'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],'
    'AXIS["Latitude",NORTH],AXIS["Longitude",EAST],AUTHORITY["EPSG","4326"]]'
)


def write_windkit(document: Correction, series: pd.DataFrame, path: Path) -> None:
    site = document.site
    assert site.lat is not None and site.lon is not None
    columns = {
        _NAMES.get(name, name): (
            ("point", "time"),
            series[name].to_numpy(np.float32)[None],
            cf_attributes(name, series) | {"grid_mapping": "crs"},
        )
        for name in series
    }
    place = {
        "time": series.index.to_numpy("datetime64[ns]"),
        "height": ("point", [site.height_m], {"units": "m"}),
        "south_north": ("point", [site.lat], {"units": "degrees_north"}),
        "west_east": ("point", [signed_longitude(site.lon)], {"units": "degrees_east"}),
        "crs": ((), np.int8(0), {"grid_mapping_name": "latitude_longitude", "crs_wkt": _WGS_84}),
    }
    about = {
        "Conventions": "CF-1.10",
        "title": title_of(document),
        "comment": "Times are UTC, and mark the start of each record.",
        "acknowledgement": " ".join(document.provenance.credits),
        "format_version": FORMAT_VERSION,
        "provenance": json.dumps(to_json(document.provenance)),
    }
    packing = {name: {"zlib": True, "complevel": 1} for name in columns}
    with netcdf_turn:
        netcdf_files.save(xr.Dataset(columns, place, about), path, packing)
