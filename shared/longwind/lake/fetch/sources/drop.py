"""A folder or bucket that files are dropped into. They are read, and never moved or removed."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

from longwind.errors import InputError, StorageError
from longwind.lake.fetch.sources.protocol import Batch, DataSource
from longwind.lake.ingest.file_index import UNFINISHED, provider_files
from longwind.lake.ingest.targets import targets_of
from longwind.lake.storage.catalog import Archive, LakeDocument, parse
from longwind.lake.storage.store import filesystem


class _IngestedFiles(LakeDocument):
    """The size and the date or tag of each file that was ingested."""

    files: dict[str, str] = {}


class Drop(DataSource):
    @contextmanager
    def _access(self) -> Iterator[tuple[Any, str]]:
        try:
            yield filesystem(self.plan.url or "")
        except (InputError, StorageError):
            raise
        except Exception as error:  # botocore's errors have no common base with the system's.
            raise StorageError(f"Cannot read {self.plan.url} ({error!r}). Check it.") from None

    @cached_property
    def _signatures(self) -> dict[str, str]:
        """The size and the date or ETag of each file in the folder."""
        with self._access() as (fs, root):
            if Path(root).is_absolute() and not fs.isdir(root):
                raise StorageError(f"The drop folder {root} is not there. Create it.")
            found = fs.find(root, detail=True)
        return {
            path[len(root) + 1 :]: f"{info['size']} {info.get('ETag') or info.get('mtime')}"
            for path, info in found.items()
            if not Path(path).name.startswith(".") and not path.endswith(UNFINISHED)
        }

    def _ingested(self) -> tuple[str, _IngestedFiles]:
        key = f"{self.plan.dataset}/dropped.json"
        data = self.store.get(key)
        return key, parse(_IngestedFiles, data, key) if data else _IngestedFiles()

    def batches(self, archive: Archive | None) -> list[Batch]:
        """Group the new files that overlap in time, since u and v may be in separate files.

        A file that cannot be read is a batch of its own, which fails without blocking the others.
        """
        places = [archive] if archive else []
        ingested, unreadable, extents = self._ingested()[1].files, [], []
        for name in sorted(
            name for name, signature in self._signatures.items() if ingested.get(name) != signature
        ):
            with tempfile.TemporaryDirectory(prefix="longwind-") as folder:
                try:
                    paths = provider_files(
                        self.fetch(Batch(name, files=(name,)), Path(folder)), Path(folder)
                    )
                    found = targets_of(paths, self.plan.description, places, self.plan.region)
                    times = [entry.times for target in found for entry in target.entries]
                    extents.append((min(t.min() for t in times), max(t.max() for t in times), name))
                except ValueError:
                    unreadable.append([name])
        groups: list[list[str]] = []
        reached = None
        for first, last, name in sorted(extents):
            if reached is None or first > reached:
                groups.append([])
            groups[-1].append(name)
            reached = last if reached is None else max(reached, last)
        return [
            Batch(", ".join(sorted(names)), files=tuple(sorted(names)))
            for names in groups + unreadable
        ]

    def fetch(self, batch: Batch, folder: Path) -> list[Path]:
        with self._access() as (fs, root):
            if not (self.plan.url or "").startswith("s3://"):
                return [Path(root, name) for name in batch.files]
            paths = [
                folder / f"{index}-{Path(name).name}" for index, name in enumerate(batch.files)
            ]
            for name, path in zip(batch.files, paths, strict=True):
                fs.get_file(f"{root}/{name}", str(path))
        return paths

    def finish(self, batch: Batch) -> None:
        key, seen = self._ingested()
        files = seen.files | {name: self._signatures[name] for name in batch.files}
        self.store.put(key, _IngestedFiles(files=files).model_dump_json().encode())
