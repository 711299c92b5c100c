"""Versions that results rest on. They are kept for good, without a copy of the data for each.

A compaction moves values and never changes them. So a cited version can read them from the current
segments, and needs its own only for the times that were ingested again since.
"""

from collections.abc import Mapping

import numpy as np

from longwind.lake.storage.catalog import (
    CATALOG_FORMAT,
    Archive,
    Catalog,
    Segment,
    Stored,
    find_archive,
    parse,
)
from longwind.lake.storage.spans import slots_of, spans_of, without
from longwind.wind.arrays import Ints


class _Lineage(Stored):
    """The cited versions that led to `head`. A catalog that was restored leaves others aside."""

    head: str = ""
    ancestors: tuple[str, ...] = ()


def cite(archive: Archive) -> None:
    key = archive.key("cited", f"{archive.catalog.version}.json")
    if archive.store.get(key) is None:
        archive.store.put(key, Stored().model_dump_json().encode())


def _showing(segment: Segment, wanted: Ints, variables: tuple[str, ...]) -> list[Segment]:
    shown, preliminary = slots_of(segment.shown), slots_of(segment.preliminary)
    shown = shown[np.isin(shown, wanted)]
    change = {
        "visible": None if len(shown) == segment.length else spans_of(shown),
        "preliminary": spans_of(preliminary[np.isin(preliminary, shown)]),
        "variables": tuple(name for name in segment.variables if name in variables),
    }
    return [segment.model_copy(update=change)] if len(shown) else []


def _rebased(old: Archive, current: Catalog) -> tuple[Segment, ...]:
    since = [spans for number, spans in current.replaced.items() if number > old.catalog.number]
    slots, variables = old.slots, old.variables
    same = without(slots, slots_of(span for spans in since for span in spans))
    segments: list[Segment] = []
    for source, wanted in ((old.catalog, without(slots, same)), (current, same)):
        for segment in reversed(source.segments):
            segments[:0] = _showing(segment, wanted, variables)
            wanted = without(wanted, slots_of(segment.shown))
    return tuple(segments)


def _ancestors(current: Archive, versions: Mapping[str, Archive], cited: set[str]) -> set[str]:
    key = current.key("lineage.json")
    data = current.store.get(key)
    known = parse(_Lineage, data, key) if data else _Lineage()
    found, name = set(), current.catalog.version
    while name in versions and name != known.head:
        found.add(name)
        name = versions[name].catalog.parent or ""
    if name and name == known.head:
        found |= {name, *known.ancestors}
    found &= set(versions)
    if cited:
        lineage = _Lineage(head=current.catalog.version, ancestors=tuple(sorted(found)))
        current.store.put(key, lineage.model_dump_json().encode())
    return found & cited


def rebase(
    current: Archive, versions: Mapping[str, Archive], cited: set[str], in_use: set[str]
) -> dict[str, Archive]:
    """The cited versions afterwards, but for those that a reader may have open. Format 1 kept no
    note of what was replaced, so its versions keep their own segments.
    """
    store, after = current.store, {}
    standing = {segment.name for segment in current.catalog.segments}
    for name in _ancestors(current, versions, cited) - in_use:
        old = versions[name]
        names = {segment.name for segment in old.catalog.segments}
        if old.catalog.format_version < CATALOG_FORMAT or names <= standing:
            continue
        catalog = old.catalog.model_copy(update={"segments": _rebased(old, current.catalog)})
        if {segment.name for segment in catalog.segments} != names:
            key, data = old.key("versions", f"{name}.json"), catalog.model_dump_json().encode()
            store.swap(key, old.stored, data)
            after[name] = find_archive(store, f"{old.name}@{name}") or old
    return after
