"""Files in the providers' documented layouts, whose wind is a formula of place and time."""

import numpy as np
import pandas as pd
import xarray as xr

LAT, LON = np.array([54.0, 53.75, 53.5]), np.array([-6.5, -6.25, -6.0, -5.75])


def hours(start, end, step="h"):
    return pd.date_range(start, end, freq=step, inclusive="left")


def wind_at(time, lat, lon, height=100):
    """Return u and v in m/s as (time, lat, lon), with a shear exponent of 0.2."""
    hour = pd.DatetimeIndex(time).to_numpy("M8[m]").astype(float)[:, None, None] / 60
    y, x = np.atleast_1d(lat)[:, None], np.radians(np.atleast_1d(lon))
    u = 3 + 6 * np.sin(hour / 17 + 9 * x) + np.sin(hour / 1500) + 0.7 * np.cos(5 * y)
    v = 1 + 5 * np.cos(hour / 29 + y) + np.sin(40 * x)
    return u * (height / 100) ** 0.2, v * (height / 100) ** 0.2


def speed_at(time, lat, lon, height=100):
    return np.hypot(*wind_at(time, lat, lon, height))[:, 0, 0]


def gridded(time, lat, lon, winds, dims, surface=(), unit="m s-1", scale=1.0):
    """Build a gridded Dataset. `winds` maps each height to the names of its u and v."""
    variables = {
        name: (dims, (scale * values).astype("f4"), {"units": unit})
        for height, names in winds.items()
        for name, values in zip(names, wind_at(time, lat, lon, height), strict=True)
    }
    shape = (len(time), len(lat), len(lon))
    for name, value, own_unit in surface:
        variables[name] = (dims, np.full(shape, value, "f4"), {"units": own_unit})
    return xr.Dataset(variables, dict(zip(dims, (time, lat, lon), strict=True)))


def era5(time, lat=LAT, lon=LON, preliminary_from="2200", **more):
    """Build ERA5 in the current CDS's layout. Preliminary winds are 10% too strong."""
    winds = {10: ("u10", "v10"), 100: ("u100", "v100")}
    early = time >= pd.Timestamp(preliminary_from)
    more = {"unit": "m s**-1", "scale": np.where(early, 1.1, 1)[:, None, None]} | more
    surface = [("t2m", 283.15, "K"), ("sp", 101300, "Pa")]
    data = gridded(time, lat, lon, winds, ("valid_time", "latitude", "longitude"), surface, **more)
    return data.assign_coords(number=0, expver=("valid_time", np.where(early, "0005", "0001")))


def old_era5(time, preliminary_from):
    """Build ERA5 in the old CDS's layout: packed, with `expver` as a dimension that is half NaN."""
    data = era5(time, preliminary_from=preliminary_from).rename(valid_time="time")
    early = data["expver"] == "0005"
    data = data.drop_vars(["expver", "number"])
    halves = [
        data.where(~early.drop_vars(["expver", "number"])),
        data.where(early.drop_vars(["expver", "number"])),
    ]
    data = xr.concat(halves, pd.Index([1, 5], name="expver")).transpose("time", "expver", ...)
    for name, each in data.data_vars.items():
        middle = float(each.max() + each.min()) / 2
        scale = max(float(each.max()) - middle, 1) / 32000
        data[name].encoding = {
            "dtype": "int16",
            "scale_factor": scale,
            "add_offset": middle,
            "_FillValue": -32767,
        }
    return data


def merra2(time, lat=(53.0, 53.5), lon=(-6.25, -5.625)):
    winds = {height: (f"U{height}M", f"V{height}M") for height in (2, 10, 50)}
    surface = [("T2M", 280, "K"), ("PS", 99000, "Pa"), ("DISPH", 0, "m")]
    data = gridded(time, np.array(lat), np.array(lon), winds, ("time", "lat", "lon"), surface)
    for name in data.data_vars:
        data[name].encoding = {"_FillValue": np.float32(1e15)}
    return data.assign_coords(time=time + pd.Timedelta("30min"))


GAUSSIAN_LAT = np.degrees(np.arcsin(np.polynomial.legendre.leggauss(94)[0]))[::-1].astype("f4")
GAUSSIAN_LON = np.arange(192, dtype="f4") * 1.875


def ncep(time, name, from_year_one=False, level=False):
    """Build one NCEP variable on the whole Gaussian grid."""
    data = gridded(
        time, GAUSSIAN_LAT, GAUSSIAN_LON, {10: ("uwnd", "vwnd")}, ("time", "lat", "lon"), unit="m/s"
    )[[name]]
    # In the mixed calendar, 1948 starts 17,067,072 hours after the year 1 does.
    since = (time - pd.Timestamp("1948")) / pd.Timedelta("1h") + (
        17067072 if from_year_one else 1297320
    )
    unit = "hours since 1-1-1 00:00:0.0" if from_year_one else "hours since 1800-01-01 00:00:0.0"
    data = data.assign_coords(time=("time", np.array(since), {"units": unit}))
    return data.expand_dims(level=[10.0], axis=1) if level else data


def saved(data, path):
    data.to_netcdf(path)
    return path


def grib(path, time, heights, edition, lat=LAT, lon=LON, expver="0001", steps=(0,)):
    """Append a message for each time, forecast step and component."""
    import eccodes

    with path.open("ab") as file:
        for start in time:
            for step, height in ((step, height) for step in steps for height in heights):
                parts = wind_at([start + pd.Timedelta(hours=step)], lat, lon, height)
                for name, values in zip("uv", parts, strict=True):
                    message = eccodes.codes_grib_new_from_samples(f"regular_ll_sfc_grib{edition}")
                    keys = {
                        "shortName": f"{height}{name}",
                        "dataDate": int(f"{start:%Y%m%d}"),
                        "dataTime": start.hour * 100,
                        "step": step,
                        "Ni": len(lon),
                        "Nj": len(lat),
                        "latitudeOfFirstGridPointInDegrees": lat[0],
                        "latitudeOfLastGridPointInDegrees": lat[-1],
                        "longitudeOfFirstGridPointInDegrees": lon[0] % 360
                        if edition == 2
                        else lon[0],
                        "longitudeOfLastGridPointInDegrees": lon[-1] % 360
                        if edition == 2
                        else lon[-1],
                        "iDirectionIncrementInDegrees": lon[1] - lon[0],
                        "jDirectionIncrementInDegrees": lat[0] - lat[1],
                        "bitsPerValue": 16,
                    } | ({"experimentVersionNumber": expver} if edition == 1 else {})
                    for key, value in keys.items():
                        eccodes.codes_set(message, key, value)
                    eccodes.codes_set_values(message, values.ravel())
                    eccodes.codes_write(message, file)
                    eccodes.codes_release(message)
    return path


def wrf(with_angles):
    """Build WRF output on a grid rotated by 30°, with a west wind of 2·ln(z) m/s."""
    angle, (y, x) = np.radians(30), np.mgrid[:5, :6] * 0.03
    lat = 50 + x * np.sin(angle) + y * np.cos(angle)
    lon = 10 + (x * np.cos(angle) - y * np.sin(angle)) / np.cos(np.radians(50.1))
    faces = np.array([0, 30, 70, 130, 200, 320, 600.0])
    speed = 2 * np.log((faces[1:] + faces[:-1]) / 2)

    def field(values, levels=None, rows="south_north", columns="west_east", unit="m s-1"):
        dims = ("Time", *([levels] if levels else []), rows, columns)
        sizes = (
            2,
            *([len(values)] if levels else []),
            5 + ("stag" in rows),
            6 + ("stag" in columns),
        )
        return (
            dims,
            np.broadcast_to(values[:, None, None] if levels else values, sizes),
            {"units": unit},
        )

    variables = {
        "Times": ("Time", np.array([b"2020-01-01_00:00:00", b"2020-01-01_03:00:00"])),
        "XLAT": field(lat),
        "XLONG": field(lon),
        "HGT": field(400.0),
        "U": field(speed * np.cos(angle), "bottom_top", columns="west_east_stag"),
        "V": field(-speed * np.sin(angle), "bottom_top", rows="south_north_stag"),
        "U10": field(2 * np.log(10) * np.cos(angle)),
        "V10": field(-2 * np.log(10) * np.sin(angle)),
        "PHB": field(9.81 * (faces + 390), "bottom_top_stag"),
        "PH": field(faces * 0 + 98.1, "bottom_top_stag"),
    }
    angles = {"COSALPHA": field(np.cos(angle)), "SINALPHA": field(np.sin(angle))}
    return xr.Dataset(variables | (angles if with_angles else {}))
