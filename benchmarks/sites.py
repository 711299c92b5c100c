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
class BenchmarkSite:
    name: str
    file: Path
    references: tuple[Path, ...]

    @property
    def place(self) -> str:
        """The place, which is shared by two records of one station or with one reference."""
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
        """Pair the site with its references.

        Reanalysis gets the default options. Stations are not screened, so that the score is the
        method's and not that of the choice of references.
        """
        files = {"mast": self.file, "reference": self.references}
        job = job_from(files | {"screen": self.is_reanalysis} | self.position)
        return prepare(load_inputs(job), job.options, needs_period=False).pairs


def sites_in(root: Path) -> list[BenchmarkSite]:
    folders = sorted(path.parent for path in root.glob("*/site.csv.gz"))
    return [
        BenchmarkSite(f.name, f / "site.csv.gz", tuple(sorted(f.glob("reference_*"))))
        for f in folders
    ]


def reanalysis_sites(root: Path) -> list[BenchmarkSite]:
    """Return the sites with hourly measurements and reanalysis, from the neighbouring folder."""
    return sites_in(root.with_name("reanalysis-sites"))


def every_site(root: Path) -> list[BenchmarkSite]:
    return [*reanalysis_sites(root), *sites_in(root)]


def for_each(work: Callable[[BenchmarkSite], T], sites: list[BenchmarkSite]) -> list[T]:
    """Run the work for each site in parallel. The last site is the largest, so it starts first."""
    with ProcessPoolExecutor() as pool:
        return list(pool.map(work, sites[::-1]))[::-1]
