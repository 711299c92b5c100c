"""Opening a folder for one server: making it, migrating it, and tidying after a kill."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from longwind import disk
from longwind.errors import InputError, StorageError
from longwind.service.local.database import Database
from longwind.service.local.files import remove_tree
from longwind.service.local.folder import DATABASE, SCRATCH, FolderHome
from longwind.service.local.migration import FORMAT_1, copy_format_1
from longwind.service.tokens import Tokens

_OWN_TEAM = "local"


def _create(folder: Path) -> None:
    """The database gets its name last, so a folder that has one is whole."""
    draft = Database(folder / SCRATCH / DATABASE)
    draft.create()
    home = FolderHome(folder, f"{SCRATCH}/{DATABASE}")
    if (folder / FORMAT_1).exists():
        copy_format_1(home)
    else:
        draft.keep_note("last night", time.time())
    disk.move(draft.path, folder / DATABASE)


def _prepare(folder: Path) -> None:
    if (folder / SCRATCH / DATABASE).exists():  # a migration was cut short
        remove_tree(disk.long_path(folder / "files"))
    if (folder / "files").exists() and not (folder / DATABASE).exists():
        raise InputError(
            f"{folder} has files/, but no {DATABASE}. Restore that from a backup, or give another "
            "--data."
        )
    remove_tree(disk.long_path(folder / SCRATCH))
    for name in (SCRATCH, "logs"):
        (folder / name).mkdir(0o700, exist_ok=True)
    if not (folder / DATABASE).exists():
        _create(folder)
    for name in ("files", "earlier", "lake"):
        (folder / name).mkdir(0o700, exist_ok=True)


@contextmanager
def opened(folder: Path) -> Iterator[FolderHome]:
    folder = folder.expanduser().resolve()
    with ExitStack() as held:
        try:
            folder.mkdir(0o700, parents=True, exist_ok=True)
            held.enter_context(FileLock(folder / "lock", timeout=0))
            _prepare(folder)
        except Timeout:
            raise StorageError(
                f"Another service runs on {folder}. Use that one, stop it, or give another --data."
            ) from None
        except OSError as error:
            raise InputError(
                f"Cannot keep the work in {folder}: {error.strerror}. Give another --data."
            ) from None
        home = FolderHome(folder)
        home.queues.give_all_back()
        yield home


def owners_token(home: FolderHome) -> str:
    """The same one each time. If it is lost or revoked, a new one opens the same sites."""
    tokens, file = Tokens(home.tokens), home.folder / "token"
    token = file.read_text("ascii", "replace").strip() if file.exists() else ""
    if (rights := tokens.rights_of(token)) is None:
        first = min(tokens.listed(), key=lambda row: row["created"], default={"team": _OWN_TEAM})
        rights = {"team": home.database.note("team") or first["team"]}
        token = tokens.create(rights["team"], "longwind serve")
        file.touch(0o600)
        file.write_text(token, "ascii")
    home.database.keep_note("team", rights["team"])
    return token
