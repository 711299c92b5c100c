"""Where this process's service lives. A handler or a server moves in once, at its start."""

from contextlib import AbstractContextManager
from typing import Any, ClassVar, Protocol

from pydantic import BaseModel

from longwind.service.stores import Documents, Files, Queue, TokenRows


class Settings(BaseModel, frozen=True):
    """`template.yaml` describes each, as a parameter."""

    lake_url: str
    settle_seconds: float
    automatic_interval_seconds: float
    kept_automatic: int
    team_queued_jobs: int
    retry_seconds: float
    provider_poll_seconds: float
    requests_a_minute: int | None
    fetches_a_day: int | None
    most_fetches: int
    merge_tasks_a_step: int
    worker_memory_mb: int
    # Whether someone can make room on a worker's disk. A Lambda function's holds only its job.
    disk_can_be_freed: ClassVar[bool] = False


class Home(Protocol):
    @property
    def settings(self) -> Settings: ...

    @property
    def documents(self) -> Documents: ...

    @property
    def files(self) -> Files: ...

    @property
    def tokens(self) -> TokenRows: ...

    def send(self, queue: Queue, message: dict[str, Any], delay_seconds: float = 0) -> None:
        """It is delivered at least once, and perhaps before its delay has passed."""

    def announce(self, kind: str, detail: dict[str, Any]) -> None:
        """Tell whoever listens outside the service."""

    def erase_from_lake(self, folder: str) -> None:
        """Remove a folder under `lake_url`, with any earlier versions of its files."""

    def load_credentials(self) -> None:
        """Put the providers' keys where their clients look."""

    def count(self, name: str, value: float) -> None: ...

    def span(self, name: str) -> AbstractContextManager[None]:
        """A part of a trace."""


_current: Home | None = None


def move_in(new: Home) -> None:
    global _current
    _current = new


def home() -> Home:
    assert _current is not None, "Call move_in first."
    return _current


def settings() -> Settings:
    return home().settings
