"""The baseline for speed: pandas loading the demo's two files in a new process."""

import subprocess
import sys
from pathlib import Path

from benchmarks.measuring import seconds_of
from benchmarks.peers import demo_folder

_LOAD = "import pandas as p, sys; [p.read_csv(f, parse_dates=[0]) for f in sys.argv[1:]]"


def demo_files(peers: Path) -> tuple[Path, Path]:
    """Return brightwind's 17 MB mast, and one hourly node of 17 years."""
    return demo_folder(peers) / "demo_data.csv", min(demo_folder(peers).glob("MERRA*"))


def loading(peers: Path) -> list[str]:
    return [sys.executable, "-c", _LOAD, *map(str, demo_files(peers))]


def loading_seconds(peers: Path, repeats: int = 1) -> float:
    return seconds_of(lambda: subprocess.run(loading(peers), check=True), repeats)
