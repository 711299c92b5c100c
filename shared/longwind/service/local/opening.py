"""Opening a folder for one server: creating it, migrating it, and cleaning up after a kill."""

import re
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from longwind.errors import InputError, StorageError
from longwind.messages import Message
from longwind.service.local import disk_space
from longwind.service.local.database import Database
from longwind.service.local.files import remove_tree
from longwind.service.local.folder import DATABASE, SCRATCH, FolderBackend
from longwind.service.local.migration import FORMAT_1, copy_format_1
from longwind.service.tokens import Tokens, is_token
from longwind.system import disk

_DEFAULT_TEAM = "local"
# A killed service leaves draft files and job folders with these names.
_LEFTOVER = re.compile(r"(longwind-call-)?[0-9a-f]{32}(\.lock)?")


def _check_unused(folder: Path) -> None:
    """Refuse a new folder that has a user's files under the names that the service needs."""
    was_interrupted = (folder / SCRATCH / DATABASE).exists()
    if (folder / DATABASE).exists() or was_interrupted:
        return
    if (folder / "files").exists():
        raise InputError(
            f"{folder} has files/, but no {DATABASE}. "
            + Message("Restore that from a backup, or give another {data}.")
        )
    # A folder of format 1 already belongs to the service.
    names = () if (folder / FORMAT_1).exists() else (SCRATCH, "earlier", "lock", "logs", "token")
    for path in (folder / name for name in names if (folder / name).exists()):
        is_empty = not any(path.iterdir()) if path.is_dir() else path.stat().st_size == 0
        if not is_empty:
            raise InputError(
                f"{path} was not made by longwind, and the service needs that name. "
                + Message("Give another {data}, or move it.")
            )


def _create(folder: Path) -> None:
    """Create the database. It is moved into place last, so a folder that has one is complete."""
    draft = Database(folder / SCRATCH / DATABASE, folder / SCRATCH / disk_space.RESERVE)
    if draft.path.exists():  # an earlier first start was interrupted
        remove_tree(disk.long_path(folder / "files"))
        draft.path.write_bytes(b"")
        draft.path.with_name(f"{DATABASE}-journal").unlink(missing_ok=True)
    draft.create()
    backend = FolderBackend(folder, f"{SCRATCH}/{DATABASE}")
    if (folder / FORMAT_1).exists():
        copy_format_1(backend)
    else:
        draft.set_value("last night", time.time())
    disk.atomic_move(draft.path, folder / DATABASE)


def _prepare(folder: Path) -> None:
    for name in (SCRATCH, "logs"):
        (folder / name).mkdir(0o700, exist_ok=True)
    for path in list(disk.long_path(folder / SCRATCH).iterdir()):
        if _LEFTOVER.fullmatch(path.name):
            remove_tree(path)
    if not (folder / DATABASE).exists():
        _create(folder)
    for name in ("files", "earlier", "lake"):
        (folder / name).mkdir(0o700, exist_ok=True)
    disk_space.fill_reserve(folder / SCRATCH / disk_space.RESERVE)


@contextmanager
def opened(folder: Path) -> Iterator[FolderBackend]:
    folder = folder.expanduser().resolve()
    with ExitStack() as resources:
        try:
            folder.mkdir(0o700, parents=True, exist_ok=True)
            _check_unused(folder)
            resources.enter_context(FileLock(folder / "lock", timeout=0))
            _prepare(folder)
        except Timeout:
            raise StorageError(
                f"Another service runs on {folder}. "
                + Message("Use that one, stop it, or give another {data}.")
            ) from None
        except OSError as error:
            disk.check_disk_full(error, folder)
            raise InputError(
                Message(
                    "Cannot store the work in {}: {}. Give another {data}.", folder, error.strerror
                )
            ) from None
        backend = FolderBackend(folder)
        backend.queues.requeue_all()
        yield backend


def owners_token(backend: FolderBackend) -> str:
    """Return the folder's token. If it was lost or revoked, create one for the same team."""
    tokens, file = Tokens(backend.tokens), backend.folder / "token"
    token = file.read_text("ascii", "replace").strip() if file.exists() else ""
    rights = tokens.rights_of(token)
    if rights is None:
        if token and not is_token(token):
            raise InputError(
                f"{file} holds something other than a token. Move it, and start again."
            )
        first = min(
            tokens.listed(), key=lambda row: row["created"], default={"team": _DEFAULT_TEAM}
        )
        rights = {"team": backend.database.get_value("team") or first["team"]}
        token = tokens.create(rights["team"], "longwind serve")
        file.touch(0o600)
        file.write_text(token, "ascii")
    backend.database.set_value("team", rights["team"])
    return token
