"""An archive, which is one place of a dataset: immutable segments, and their catalog."""

import datetime
import io
import json
import re
import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from pydantic import BaseModel, ConfigDict

from longwind.errors import InputError, StorageError
from longwind.lake.descriptions import DatasetDescription
from longwind.lake.storage.grid import Grid
from longwind.lake.storage.spans import Spans, slots_of, union, without
from longwind.lake.storage.store import LakeStore
from longwind.messages import Message
from longwind.version import __version__
from longwind.wind.arrays import Ints
from longwind.wind.steps import TimeStep

FORMAT_VERSION = 1
CATALOG_FORMAT = 2
NAME = re.compile(r"[a-z0-9][a-z0-9._-]{0,62}", re.I)
_PLACE = re.compile(r"(places|tiles)/[0-9a-z][0-9a-z._-]*")
_VERSION = re.compile(r"\d+-[0-9a-f]{8}")


class LakeDocument(BaseModel):
    model_config = ConfigDict(frozen=True)

    format_version: int = FORMAT_VERSION


S = TypeVar("S", bound=LakeDocument)


def parse(model: type[S], data: bytes, what: str) -> S:
    """Parse a stored document, and refuse one that is damaged or from a later release."""
    try:
        version = json.loads(data)["format_version"]
        if version > model.model_fields["format_version"].default:
            raise InputError(
                f"{what} has format {version}, from a later release. Upgrade longwind."
            )
        return model.model_validate_json(data)
    except InputError:
        raise
    except (ValueError, KeyError, TypeError):
        raise StorageError(
            f"{what} is damaged. Restore it from a backup or, for a catalog, from versions/."
        ) from None


class Segment(BaseModel):
    """One Zarr store. A chunk holds all of its times and heights for `tile` × `tile` nodes."""

    model_config = ConfigDict(frozen=True)

    name: str
    spans: Spans
    preliminary: Spans
    variables: tuple[str, ...]
    tile: int
    monthly_tile: int
    sealed: bool = False  # whether it is history, which compaction never rewrites
    # the only times that a cited version reads from this later segment
    visible: Spans | None = None

    @property
    def visible_spans(self) -> Spans:
        return self.spans if self.visible is None else self.visible

    @property
    def length(self) -> int:
        return sum(end - first for first, end in self.spans)


class Catalog(LakeDocument):
    """One version of an archive.

    Where segments overlap in time, the later one in the list counts.
    """

    format_version: int = CATALOG_FORMAT
    dataset: str
    version: str = ""
    parent: str | None = None
    written: datetime.datetime | None = None
    written_by: str = __version__
    change: str = ""
    files: dict[str, str] = {}  # the SHA-256 of each file that this version ingested
    description: DatasetDescription
    lat: tuple[float, ...] = ()
    lon: tuple[float, ...] = ()
    # the key of its coordinates, which are too large for the catalog
    curvilinear_grid: str | None = None
    step_seconds: int
    step_phase_seconds: int
    heights_m: tuple[float, ...]
    segments: tuple[Segment, ...] = ()
    replaced: dict[int, Spans] = {}  # the times that each version, by number, overwrote
    fetched: bool = False  # whether it was fetched for a site, as whole chunks of the provider
    provider_version: str = ""  # the version that the provider's store stated
    # The wind at the highest level, for the years before the segments. None until it is requested.
    history: tuple[Segment, ...] | None = None
    # Each node's mean displacement height, if no segment has one. Empty if the provider has none.
    displacement_m: tuple[tuple[float, ...], ...] | None = None
    false_winds: Spans = ()  # the times at which a spurious wind was removed at some node
    # How often the provider has changed final values, so that everything was fetched again.
    reprocessed: int = 0

    @property
    def all_segments(self) -> tuple[Segment, ...]:
        return (*(self.history or ()), *self.segments)

    @property
    def number(self) -> int:
        return int(self.version.partition("-")[0] or 0)


class WriteConflictError(StorageError):
    """Raised when another writer changed the archive first."""


def now() -> datetime.datetime:
    return datetime.datetime.now(datetime.UTC)


def checked_name(dataset: str) -> str:
    if not NAME.fullmatch(dataset):
        raise InputError(
            Message(
                "{dataset:{}}: a name has only letters, digits, dots, dashes and underscores, and "
                "starts with a letter or a digit.",
                dataset,
            )
        )
    return dataset.lower()


def slots_in(segments: Sequence[Segment]) -> Ints:
    return slots_of(span for segment in segments for span in segment.visible_spans)


def preliminary_slots(segments: Sequence[Segment]) -> Ints:
    """Return the slots whose current values are preliminary."""
    slots = np.empty(0, np.int64)
    for segment in segments:
        slots = slots[~np.isin(slots, slots_of(segment.visible_spans))] if len(slots) else slots
        slots = union([slots, slots_of(segment.preliminary)])
    return slots


def final_slots(segments: Sequence[Segment]) -> Ints:
    return without(slots_in(segments), preliminary_slots(segments))


@dataclass(frozen=True, eq=False)
class Archive:
    """One version of one place of a dataset."""

    store: LakeStore
    catalog: Catalog
    stored: bytes | None = None  # the catalog as it was read; None before the first commit
    place: str = ""  # its folder within the dataset's; empty for the first place

    @property
    def name(self) -> str:
        return f"{self.catalog.dataset}/{self.place}".rstrip("/")

    def key(self, *parts: str) -> str:
        return "/".join((self.name, *parts))

    @property
    def step(self) -> TimeStep:
        return TimeStep(self.catalog.step_seconds, self.catalog.step_phase_seconds)

    @property
    def slots(self) -> Ints:
        return slots_in(self.catalog.segments)

    @property
    def variables(self) -> tuple[str, ...]:
        """The variables that any segment has."""
        return tuple(dict.fromkeys(name for s in self.catalog.segments for name in s.variables))

    @property
    def monthly_tile(self) -> int:
        """The side of a square of nodes that holds whole monthly chunks of every segment."""
        return max(segment.monthly_tile for segment in self.catalog.segments)

    @cached_property
    def grid(self) -> Grid:
        name = self.catalog.curvilinear_grid
        if name is None:
            return Grid(np.array(self.catalog.lat), np.array(self.catalog.lon))
        try:
            arrays = np.load(io.BytesIO(self.store.get(self.key(name)) or b""))
            return Grid(arrays["lat"], arrays["lon"])
        except StorageError:
            raise
        except Exception:
            raise StorageError(f"{self.key(name)} is lost or damaged. Restore it.") from None

    def with_history(self) -> "Archive":
        """Return a read-only view in which the history counts among the segments."""
        merged = {"segments": self.catalog.all_segments, "history": ()}
        return Archive(self.store, self.catalog.model_copy(update=merged), None, self.place)

    def commit(self, segments: tuple[Segment, ...], change: str, **fields: Any) -> "Archive":
        """Write the next version, or raise WriteConflictError if another writer was first."""
        catalog = self.catalog.model_copy(
            update={
                "format_version": CATALOG_FORMAT,
                "version": f"{self.catalog.number + 1}-{secrets.token_hex(4)}",
                "parent": self.catalog.version or None,
                "written": now(),
                "written_by": __version__,
                "change": change,
                "files": {},
                "segments": segments,
            }
            | fields
        )
        data, record = catalog.model_dump_json().encode(), f"versions/{catalog.version}.json"
        self.store.put(self.key(record), data)
        if not self.store.swap(self.key("catalog.json"), self.stored, data):
            raise WriteConflictError(
                f"Another writer changed {self.name} first, so this change was not made. The "
                "archive is intact. Run it again."
            )
        return Archive(self.store, catalog, data, self.place)


def find_archive(store: LakeStore, dataset: str) -> Archive | None:
    """Open `name` or `name/place`, at its current version or at `@version`.

    None if it is absent.
    """
    name, _, version = dataset.partition("@")
    if version and not _VERSION.fullmatch(version):
        raise InputError(
            Message("{dataset:{}}: a version looks like 3-9f2c41d7, as results cite it.", dataset)
        )
    folder, _, place = name.partition("/")
    checked_name(folder if _PLACE.fullmatch(place) else name)
    key = f"{name.lower()}/{f'versions/{version}' if version else 'catalog'}.json"
    data = store.get(key)
    if data is None:
        return None
    # An archive that was moved or copied takes its folder's name.
    catalog = parse(Catalog, data, key).model_copy(update={"dataset": folder.lower()})
    return Archive(store, catalog, data, place)
