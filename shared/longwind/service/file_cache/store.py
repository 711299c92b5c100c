"""Keep a site's parsed files in packs. A file is known by its ETag, and a pack by its SHA-256.

Workers need no lock. Two may both parse a file, or one may remove a pack that the other has listed:
then a copy is dropped, or a file is parsed again.
"""

import hashlib
import io
import json
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from longwind.measurements.parsing import ParsedFile, requested_statistics
from longwind.service.file_cache import packs
from longwind.service.file_cache.entries import CachedFile, entries_of
from longwind.service.home import home
from longwind.service.state.sites import Site
from longwind.service.stores import File
from longwind.spec.options import ReadOptions
from longwind.tables.table import FileTable
from longwind.version import __version__

# A larger pack takes no more files, so that a new one never rewrites much.
_FULL_CELLS = 4_000_000


def parsed_prefix(team: str, site: str) -> str:
    return f"parsed/{team}/{site}/"


@dataclass
class _Pack:
    layout: str
    entries: list[CachedFile] = field(default_factory=list)
    stored: str | None = None  # its key
    is_changed: bool = False

    @property
    def cells(self) -> int:
        return sum(map(_cells, self.entries))


def _folder(site: Site, options: ReadOptions) -> str:
    """Of all that parsing depends on."""
    layout = options.layout.read_bytes().hex() if options.layout else None
    how = json.dumps([__version__, packs.FORMAT_VERSION, layout, requested_statistics(options)])
    return f"{parsed_prefix(site.team, site.id)}{hashlib.sha256(how.encode()).hexdigest()[:16]}/"


def _key_of(folder: str, content: bytes) -> str:
    return f"{folder}{hashlib.sha256(content).hexdigest()}.arrows"


def _stored(site: Site, folder: str) -> Iterator[_Pack]:
    """Yield the sound packs. One that is damaged, or was made another way, is erased."""
    prefix = parsed_prefix(site.team, site.id)
    for key in [prefix + each.name for each in home().files.listed(prefix)]:
        data = io.BytesIO()
        if key.startswith(folder):
            home().files.copy(key, data)
        if key == _key_of(folder, data.getvalue()):
            entries = packs.read_pack(data.getvalue())
            yield _Pack(packs.layout_of(entries[0]), entries, key)
        else:
            home().files.erase(key)


def _store(pack: _Pack, folder: str) -> None:
    old, pack.stored, pack.is_changed = pack.stored, None, False
    if pack.entries:
        pack.entries = packs.packed(pack.entries)
        content = packs.pack_bytes(pack.entries)
        pack.stored = _key_of(folder, content)
        home().files.put(pack.stored, content)
    if old and old != pack.stored:
        home().files.erase(old)


def _cells(entry: CachedFile) -> int:
    columns = entry.content.columns if isinstance(entry.content, FileTable) else ()
    return (entry.rows[1] - entry.rows[0]) * len(columns)


def _version(file: File) -> str:
    return f"{file.etag}/{file.name}"


def _keep_current(held: list[_Pack], wanted: set[str]) -> set[str]:
    """Drop copies, and what was replaced or is not whole. Gives the uploads that are left."""
    found: dict[str, dict[int, CachedFile]] = defaultdict(dict)
    for entry in (entry for pack in held for entry in pack.entries if entry.upload in wanted):
        found[entry.upload].setdefault(entry.place, entry)
    whole = {name for name, own in found.items() if len(own) == next(iter(own.values())).count}
    for pack in held:
        kept = [e for e in pack.entries if e.upload in whole and found[e.upload][e.place] is e]
        pack.entries, pack.is_changed = kept, len(kept) < len(pack.entries)
    return whole


def parsed_files(
    site: Site,
    files: Sequence[File],
    options: ReadOptions,
    parse: Callable[[Sequence[File]], Iterator[list[ParsedFile]]],
) -> dict[str, list[CachedFile]]:
    """What each file holds, by its name. `parse` gets only those that no pack has."""
    folder = _folder(site, options)
    held = list(_stored(site, folder))
    known = _keep_current(held, set(map(_version, files)))
    new = [file for file in files if _version(file) not in known]
    room = {pack.layout: (pack, cells) for pack in held if (cells := pack.cells) < _FULL_CELLS}
    for file, own in zip(new, parse(new), strict=True):
        for entry in entries_of(_version(file), own):
            layout = packs.layout_of(entry)
            if layout not in room:
                held.append(_Pack(layout))
                room[layout] = held[-1], 0
            pack, cells = room.pop(layout)
            pack.entries.append(entry)
            pack.is_changed = True
            if cells + _cells(entry) < _FULL_CELLS:
                room[layout] = pack, cells + _cells(entry)
            else:
                _store(pack, folder)
    for pack in (pack for pack in held if pack.is_changed):
        _store(pack, folder)
    by_upload = defaultdict(list)
    for entry in sorted((e for pack in held for e in pack.entries), key=lambda e: e.place):
        by_upload[entry.upload].append(entry)
    return {file.name: by_upload[_version(file)] for file in files}
