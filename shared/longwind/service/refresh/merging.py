"""Compaction split into queued parts, so that no step's time grows with the archive's area.

Each part leaves a marker in the lake, and the merge is committed once all markers are there.
"""

import math
from itertools import islice

from pydantic import BaseModel

from longwind.errors import StorageError
from longwind.lake.storage.catalog import Archive
from longwind.lake.storage.compaction import PendingVersion
from longwind.lake.storage.merges import Merge
from longwind.service.backend import backend, settings
from longwind.system.workers import Workers

# After this many polls the merge is abandoned, and the next night starts it again.
_MAX_POLLS = 100


class MergeState(BaseModel, frozen=True):
    version: str  # the archive's version that it starts from
    merge: Merge
    # the number of parts
    shares: int
    waits: int = 0

    @property
    def marker_prefix(self) -> str:
        return f"merging/{self.merge.outputs[0].segment.name}"


def run_part(archive: Archive, merging: MergeState, part: int) -> None:
    if archive.catalog.version != merging.version:
        return
    pending, size = PendingVersion(archive, Workers()), settings().merge_tasks_a_step
    pending.workers.run(list(islice(pending.tasks(merging.merge), part * size, (part + 1) * size)))
    archive.store.put(archive.key(merging.marker_prefix, str(part)), b"")


def plan_merge(archive: Archive) -> MergeState | None:
    """Return the next merge that is due, if there is one."""
    pending = PendingVersion(archive, Workers())
    merge = pending.next_merge()
    if merge is None:
        return None
    task_count = sum(1 for _ in pending.tasks(merge))
    shares = math.ceil(task_count / settings().merge_tasks_a_step)
    return MergeState(version=archive.catalog.version, merge=merge, shares=shares)


def advance_merge(archive: Archive, merging: MergeState) -> MergeState | None:
    """Queue the parts or check on them. Return None once the merge is committed."""
    if archive.catalog.version != merging.version:  # another writer has committed meanwhile
        return None
    pending = PendingVersion(archive, Workers())
    if merging.shares <= 1:
        pending.workers.run(list(pending.tasks(merging.merge)))
    elif len(archive.store.names(archive.key(merging.marker_prefix))) < merging.shares:
        if merging.waits > _MAX_POLLS:
            raise StorageError(f"Some parts of a compaction of {archive.name} never finished.")
        for part in range(0 if merging.waits else merging.shares):
            backend().send("refresh", {"dataset": archive.catalog.dataset, "share": part})
        return merging.model_copy(update={"waits": merging.waits + 1})
    pending.adopt(merging.merge)
    pending.commit("compact")
    archive.store.delete(archive.key("merging"))
    return None
