"""The local backend, which keeps everything in one folder. docs/serve.md describes it."""

import datetime
import json
import tomllib
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from pydantic import Field, ValidationError

from longwind.errors import InputError, StorageError
from longwind.messages import Message
from longwind.service.backend import ServiceSettings, set_backend
from longwind.service.local import disk_space, queues
from longwind.service.local.database import FORMAT_VERSION, Database
from longwind.service.local.files import FileFolder, disk_errors, remove_tree
from longwind.service.local.tables import SqliteRecordTable, SqliteTokenTable
from longwind.service.stores import Queue
from longwind.service.telemetry import logger
from longwind.system.disk import long_path

DATABASE, SCRATCH = "longwind.sqlite", ".scratch"


class FolderSettings(ServiceSettings, frozen=True, extra="forbid"):
    """The settings that `settings.toml` can change."""

    workers: int = Field(default=2, ge=0, le=64)
    job_seconds: float = Field(default=3600, ge=10, le=86400)
    settle_seconds: float = Field(default=5, ge=0)
    automatic_interval_seconds: float = Field(default=0, ge=0)
    kept_automatic: int = Field(default=7, ge=1)
    team_queued_jobs: int = Field(default=2, ge=1)
    retry_seconds: float = Field(default=5, ge=0)
    provider_poll_seconds: float = Field(default=60, ge=0)
    requests_a_minute: int | None = Field(default=None, ge=1)
    fetches_a_day: int | None = Field(default=None, ge=0)
    most_fetches: int = Field(default=2, ge=1, le=64)
    merge_tasks_a_step: int = Field(default=128, ge=1)
    worker_memory_mb: int = Field(default=8000, ge=300)
    disk_can_be_freed: ClassVar[bool] = True


def _settings_of(folder: Path) -> FolderSettings:
    path = folder / "settings.toml"
    try:
        data = path.read_bytes() if path.exists() else b""
        # PowerShell writes UTF-16, and Notepad may add a byte order mark.
        given = tomllib.loads(data.decode(json.detect_encoding(data), "replace"))
        return FolderSettings.model_validate(given | {"lake_url": (folder / "lake").as_posix()})
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{path}: {first['loc'][0]}: {first['msg']}. Correct that line.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {error}. Write each line as in workers = 2.") from None


@dataclass(frozen=True)
class _DailyLog:
    """A log stream that keeps no file open, so that every process can append to the day's file."""

    folder: Path

    def write(self, line: str) -> None:
        with suppress(OSError), (self.folder / f"{datetime.date.today()}.log").open("ab") as file:
            if disk_space.has_space(self.folder):
                file.write(line.encode(errors="replace"))


class FolderBackend:
    def __init__(self, folder: Path, database_name: str = DATABASE) -> None:
        self.folder = folder = folder.expanduser().resolve()
        self.database = Database(folder / database_name, folder / SCRATCH / disk_space.RESERVE)
        if not self.database.path.is_file():
            raise InputError(
                Message("{} is not a folder of `longwind serve`. Check {data}.", folder)
            )
        if self.database.rows("PRAGMA user_version")[0][0] > FORMAT_VERSION:
            raise StorageError(f"{folder} is from a later longwind. Run that release.")
        self.settings = _settings_of(folder)
        self.scratch, self.logs = long_path(folder / SCRATCH), folder / "logs"
        self.documents, self.tokens = (
            SqliteRecordTable(self.database),
            SqliteTokenTable(self.database),
        )
        self.files = FileFolder(folder, self.database, self.scratch)
        self.queues = queues.Queues(self.database)

    def activate(self) -> None:
        """Make this the process's backend, and send the log to its folder."""
        set_backend(self)
        handler: Any = logger.registered_handler
        handler.stream = _DailyLog(self.logs)
        logger.append_keys(service="longwind")

    def send(self, queue: Queue, message: dict[str, Any], delay_seconds: float = 0) -> None:
        with self.database.writing() as connection:
            queues.add(connection, queue, message, delay_seconds)

    def announce(self, kind: str, detail: dict[str, Any]) -> None:
        logger.info(kind, detail=detail)

    def erase_from_lake(self, folder: str) -> None:
        with disk_errors():
            remove_tree(long_path(Path(folder)))

    def load_credentials(self) -> None:
        """Do nothing, because the user's environment and files already have the keys."""

    def count(self, name: str, value: float) -> None:
        logger.info("A count", extra={name: [value]})

    def span(self, name: str) -> AbstractContextManager[None]:
        return nullcontext()
