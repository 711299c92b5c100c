"""Runs in the peers' environment: open each export in its program, and report the figures."""

import json
import sys
import warnings
from pathlib import Path

import numpy as np
import PySAM.Windpower
import windIO
import windkit as wk
import xarray as xr
from floris import FlorisModel, WindRose
from py_wake import NOJ
from py_wake.site import XRSite
from py_wake.wind_turbines import WindTurbine
from py_wake.wind_turbines.power_ct_functions import PowerCtTabular

warnings.simplefilter("ignore")
folder, height_m = Path(sys.argv[1]), float(sys.argv[2])
standard, in_site_air = ((each["speeds"], each["kw"]) for each in json.load(sys.stdin))
MWH_PER_KW = 8.76582


def by_windkit() -> dict[str, float]:
    series = wk.read_tswc(str(folder / "long_term_windkit.nc"))
    wk.validate_tswc(series)
    assert wk.spatial.get_crs(series).to_epsg() == 4326
    wk.bwc_from_tswc(series, n_wsbins=60)
    return {"mean_speed": wk.mean_wind_speed(series).item()}


def by_windkit_tab() -> dict[str, float]:
    climate = wk.read_bwc(str(folder / "long_term.tab"), crs=4326)
    return {
        "mean_speed": wk.mean_wind_speed(climate).item(),
        "rose": climate["wdfreq"].values.ravel().tolist(),
        "weibull_a": wk.weibull_fit(climate)["A"].values.ravel().tolist(),
    }


def windio_table() -> xr.Dataset:
    path = folder / "long_term_windio.yaml"
    windIO.validate(path, "plant/energy_resource")
    wind = windIO.load_yaml(path)["wind_resource"]
    shares = np.array(wind["sector_probability"]["data"])[:, None] * wind["probability"]["data"]
    table = {"P": shares, "TI": np.array(wind["turbulence_intensity"]["data"])}
    axes = {"wd": wind["wind_direction"], "ws": wind["wind_speed"]}
    return xr.Dataset({name: (("wd", "ws"), values) for name, values in table.items()}, axes)


def by_pywake(table: xr.Dataset) -> dict[str, float]:
    speeds, powers_kw = in_site_air
    running = {"ws_cutin": speeds[0], "ws_cutout": speeds[-1]}
    curve = PowerCtTabular(speeds, powers_kw, "kW", np.full(len(speeds), 0.5), **running)
    model = NOJ(XRSite(table), WindTurbine("", 90, height_m, curve))
    run = model([0], [0], wd=table["wd"].values, ws=table["ws"].values)
    return {
        "mean_speed": float((run["P"] * run["WS"]).sum()),
        "mwh": float((run["P"] * run["Power"]).sum()) / 1000 * MWH_PER_KW,
    }


def by_floris(table: xr.Dataset) -> dict[str, float]:
    rose = WindRose(table["wd"].values, table["ws"].values, table["TI"].values, table["P"].values)
    model = FlorisModel("defaults")
    model.set(wind_data=rose, wind_shear=0.0, layout_x=[0], layout_y=[0])
    model.run()
    assert model.get_farm_AEP() > 0
    return {"mean_speed": float(rose.unpack_freq() @ model.turbine_average_velocities[:, 0])}


def by_pysam() -> dict[str, float]:
    (speeds, powers_kw), means = standard, []
    for path in sorted(folder.glob("*.srw")):
        model = PySAM.Windpower.default("WindPowerNone")
        model.Resource.wind_resource_filename = str(path)
        model.Turbine.wind_turbine_hub_ht = height_m
        model.Turbine.wind_turbine_powercurve_windspeeds = [
            0,
            speeds[0] - 0.01,
            *speeds,
            speeds[-1] + 0.01,
        ]
        model.Turbine.wind_turbine_powercurve_powerout = [0, 0, *powers_kw, 0]
        model.Farm.wind_farm_xCoordinates = model.Farm.wind_farm_yCoordinates = [0]
        model.Farm.system_capacity = max(powers_kw)
        model.execute()
        means.append([np.mean(model.Outputs.wind_speed), model.Outputs.annual_gross_energy])
    speed, kwh = np.mean(means, axis=0)
    return {"mean_speed": speed, "mwh": kwh / 8760 * MWH_PER_KW}


table = windio_table()
found = {
    "windkit": by_windkit(),
    "windkit, the .tab": by_windkit_tab(),
    "PyWake": by_pywake(table),
    "FLORIS": by_floris(table),
    "PySAM": by_pysam(),
}
json.dump(found, sys.stdout)
