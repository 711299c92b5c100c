"""The real records, paired as `longwind correct` pairs them."""

from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from longwind import read_measurements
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

    def pairs(self, screen: bool = False) -> Pairs:
        """Unscreened by default, so that a method is scored and not the choice of references."""
        inputs = load_inputs(self.file, self.references, options := Options(screen=screen))
        return prepare(inputs, options, needs_period=False).pairs


def sites_in(root: Path) -> list[Site]:
    folders = sorted(path.parent for path in root.glob("*/site.csv.gz"))
    return [Site(f.name, f / "site.csv.gz", tuple(sorted(f.glob("reference_*")))) for f in folders]


def reanalysis_sites(root: Path) -> list[Site]:
    """Hours of measured wind against reanalysis, in a folder beside the others."""
    return sites_in(root.with_name("reanalysis-sites"))


def unseen_sites(root: Path) -> list[Site]:
    """The Irish stations that serve only as references, each with its three best others.

    No constant was fitted to their errors.
    """
    files = {path.parent.name[3:].replace("-", "_"): path for path in root.glob("ie-*/site.csv.gz")}
    seen = set(files)
    files |= {p.name[10:].removesuffix(".csv.gz"): p for p in sorted(root.glob("ie-*/reference_*"))}
    speeds = {name: read_measurements(path)["speed"] for name, path in files.items()}

    def best(name: str) -> tuple[Path, ...]:
        others = sorted(set(files) - {name}, key=lambda other: -speeds[name].corr(speeds[other]))
        return tuple(files[other] for other in others[:3])

    return [Site(name, files[name], best(name)) for name in sorted(set(files) - seen)]


def for_each(work: Callable[[Site], T], sites: list[Site]) -> list[T]:
    """Side by side, the last first: it is the largest."""
    with ProcessPoolExecutor() as pool:
        return list(pool.map(work, sites[::-1]))[::-1]
