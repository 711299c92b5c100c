"""What every source of provider files offers, and the planning that they share."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from longwind.lake.fetch.plans import Plan
from longwind.lake.storage.catalog import Archive, final_slots, preliminary_slots
from longwind.lake.storage.store import Store
from longwind.wind.arrays import Times
from longwind.wind.steps import HOUR, ONE_DAY, ONE_SECOND, TimeStep


@dataclass(frozen=True)
class Piece:
    """One fetch and one ingest: the times from `window[0]` to before `window[1]`, or some files."""

    name: str
    window: Times | None = None
    files: tuple[str, ...] = ()
    is_check: bool = False  # it is only compared with the archive, and the others wait for that

    @property
    def days(self) -> Times:
        assert self.window is not None
        first, last = self.window[0].astype("M8[D]"), (self.window[1] - ONE_SECOND).astype("M8[D]")
        return np.arange(first, last + ONE_DAY, ONE_DAY)


class Source(ABC):
    # An archive that ends longer ago than this has missed some of the provider's updates.
    stale_after_days = 45

    def __init__(self, store: Store, plan: Plan) -> None:
        self.store, self.plan = store, plan

    @abstractmethod
    def pieces(self, archive: Archive | None) -> list[Piece]:
        """What the archive lacks of what the provider has."""

    @abstractmethod
    def fetch(self, piece: Piece, folder: Path) -> list[Path] | None:
        """The piece's files, put in the folder; None while the provider has the request queued."""

    def checked_pieces(self, archive: Archive | None) -> list[Piece]:
        """Return what the archive lacks, led by a check that the provider has not changed the last
        final day that it holds.
        """
        pieces = self.pieces(archive)
        if archive is None or not pieces or pieces[0].window is None:
            return pieces
        # Requests are made only after a check has passed, and would expire behind another.
        if self.has_requested(pieces):
            return pieces
        final = final_slots(archive.catalog.segments)
        if not len(final):
            return pieces
        day = archive.step.start(final[-1:])[0].astype("M8[D]")
        window = np.array([day, day + ONE_DAY], "M8[s]")
        return [Piece(f"check-{day}", window, is_check=True), *pieces]

    def has_requested(self, pieces: list[Piece]) -> bool:
        """Return whether the provider has one of these in its queue, from an earlier run."""
        return False

    def finish(self, piece: Piece) -> None:  # noqa: B027
        """Called once the piece is safely in the archive."""

    def due(
        self, archive: Archive | None, end: np.datetime64, final_end: np.datetime64, unit: str
    ) -> list[Piece]:
        """A piece for each day ("D"), month ("M") or year ("Y") that lacks a time before `end`,
        or has a preliminary one before `final_end`.
        """
        step = archive.step if archive else TimeStep(round(self.plan.description.step_hours * HOUR))
        bounds = np.array([self.plan.start, end, final_end], "datetime64[s]")
        first, last, last_final = step.interval_number(bounds - ONE_SECOND) + 1
        slots = np.arange(first, last)
        if archive:
            unsettled = preliminary_slots(archive.catalog.segments)
            slots = slots[
                ~np.isin(slots, archive.slots) | np.isin(slots, unsettled[unsettled < last_final])
            ]
        labels, firsts = np.unique(step.start(slots).astype(f"M8[{unit}]"), return_index=True)
        return [
            Piece(str(label), step.start(np.array([own[0], own[-1] + 1])))
            for label, own in zip(labels, np.split(slots, firsts[1:]), strict=False)
        ]
