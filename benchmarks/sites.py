"""The real records, paired as `longwind correct` pairs them."""

from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from longwind.correction.campaign import prepare
from longwind.inputs.loading import load_inputs
from longwind.options import Options
from longwind.wind.concurrent import Pairs

T = TypeVar("T")


@dataclass(frozen=True)
class Site:
    name: str
    file: Path
    references: tuple[Path, ...]

    @property
    def place(self) -> str:
        """Two records of one station are one place."""
        return self.name.removesuffix("-early").removesuffix("-late")

    @property
    def is_reanalysis(self) -> bool:
        return self.file.parents[1].name == "reanalysis-sites"

    def pairs(self) -> Pairs:
        """Against reanalysis, with the default options. Among stations unscreened, so that a
        method is scored and not the choice of references.
        """
        options = Options(screen=self.is_reanalysis)
        inputs = load_inputs(self.file, self.references, options)
        return prepare(inputs, options, needs_period=False).pairs


def sites_in(root: Path) -> list[Site]:
    folders = sorted(path.parent for path in root.glob("*/site.csv.gz"))
    return [Site(f.name, f / "site.csv.gz", tuple(sorted(f.glob("reference_*")))) for f in folders]


def reanalysis_sites(root: Path) -> list[Site]:
    """Hours of measured wind against reanalysis, in a folder beside the others."""
    return sites_in(root.with_name("reanalysis-sites"))


def for_each(work: Callable[[Site], T], sites: list[Site]) -> list[T]:
    """Side by side, the last first: it is the largest."""
    with ProcessPoolExecutor() as pool:
        return list(pool.map(work, sites[::-1]))[::-1]
