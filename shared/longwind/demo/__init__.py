"""A real mast and four MERRA-2 nodes, to try longwind on. CREDITS.md says where they are from."""

import filecmp
import shutil
from pathlib import Path

from longwind.jobs.correct import correct
from longwind.jobs.result import Result
from longwind.lake.descriptions import find_description
from longwind.lake.ingest.provider_files import ingest
from longwind.lake.storage.store import Store
from longwind.report.folder import staged
from longwind.workers import Workers

MAST = Path(__file__).with_name("mast.csv.gz")
NODES = Path(__file__).with_name("merra2.nc")
LAT, LON = 53.3049, -6.212


def fill_demo_lake(lake: str | Path) -> None:
    ingest(Store.at(lake), "merra2", [NODES], find_description("merra2", None), Workers())


def correct_demo_mast(folder: Path) -> Result:
    """Put the mast's file and a lake of the nodes in the folder, and correct the mast."""
    with staged(folder) as stage:
        # A file of that name may be the user's own.
        if not (folder / MAST.name).exists():
            shutil.copyfile(MAST, stage / MAST.name)
    fill_demo_lake(lake := folder / "lake")
    mast = folder / MAST.name if filecmp.cmp(MAST, folder / MAST.name, shallow=False) else MAST
    return correct(mast, lake=lake, dataset="merra2", lat=LAT, lon=LON, name="the demo mast")
