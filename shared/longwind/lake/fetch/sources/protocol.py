"""The interface of a source of providers' files, and the planning that all sources share."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from longwind.lake.fetch.plans import RefreshPlan
from longwind.lake.storage.catalog import Archive, final_slots, preliminary_slots
from longwind.lake.storage.store import LakeStore
from longwind.wind.arrays import Times
from longwind.wind.steps import HOUR, ONE_DAY, ONE_SECOND, TimeStep


@dataclass(frozen=True)
class Batch:
    """What is fetched and ingested together: a window of time with an exclusive end, or files."""

    name: str
    window: Times | None = None
    files: tuple[str, ...] = ()
    # whether it is only compared with the archive, before the other batches run
    is_check: bool = False

    @property
    def days(self) -> Times:
        assert self.window is not None
        first, last = self.window[0].astype("M8[D]"), (self.window[1] - ONE_SECOND).astype("M8[D]")
        return np.arange(first, last + ONE_DAY, ONE_DAY)


class DataSource(ABC):
    # An archive that ends longer ago than this has missed some of the provider's updates.
    stale_after_days = 45

    def __init__(self, store: LakeStore, plan: RefreshPlan) -> None:
        self.store, self.plan = store, plan

    @abstractmethod
    def batches(self, archive: Archive | None) -> list[Batch]:
        """Return what the provider has and the archive lacks."""

    @abstractmethod
    def fetch(self, batch: Batch, folder: Path) -> list[Path] | None:
        """Download the batch's files to the folder, or return None while the request is queued."""

    def checked_batches(self, archive: Archive | None) -> list[Batch]:
        """Return the batches, after one that checks the last final day against the provider."""
        batches = self.batches(archive)
        if archive is None or not batches or batches[0].window is None:
            return batches
        # Requests are made only after a check has passed, and would expire during another check.
        if self.has_requested(batches):
            return batches
        final = final_slots(archive.catalog.segments)
        if not len(final):
            return batches
        day = archive.step.start(final[-1:])[0].astype("M8[D]")
        window = np.array([day, day + ONE_DAY], "M8[s]")
        return [Batch(f"check-{day}", window, is_check=True), *batches]

    def has_requested(self, batches: list[Batch]) -> bool:
        """Return whether an earlier run left one of these in the provider's queue."""
        return False

    def finish(self, batch: Batch) -> None:  # noqa: B027
        """Record that the batch is safely in the archive."""

    def due(
        self, archive: Archive | None, end: np.datetime64, final_end: np.datetime64, unit: str
    ) -> list[Batch]:
        """Return a batch for each day ("D"), month ("M") or year ("Y") that needs fetching.

        That is one that lacks a time before `end`, or has a preliminary time before `final_end`.
        """
        step = archive.step if archive else TimeStep(round(self.plan.description.step_hours * HOUR))
        bounds = np.array([self.plan.start, end, final_end], "datetime64[s]")
        first, last, last_final = step.time_slot(bounds - ONE_SECOND) + 1
        slots = np.arange(first, last)
        if archive:
            preliminary = preliminary_slots(archive.catalog.segments)
            slots = slots[
                ~np.isin(slots, archive.slots)
                | np.isin(slots, preliminary[preliminary < last_final])
            ]
        labels, firsts = np.unique(step.start(slots).astype(f"M8[{unit}]"), return_index=True)
        return [
            Batch(str(label), step.start(np.array([batch_slots[0], batch_slots[-1] + 1])))
            for label, batch_slots in zip(labels, np.split(slots, firsts[1:]), strict=False)
        ]
