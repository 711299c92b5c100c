"""Storing a site's cache blocks. A file is identified by its ETag, and a block by its SHA-256.

Workers need no lock. Two may parse the same file, or one may remove a block that the other has
listed. At worst a duplicate is dropped, or a file is parsed again.
"""

import hashlib
import io
import json
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from longwind.measurements.parsing import ParsedFile, requested_statistics
from longwind.service.backend import backend
from longwind.service.file_cache import blocks
from longwind.service.file_cache.entries import CachedFile, entries_of
from longwind.service.state.sites import Site
from longwind.service.stores import StoredFile
from longwind.spec.options import ReadOptions
from longwind.tables.table import FileTable
from longwind.version import __version__

# A block of this size takes no more files, so that adding a file never rewrites much.
_FULL_CELLS = 4_000_000


def parsed_prefix(team: str, site: str) -> str:
    return f"parsed/{team}/{site}/"


@dataclass
class _Block:
    layout: str
    entries: list[CachedFile] = field(default_factory=list)
    stored: str | None = None  # its key in the file store
    is_changed: bool = False

    @property
    def cells(self) -> int:
        return sum(map(_cells, self.entries))


def _folder(site: Site, options: ReadOptions) -> str:
    """Return the cache's folder, named by a hash of everything that affects parsing."""
    layout = options.layout.read_bytes().hex() if options.layout else None
    inputs = json.dumps([__version__, blocks.FORMAT_VERSION, layout, requested_statistics(options)])
    return f"{parsed_prefix(site.team, site.id)}{hashlib.sha256(inputs.encode()).hexdigest()[:16]}/"


def _key_of(folder: str, content: bytes) -> str:
    return f"{folder}{hashlib.sha256(content).hexdigest()}.arrows"


def _stored(site: Site, folder: str) -> Iterator[_Block]:
    """Yield the valid blocks, and erase any that is damaged or was parsed differently."""
    prefix = parsed_prefix(site.team, site.id)
    for key in [prefix + each.name for each in backend().files.listed(prefix)]:
        data = io.BytesIO()
        if key.startswith(folder):
            backend().files.copy(key, data)
        if key == _key_of(folder, data.getvalue()):
            entries = blocks.read_block(data.getvalue())
            yield _Block(blocks.layout_of(entries[0]), entries, key)
        else:
            backend().files.erase(key)


def _store(block: _Block, folder: str) -> None:
    old, block.stored, block.is_changed = block.stored, None, False
    if block.entries:
        block.entries = blocks.combine(block.entries)
        content = blocks.block_bytes(block.entries)
        block.stored = _key_of(folder, content)
        backend().files.put(block.stored, content)
    if old and old != block.stored:
        backend().files.erase(old)


def _cells(entry: CachedFile) -> int:
    columns = entry.content.columns if isinstance(entry.content, FileTable) else ()
    return (entry.rows[1] - entry.rows[0]) * len(columns)


def _version(file: StoredFile) -> str:
    return f"{file.etag}/{file.name}"


def _keep_current(stored: list[_Block], wanted: set[str]) -> set[str]:
    """Drop duplicate, replaced and incomplete uploads, and return the uploads that remain."""
    found: dict[str, dict[int, CachedFile]] = defaultdict(dict)
    for entry in (entry for block in stored for entry in block.entries if entry.upload in wanted):
        found[entry.upload].setdefault(entry.position, entry)
    complete = {
        name
        for name, entries in found.items()
        if len(entries) == next(iter(entries.values())).count
    }
    for block in stored:
        kept = [
            e for e in block.entries if e.upload in complete and found[e.upload][e.position] is e
        ]
        block.entries, block.is_changed = kept, len(kept) < len(block.entries)
    return complete


def parsed_files(
    site: Site,
    files: Sequence[StoredFile],
    options: ReadOptions,
    parse: Callable[[Sequence[StoredFile]], Iterator[list[ParsedFile]]],
) -> dict[str, list[CachedFile]]:
    """Return each file's entries, by its name. Only files that are not cached are parsed."""
    folder = _folder(site, options)
    stored = list(_stored(site, folder))
    known = _keep_current(stored, set(map(_version, files)))
    new = [file for file in files if _version(file) not in known]
    sizes = ((block, block.cells) for block in stored)
    open_blocks = {block.layout: (block, cells) for block, cells in sizes if cells < _FULL_CELLS}
    for file, contents in zip(new, parse(new), strict=True):
        for entry in entries_of(_version(file), contents):
            layout = blocks.layout_of(entry)
            if layout not in open_blocks:
                stored.append(_Block(layout))
                open_blocks[layout] = stored[-1], 0
            block, cells = open_blocks.pop(layout)
            block.entries.append(entry)
            block.is_changed = True
            if cells + _cells(entry) < _FULL_CELLS:
                open_blocks[layout] = block, cells + _cells(entry)
            else:
                _store(block, folder)
    for block in (block for block in stored if block.is_changed):
        _store(block, folder)
    by_upload = defaultdict(list)
    for entry in sorted((e for block in stored for e in block.entries), key=lambda e: e.position):
        by_upload[entry.upload].append(entry)
    return {file.name: by_upload[_version(file)] for file in files}
