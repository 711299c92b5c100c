"""NOAA PSL, which has a file for each year and variable. The current year's grows."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from longwind.errors import StorageError
from longwind.lake.fetch.sources import http
from longwind.lake.fetch.sources.protocol import Batch, DataSource
from longwind.lake.storage.catalog import Archive, now
from longwind.messages import Message

URL = "https://downloads.psl.noaa.gov/Datasets"


class Psl(DataSource):
    def batches(self, archive: Archive | None) -> list[Batch]:
        today = np.datetime64(now().date())
        ended = self.plan.description.ended
        if ended:
            today = min(today, np.datetime64(ended))
        # A year's whole file is ingested, so the last days arrive even if `ended` is too early.
        return [
            replace(batch, window=np.array([batch.window[0], str(int(batch.name) + 1)], "M8[s]"))
            for batch in self.due(archive, today, today, "Y")
            if batch.window is not None
        ]

    def fetch(self, batch: Batch, folder: Path) -> list[Path]:
        paths, year = [], str(batch.days[0])[:4]
        with http.background_session() as session:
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
                elif index < 2:  # u and v come first, and a year is not available without both.
                    return []
        return paths
