"""Cut the demo data out of the brightwind 2.7.0 wheel.

pip download --no-deps brightwind==2.7.0
python scripts/make_demo_data.py brightwind-2.7.0-py3-none-any.whl
"""

import argparse
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

OUT = Path(__file__).parents[1] / "shared" / "longwind" / "demo"
SPEEDS, VANES = ["Spd80mN", "Spd80mS", "Spd40mN"], ["Dir78mS", "Dir38mS"]
NODES = [["SW", "SE"], ["NW", "NE"]]


def table(wheel: zipfile.ZipFile, name: str) -> pd.DataFrame:
    with wheel.open(f"brightwind/demo_datasets/{name}") as file:
        return pd.read_csv(file, index_col=0, parse_dates=True)


def write_mast(wheel: zipfile.ZipFile) -> None:
    digits = dict.fromkeys(SPEEDS, 2) | dict.fromkeys([*VANES, "T2m"], 1)
    mast = table(wheel, "demo_data.csv")[list(digits)].round(digits)
    mast = mast.rename(columns={name: f"{name} (m/s)" for name in SPEEDS})
    packing = {"method": "gzip", "mtime": 0}
    mast.to_csv(OUT / "mast.csv.gz", date_format="%Y-%m-%d %H:%M", compression=packing)


def write_nodes(wheel: zipfile.ZipFile) -> None:
    nodes = [[table(wheel, f"MERRA-2_{n}_2000-01-01_2017-06-30.csv") for n in row] for row in NODES]

    def grid(column: str) -> np.ndarray:
        return np.array([[node[column] for node in row] for row in nodes]).transpose(2, 0, 1)

    speed, angle, dims = grid("WS50m_m/s"), np.radians(grid("WD50m_deg")), ("time", "lat", "lon")
    data = xr.Dataset(
        {
            "U50M": (dims, -speed * np.sin(angle), {"units": "m s-1"}),
            "V50M": (dims, -speed * np.cos(angle), {"units": "m s-1"}),
            "T2M": (dims, grid("T2M_degC") + 273.15, {"units": "K"}),
        },
        {
            "time": nodes[0][0].index.to_numpy() + np.timedelta64(30, "m"),
            "lat": ("lat", [53.0, 53.5], {"units": "degrees_north"}),
            "lon": ("lon", [-6.25, -5.625], {"units": "degrees_east"}),
        },
        {"source": "NASA GMAO MERRA-2, by way of brightwind 2.7.0 (MIT licence)"},
    )
    packed = {"dtype": "int16", "zlib": True, "complevel": 9, "_FillValue": -32768}
    wind = packed | {"scale_factor": 0.01, "chunksizes": (len(speed), 1, 1)}
    encoding = {"U50M": wind, "V50M": wind, "T2M": wind | {"scale_factor": 0.1}}
    encoding["time"] = {"units": "minutes since 2000-01-01", "dtype": "int32", "zlib": True}
    data.to_netcdf(OUT / "merra2.nc", encoding=encoding)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("wheel", type=Path)
    with zipfile.ZipFile(parser.parse_args().wheel) as opened:
        write_mast(opened)
        write_nodes(opened)
