"""The real records, paired as `longwind correct` pairs them."""

from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import pandas as pd

from longwind.correction.campaign import prepare
from longwind.jobs.loading import load_inputs
from longwind.spec.parsing import job_from
from longwind.wind.concurrent import Pairs

T = TypeVar("T")

AGAINST_REANALYSIS, STATIONS, OTHERS = "against reanalysis", "Irish stations", "the other sites"
LENGTHS = (3, 6, 12)
WINDOWS = 48
HUB_HEIGHT = ("demo-mast", "la-haute-borne", "uk-kelmarsh")
_POSITIONS = {
    "demo-mast": {"lat": 53.3, "lon": -6.2},
    "la-haute-borne": {"lat": 48.45, "lon": 5.59},
    "virtual-era5": {"lat": 48.45, "lon": 5.59},
}


@dataclass(frozen=True)
class Site:
    name: str
    file: Path
    references: tuple[Path, ...]

    @property
    def place(self) -> str:
        """Two records of one station, or against one reference, are one place."""
        station = self.name.removesuffix("-early").removesuffix("-late")
        return "de-berlin" if station == "de-potsdam" else station

    @property
    def position(self) -> dict[str, float]:
        listed = self.file.parents[1] / "positions.csv"
        if listed.is_file():
            return pd.read_csv(listed, index_col="site").loc[self.name].to_dict()
        return _POSITIONS.get(self.name, {})

    @property
    def is_reanalysis(self) -> bool:
        return self.file.parents[1].name == "reanalysis-sites"

    @property
    def group(self) -> str:
        if self.is_reanalysis:
            return AGAINST_REANALYSIS
        return STATIONS if self.name.startswith("ie-") else OTHERS

    def pairs(self) -> Pairs:
        """Against reanalysis, with the default options. Among stations unscreened, so that a
        method is scored and not the choice of references.
        """
        files = {"mast": self.file, "reference": self.references}
        job = job_from(files | {"screen": self.is_reanalysis} | self.position)
        return prepare(load_inputs(job), job.options, needs_period=False).pairs


def sites_in(root: Path) -> list[Site]:
    folders = sorted(path.parent for path in root.glob("*/site.csv.gz"))
    return [Site(f.name, f / "site.csv.gz", tuple(sorted(f.glob("reference_*")))) for f in folders]


def reanalysis_sites(root: Path) -> list[Site]:
    """Hours of measured wind against reanalysis, in a folder beside the others."""
    return sites_in(root.with_name("reanalysis-sites"))


def every_site(root: Path) -> list[Site]:
    return [*reanalysis_sites(root), *sites_in(root)]


def for_each(work: Callable[[Site], T], sites: list[Site]) -> list[T]:
    """Side by side, the last first: it is the largest."""
    with ProcessPoolExecutor() as pool:
        return list(pool.map(work, sites[::-1]))[::-1]
