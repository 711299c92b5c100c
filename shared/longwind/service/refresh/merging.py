"""A compaction that is shared out over the queue, so that no step grows with the archive's area.

Each share leaves a mark in the lake, and the run commits the merge once all marks are there.
"""

from itertools import islice

from pydantic import BaseModel

from longwind.errors import StorageError
from longwind.lake.storage.catalog import Archive
from longwind.lake.storage.compaction import PendingVersion
from longwind.lake.storage.merges import Merge
from longwind.service.home import home, settings
from longwind.system.workers import Workers

# Polls, after which the next night starts anew.
_MOST_WAITS = 100


class Merging(BaseModel, frozen=True):
    version: str  # that it starts from
    merge: Merge
    shares: int
    waits: int = 0

    @property
    def marks(self) -> str:
        return f"merging/{self.merge.outputs[0].segment.name}"


def do_share(archive: Archive, merging: Merging, share: int) -> None:
    if archive.catalog.version != merging.version:
        return
    draft, size = PendingVersion(archive, Workers()), settings().merge_tasks_a_step
    draft.workers.run(list(islice(draft.tasks(merging.merge), share * size, (share + 1) * size)))
    archive.store.put(archive.key(merging.marks, str(share)), b"")


def begin(archive: Archive) -> Merging | None:
    """The next merge that is due, if any is."""
    draft = PendingVersion(archive, Workers())
    merge = draft.next_merge()
    if merge is None:
        return None
    shares = -(-sum(1 for _ in draft.tasks(merge)) // settings().merge_tasks_a_step)
    return Merging(version=archive.catalog.version, merge=merge, shares=shares)


def advance(archive: Archive, merging: Merging) -> Merging | None:
    """Hand out the shares, or look at them. Gives None once the merge is in the archive."""
    if archive.catalog.version != merging.version:  # another writer came between
        return None
    draft = PendingVersion(archive, Workers())
    if merging.shares <= 1:
        draft.workers.run(list(draft.tasks(merging.merge)))
    elif len(archive.store.names(archive.key(merging.marks))) < merging.shares:
        if merging.waits > _MOST_WAITS:
            raise StorageError(f"Some shares of a compaction of {archive.name} never ended.")
        for share in range(0 if merging.waits else merging.shares):
            home().send("refresh", {"dataset": archive.catalog.dataset, "share": share})
        return merging.model_copy(update={"waits": merging.waits + 1})
    draft.adopt(merging.merge)
    draft.commit("compact")
    archive.store.delete(archive.key("merging"))
    return None
