"""The backend that this process uses. A handler or a server sets it once, when it starts."""

from contextlib import AbstractContextManager
from typing import Any, ClassVar, Protocol

from pydantic import BaseModel

from longwind.service.stores import DocumentStore, FileStore, Queue, TokenStore


class ServiceSettings(BaseModel, frozen=True):
    """The service's settings. `template.yaml` describes each one as a parameter."""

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
    # Whether someone can free space on a worker's disk. On Lambda, only the job's files are there.
    disk_can_be_freed: ClassVar[bool] = False


class Backend(Protocol):
    @property
    def settings(self) -> ServiceSettings: ...

    @property
    def documents(self) -> DocumentStore: ...

    @property
    def files(self) -> FileStore: ...

    @property
    def tokens(self) -> TokenStore: ...

    def send(self, queue: Queue, message: dict[str, Any], delay_seconds: float = 0) -> None:
        """Queue a message. It is delivered at least once, and possibly before its delay ends."""

    def announce(self, kind: str, detail: dict[str, Any]) -> None:
        """Publish an event for listeners outside the service."""

    def erase_from_lake(self, folder: str) -> None:
        """Remove a folder under `lake_url`, with any earlier versions of its files."""

    def load_credentials(self) -> None:
        """Put the providers' keys where their clients will find them."""

    def count(self, name: str, value: float) -> None: ...

    def span(self, name: str) -> AbstractContextManager[None]:
        """Record the enclosed work as a span of the current trace."""


_current: Backend | None = None


def set_backend(new: Backend) -> None:
    global _current
    _current = new


def backend() -> Backend:
    assert _current is not None, "Call set_backend first."
    return _current


def settings() -> ServiceSettings:
    return backend().settings
