"""Opening a folder for one server: making it, migrating it, and tidying after a kill."""

import re
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from longwind.errors import InputError, StorageError
from longwind.messages import Message
from longwind.service.local import room
from longwind.service.local.database import Database
from longwind.service.local.files import remove_tree
from longwind.service.local.folder import DATABASE, SCRATCH, FolderHome
from longwind.service.local.migration import FORMAT_1, copy_format_1
from longwind.service.tokens import Tokens, is_token
from longwind.system import disk

_OWN_TEAM = "local"
# What a killed service leaves in the scratch folder: files' drafts, and jobs' folders.
_LEFTOVER = re.compile(r"(longwind-call-)?[0-9a-f]{32}(\.lock)?")


def _check_unused(folder: Path) -> None:
    """A new folder must not hold a user's files under the names that the service needs."""
    is_cut_short = (folder / SCRATCH / DATABASE).exists()
    if (folder / DATABASE).exists() or is_cut_short:
        return
    if (folder / "files").exists():
        raise InputError(
            f"{folder} has files/, but no {DATABASE}. "
            + Message("Restore that from a backup, or give another {data}.")
        )
    # A folder of format 1 is the service's already.
    names = () if (folder / FORMAT_1).exists() else (SCRATCH, "earlier", "lock", "logs", "token")
    for path in (folder / name for name in names if (folder / name).exists()):
        is_empty = not any(path.iterdir()) if path.is_dir() else path.stat().st_size == 0
        if not is_empty:
            raise InputError(
                f"{path} was not made by longwind, and the service needs that name. "
                + Message("Give another {data}, or move it.")
            )


def _create(folder: Path) -> None:
    """The database gets its name last, so a folder that has one is whole."""
    draft = Database(folder / SCRATCH / DATABASE, folder / SCRATCH / room.RESERVE)
    if draft.path.exists():  # a first start was cut short
        remove_tree(disk.long_path(folder / "files"))
        draft.path.write_bytes(b"")
        draft.path.with_name(f"{DATABASE}-journal").unlink(missing_ok=True)
    draft.create()
    home = FolderHome(folder, f"{SCRATCH}/{DATABASE}")
    if (folder / FORMAT_1).exists():
        copy_format_1(home)
    else:
        draft.keep_note("last night", time.time())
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
    room.fill_reserve(folder / SCRATCH / room.RESERVE)


@contextmanager
def opened(folder: Path) -> Iterator[FolderHome]:
    folder = folder.expanduser().resolve()
    with ExitStack() as held:
        try:
            folder.mkdir(0o700, parents=True, exist_ok=True)
            _check_unused(folder)
            held.enter_context(FileLock(folder / "lock", timeout=0))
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
                    "Cannot keep the work in {}: {}. Give another {data}.", folder, error.strerror
                )
            ) from None
        home = FolderHome(folder)
        home.queues.give_all_back()
        yield home


def owners_token(home: FolderHome) -> str:
    """The same one each time. If it is lost or revoked, a new one opens the same sites."""
    tokens, file = Tokens(home.tokens), home.folder / "token"
    token = file.read_text("ascii", "replace").strip() if file.exists() else ""
    rights = tokens.rights_of(token)
    if rights is None:
        if token and not is_token(token):
            raise InputError(
                f"{file} holds something other than a token. Move it, and start again."
            )
        first = min(tokens.listed(), key=lambda row: row["created"], default={"team": _OWN_TEAM})
        rights = {"team": home.database.note("team") or first["team"]}
        token = tokens.create(rights["team"], "longwind serve")
        file.touch(0o600)
        file.write_text(token, "ascii")
    home.database.keep_note("team", rights["team"])
    return token
