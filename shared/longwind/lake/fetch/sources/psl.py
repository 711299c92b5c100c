"""NOAA PSL: a file for each year and variable. The running year's is rewritten as it grows."""

from pathlib import Path

import numpy as np

from longwind.lake.fetch.sources import http
from longwind.lake.fetch.sources.protocol import Piece, Source
from longwind.lake.storage.catalog import Archive, now

URL = "https://downloads.psl.noaa.gov/Datasets"


class Psl(Source):
    def pieces(self, archive: Archive | None) -> list[Piece]:
        today = np.datetime64(now().date())
        return self.due(archive, today, today, "Y")

    def fetch(self, piece: Piece, folder: Path) -> list[Path]:
        paths = []
        with http.patient() as session:
            for index, pattern in enumerate(self.plan.description.psl_files):
                name = pattern.replace("{year}", piece.name)
                target = folder / Path(name).name
                if http.download(session, f"{self.plan.url or URL}/{name}", target):
                    paths.append(target)
                elif index < 2:  # u and v come first, and a year is not there without both
                    return []
        return paths
