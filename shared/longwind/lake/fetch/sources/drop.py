"""A folder or bucket that files are dropped into. They are read, and never moved or removed."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

from longwind.errors import InputError, StorageError
from longwind.lake.fetch.sources.protocol import Piece, Source
from longwind.lake.ingest.file_index import UNFINISHED, provider_files
from longwind.lake.ingest.targets import targets_of
from longwind.lake.storage.catalog import Archive, Stored, parse
from longwind.lake.storage.store import filesystem


class _Seen(Stored):
    """The size and the date or tag of each file that was ingested."""

    files: dict[str, str] = {}


class Drop(Source):
    @contextmanager
    def _reaching(self) -> Iterator[tuple[Any, str]]:
        try:
            yield filesystem(self.plan.url or "")
        except (InputError, StorageError):
            raise
        except Exception as error:  # as in Store
            raise StorageError(f"Cannot read {self.plan.url} ({error!r}). Check it.") from None

    @cached_property
    def _marks(self) -> dict[str, str]:
        with self._reaching() as (fs, root):
            if Path(root).is_absolute() and not fs.isdir(root):
                raise StorageError(f"The drop folder {root} is not there. Create it.")
            found = fs.find(root, detail=True)
        return {
            path[len(root) + 1 :]: f"{info['size']} {info.get('ETag') or info.get('mtime')}"
            for path, info in found.items()
            if not Path(path).name.startswith(".") and not path.endswith(UNFINISHED)
        }

    def _seen(self) -> tuple[str, _Seen]:
        key = f"{self.plan.dataset}/dropped.json"
        return key, parse(_Seen, data, key) if (data := self.store.get(key)) else _Seen()

    def pieces(self, archive: Archive | None) -> list[Piece]:
        """New files that share a time go together, since u and v may come apart. A file that
        cannot be read is a piece of its own, which fails without holding up the others.
        """
        places = [archive] if archive else []
        seen, alone, reaches = self._seen()[1].files, [], []
        for name in sorted(name for name, mark in self._marks.items() if seen.get(name) != mark):
            with tempfile.TemporaryDirectory(prefix="longwind-") as folder:
                try:
                    paths = provider_files(
                        self.fetch(Piece(name, files=(name,)), Path(folder)), Path(folder)
                    )
                    found = targets_of(paths, self.plan.description, places, self.plan.region)
                    times = [entry.times for target in found for entry in target.entries]
                    reaches.append((min(t.min() for t in times), max(t.max() for t in times), name))
                except ValueError:
                    alone.append([name])
        groups: list[list[str]] = []
        reached = None
        for first, last, name in sorted(reaches):
            if reached is None or first > reached:
                groups.append([])
            groups[-1].append(name)
            reached = last if reached is None else max(reached, last)
        return [
            Piece(", ".join(sorted(names)), files=tuple(sorted(names))) for names in groups + alone
        ]

    def fetch(self, piece: Piece, folder: Path) -> list[Path]:
        with self._reaching() as (fs, root):
            if not (self.plan.url or "").startswith("s3://"):
                return [Path(root, name) for name in piece.files]
            paths = [
                folder / f"{index}-{Path(name).name}" for index, name in enumerate(piece.files)
            ]
            for name, path in zip(piece.files, paths, strict=True):
                fs.get_file(f"{root}/{name}", str(path))
        return paths

    def finish(self, piece: Piece) -> None:
        key, seen = self._seen()
        files = seen.files | {name: self._marks[name] for name in piece.files}
        self.store.put(key, _Seen(files=files).model_dump_json().encode())
