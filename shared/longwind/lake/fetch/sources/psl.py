"""NOAA PSL: a file for each year and variable. The running year's is rewritten as it grows."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from longwind.errors import StorageError
from longwind.lake.fetch.sources import http
from longwind.lake.fetch.sources.protocol import Piece, Source
from longwind.lake.storage.catalog import Archive, now
from longwind.messages import Message

URL = "https://downloads.psl.noaa.gov/Datasets"


class Psl(Source):
    def pieces(self, archive: Archive | None) -> list[Piece]:
        today = np.datetime64(now().date())
        ended = self.plan.description.ended
        if ended:
            today = min(today, np.datetime64(ended))
        # A year's file is taken whole, so a dataset's last days come even if its end is misstated.
        return [
            replace(piece, window=np.array([piece.window[0], str(int(piece.name) + 1)], "M8[s]"))
            for piece in self.due(archive, today, today, "Y")
            if piece.window is not None
        ]

    def fetch(self, piece: Piece, folder: Path) -> list[Path]:
        paths, year = [], str(piece.days[0])[:4]
        with http.patient() as session:
            for index, pattern in enumerate(self.plan.description.psl_files):
                name = pattern.replace("{year}", year)
                target = folder / Path(name).name
                if http.download(session, f"{self.plan.url or URL}/{name}", target):
                    paths.append(target)
                elif index < 2 and int(year) < now().year:
                    raise StorageError(
                        Message(
                            "PSL has no {}. Check the {start} and the {url}, or try later.", name
                        )
                    )
                elif index < 2:  # u and v come first, and a year is not there without both
                    return []
        return paths
