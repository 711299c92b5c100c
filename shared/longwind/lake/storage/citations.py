"""Keeping the versions that results cite, without a copy of the data for each.

Compaction moves values but never changes them. A cited version can therefore read them from the
current segments, and needs its own only for times that were ingested again since.
"""

from collections.abc import Mapping

import numpy as np

from longwind.lake.storage.catalog import (
    CATALOG_FORMAT,
    Archive,
    Catalog,
    LakeDocument,
    Segment,
    find_archive,
    parse,
)
from longwind.lake.storage.spans import slots_of, spans_of, without
from longwind.wind.arrays import Ints


class _Lineage(LakeDocument):
    """The cited ancestors of `head`.

    After a catalog is restored, some versions are not ancestors.
    """

    head: str = ""
    ancestors: tuple[str, ...] = ()


def cite(archive: Archive) -> None:
    key = archive.key("cited", f"{archive.catalog.version}.json")
    if archive.store.get(key) is None:
        archive.store.put(key, LakeDocument().model_dump_json().encode())


def _restricted(segment: Segment, wanted: Ints, variables: tuple[str, ...]) -> list[Segment]:
    """Return the segment restricted to these slots and variables, or nothing if it has none."""
    visible, preliminary = slots_of(segment.visible_spans), slots_of(segment.preliminary)
    visible = visible[np.isin(visible, wanted)]
    change = {
        "visible": None if len(visible) == segment.length else spans_of(visible),
        "preliminary": spans_of(preliminary[np.isin(preliminary, visible)]),
        "variables": tuple(name for name in segment.variables if name in variables),
    }
    return [segment.model_copy(update=change)] if len(visible) else []


def _rebased(old: Archive, current: Catalog) -> tuple[Segment, ...]:
    since = [spans for number, spans in current.replaced.items() if number > old.catalog.number]
    slots, variables = old.slots, old.variables
    same = without(slots, slots_of(span for spans in since for span in spans))
    segments: list[Segment] = []
    for source, wanted in ((old.catalog, without(slots, same)), (current, same)):
        for segment in reversed(source.segments):
            segments[:0] = _restricted(segment, wanted, variables)
            wanted = without(wanted, slots_of(segment.visible_spans))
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
    """Point cited versions at the current segments, and return those that changed.

    Versions that a reader may have open are left alone. So are those of format 1, which did not
    record what was replaced.
    """
    store, after = current.store, {}
    current_names = {segment.name for segment in current.catalog.segments}
    for name in _ancestors(current, versions, cited) - in_use:
        old = versions[name]
        names = {segment.name for segment in old.catalog.segments}
        if old.catalog.format_version < CATALOG_FORMAT or names <= current_names:
            continue
        catalog = old.catalog.model_copy(update={"segments": _rebased(old, current.catalog)})
        if {segment.name for segment in catalog.segments} != names:
            key, data = old.key("versions", f"{name}.json"), catalog.model_dump_json().encode()
            store.swap(key, old.stored, data)
            after[name] = find_archive(store, f"{old.name}@{name}") or old
    return after
