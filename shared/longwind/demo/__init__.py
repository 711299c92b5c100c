"""A real mast and four MERRA-2 nodes, to try longwind on. CREDITS.md says where they are from."""

import filecmp
import os
import shutil
from pathlib import Path

from longwind.errors import InputError
from longwind.jobs.correct import correct
from longwind.jobs.result import Result
from longwind.lake.descriptions import find_description
from longwind.lake.ingest.provider_files import ingest
from longwind.lake.storage.places import places_of
from longwind.lake.storage.store import LakeStore
from longwind.outputs.folder import OutputFolder
from longwind.outputs.kinds import OutputKind
from longwind.system.disk import sha256_of
from longwind.system.workers import Workers

MAST = Path(__file__).with_name("mast.csv.gz")
NODES = Path(__file__).with_name("merra2.nc")
LAT, LON = 53.3049, -6.212


def fill_demo_lake(lake: str | Path) -> None:
    ingest(
        LakeStore.at(lake),
        dataset="merra2",
        paths=[NODES],
        description=find_description("merra2", None),
        workers=Workers(),
    )


def _check_lake(lake: Path) -> None:
    """The demo's nodes must not replace values in a lake of the user's own."""
    for archive in places_of(LakeStore.at(lake), "merra2"):
        if archive.catalog.files != {NODES.name: sha256_of(NODES)}:
            raise InputError(f"{lake} holds MERRA-2 that is not the demo's. Give another folder.")


def correct_demo_mast(folder: Path) -> Result:
    """Put the mast's file and a lake of the nodes in the folder, and correct the mast."""
    lake = folder / "lake"
    _check_lake(lake)
    if not os.path.lexists(folder / MAST.name):  # a file of that name may be the user's own
        with OutputFolder(folder, OutputKind("demo", (MAST.name,))).writing() as stage:
            shutil.copyfile(MAST, stage / MAST.name)
    fill_demo_lake(lake)
    mast = folder / MAST.name if filecmp.cmp(MAST, folder / MAST.name, shallow=False) else MAST
    return correct(mast, lake=lake, dataset="merra2", lat=LAT, lon=LON, name="the demo mast")
