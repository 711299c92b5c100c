"""Bringing a declared dataset up to date. The same steps backfill it.

Each piece is a version of its own, so a refresh that is stopped goes on where it was.
"""

import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from longwind.errors import InputError, StorageError
from longwind.lake.fetch.plans import Plan, archive_of
from longwind.lake.fetch.sources import SOURCES
from longwind.lake.fetch.sources.protocol import Piece, Source
from longwind.lake.ingest.comparison import largest_speed_change
from longwind.lake.ingest.provider_files import ingest
from longwind.lake.storage.compaction import compact
from longwind.lake.storage.store import Store
from longwind.messages import as_flag
from longwind.system.workers import Workers

POLL_SECONDS = 30.0
# Providers put a user with many queued requests further back.
MOST_QUEUED = 4
# After so many failures in a row, the fault is not the piece's.
MOST_FAILURES = 3
# Two sources of one dataset may pack it differently, which changes a speed by less than this.
_SAME_M_S = 0.02


@dataclass(frozen=True)
class Outcome:
    piece: str
    state: Literal["ingested", "unchanged", "queued", "failed"]
    detail: str = ""


def _check(store: Store, plan: Plan, piece: Piece, paths: list[Path]) -> Outcome:
    """Fetching a region anew may take days, so that is left to whoever keeps the lake."""
    archive = archive_of(store, plan)
    assert archive is not None and piece.window is not None
    change = largest_speed_change(archive, paths, plan.description, piece.window)
    if change <= _SAME_M_S:
        return Outcome(piece.name, "unchanged")
    detail = (
        f"The provider's wind on {piece.days[0]} differs from the archive's by {change:.2f} m/s, "
        "so nothing was added. If it has reprocessed its data, declare the dataset under a new "
        "name. If it has only corrected some days, ingest their files."
    )
    return Outcome(piece.name, "failed", detail)


def refresh_piece(
    store: Store, plan: Plan, source: Source, piece: Piece, workers: Workers
) -> Outcome:
    """Fetch and ingest one piece, or find that the provider still has it queued."""
    with tempfile.TemporaryDirectory(prefix="longwind-") as folder:
        try:
            paths = source.fetch(piece, Path(folder))
            if paths is None:
                return Outcome(piece.name, "queued")
            if not paths:
                return Outcome(piece.name, "unchanged", "the provider has nothing for it yet")
            if piece.is_check:
                outcome = _check(store, plan, piece, paths)
                source.finish(piece)
                return outcome
            done = ingest(
                store,
                plan.dataset,
                paths,
                plan.description,
                workers,
                plan.region,
                piece.window,
                False,
            )
        except (InputError, StorageError) as error:
            return Outcome(piece.name, "failed", error.message.render(as_flag))
    source.finish(piece)
    if not done.added and not done.replaced:
        return Outcome(piece.name, "unchanged", " ".join(done.notes))
    counts = f"{done.added} step(s) added, {done.replaced} replaced."
    return Outcome(piece.name, "ingested", " ".join((counts, *done.notes)))


def refresh(store: Store, plan: Plan, workers: Workers, wait_seconds: float) -> Iterator[Outcome]:
    """Each due piece's outcome. What is still queued after the wait stays so for the next run."""
    source = SOURCES[plan.source](store, plan)
    due, deadline = (
        source.checked_pieces(archive_of(store, plan)),
        time.monotonic() + wait_seconds,
    )
    failures = 0
    while due and failures < MOST_FAILURES:
        queued: list[Piece] = []
        while due and len(queued) < MOST_QUEUED and failures < MOST_FAILURES:
            outcome = refresh_piece(store, plan, source, piece := due.pop(0), workers)
            if outcome.state == "queued":
                queued.append(piece)
                if piece.is_check:
                    break
                continue
            if piece.is_check:
                if outcome.state != "failed":
                    continue
                due = []
            failures = failures + 1 if outcome.state == "failed" and piece.window is not None else 0
            yield outcome
        due = queued + due
        if queued and time.monotonic() >= deadline:
            yield from (
                Outcome(piece.name, "queued", "the next refresh fetches it") for piece in queued
            )
            break
        if queued:
            time.sleep(min(POLL_SECONDS, max(0.0, deadline - time.monotonic())))
    archive = archive_of(store, plan)
    if archive:
        compact(archive, workers)
