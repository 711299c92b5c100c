import pandas as pd
import pytest

from longwind.lake.descriptions import find_description
from longwind.lake.ingest.provider_files import ingest
from longwind.lake.storage.store import LakeStore
from longwind.system.workers import Workers
from tests.lake import provider_files as made
from tests.planted import red_noise, site_of


@pytest.fixture(scope="session")
def readers_files(tmp_path_factory):
    """Return a folder with the files that the manual's and the docstrings' examples use."""
    folder, time = tmp_path_factory.mktemp("manual"), made.hours("2005", "2017", "6h")
    (folder / "era5").mkdir()
    made.saved(made.era5(time, [53.5, 53.25], [-6.25, -6.0]), folder / "era5/all.nc")
    nodes = made.saved(made.merra2(time), folder / "merra2.nc")
    description = find_description("merra2", None)
    ingest(LakeStore.at(folder / "lake"), "merra2", [nodes], description, Workers())
    wind = pd.DataFrame({"speed": made.speed_at(time, 53.3, -6.2), "direction": 240.0}, time)
    for seed, name in enumerate(("era5", "merra2", "valentia"), start=2):
        site_of(wind, 1, seed=seed).rename_axis("time").to_csv(folder / f"{name}.csv")
    mast = site_of(wind)["2015":].set_axis(["WS80", "WD78"], axis=1).rename_axis("time")
    mast.assign(WS60=0.95 * mast["WS80"]).to_csv(folder / "mast.csv")
    site_of(wind, 1.2, seed=7)["2016-06":"2016-08"].to_csv(folder / "lidar.csv")
    (wind["speed"] ** 2).resample("MS").sum().rename("MWh").to_csv(folder / "farm.csv")
    pd.Series(red_noise(12, 0, 0), range(2005, 2017), name="nao").to_csv(folder / "nao.csv")
    (folder / "curve.csv").write_text("speed,power\n3,0\n8,900\n12,2000\n25,2000\n")
    return folder
