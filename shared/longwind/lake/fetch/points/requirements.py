"""What a job requires of a fetched place, and the log of its last fetch."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from pydantic import BaseModel

from longwind.documents.notices import Notice, notice
from longwind.lake.storage.catalog import Archive, LakeDocument, now, parse
from longwind.wind.steps import day_label

# Missing data are requested again on this many further runs, and after that at each refresh.
_PROMPT_RETRIES = 3


class MissingData(BaseModel, frozen=True):
    """Times for which the provider returned 404 for an array, although it should have them."""

    array: str
    start: int  # a slot
    end: int  # the slot after the last
    # whether the long-term wind depends on it, and not only the air density or the variability
    is_wind: bool


class FetchLog(LakeDocument):
    """When the provider was last checked for a place, and how far back."""

    checked: datetime.datetime
    since: datetime.datetime
    missing: tuple[MissingData, ...] = ()
    retries: int = 0  # how often all of `missing` has been requested again
    # the arrays that were missing at all times, as releases up to 0.3.0 stored them
    lacking: tuple[str, ...] = ()


def read_fetch_log(archive: Archive) -> FetchLog | None:
    key = archive.key("asked.json")
    data = archive.store.get(key)
    if data is None:
        return None
    log = parse(FetchLog, data, key)
    if not log.lacking:
        return log
    start, end = int(archive.slots[0]), int(archive.slots[-1]) + 1
    missing = tuple(MissingData(array=n, start=start, end=end, is_wind=False) for n in log.lacking)
    return log.model_copy(update={"missing": missing, "lacking": ()})


def write_fetch_log(
    archive: Archive,
    before: FetchLog | None,
    since: np.datetime64,
    missing: Sequence[MissingData] = (),
) -> None:
    known = {(each.array, each.start) for each in before.missing} if before else set()
    is_retry = bool(missing) and all((each.array, each.start) in known for each in missing)
    log = FetchLog(
        checked=now(),
        since=datetime.datetime.fromisoformat(str(since)),
        missing=tuple(missing),
        retries=before.retries + 1 if before and is_retry else 0,
    )
    archive.store.put(archive.key("asked.json"), log.model_dump_json().encode())


def missing_notices(archives: Sequence[Archive]) -> list[Notice]:
    """Report what the provider did not send for the places of one dataset."""
    logs = [read_fetch_log(each) for each in archives if each.catalog.fetched]
    missing = [each for log in logs if log for each in log.missing]
    notices = []
    for code, is_wind in (("fetch-incomplete", True), ("fetch-partial", False)):
        of_kind = [each for each in missing if each.is_wind == is_wind]
        spans = []
        for each in of_kind:
            first, last = archives[0].step.start(np.array([each.start, each.end - 1]))
            spans.append(f"{each.array} from {day_label(first)} to {day_label(last)}")
        if spans:
            message = (
                f"The provider of {archives[0].catalog.dataset} did not send "
                f"{', '.join(dict.fromkeys(spans))}. longwind asks for that again at later runs."
            )
            notices.append(notice(code, message))
    return notices


@dataclass(frozen=True)
class Requirements:
    """What a job requires of a place: the default years, any since `since`, and a recent check."""

    since: np.datetime64 | None = None
    max_age: datetime.timedelta = datetime.timedelta(days=7)
    history: bool = False  # whether it needs the earlier years' highest wind at the nearest node
    height_m: float | None = None  # any height but a level's needs the displacement height

    def is_met(self, log: FetchLog | None) -> bool:
        if log is None or now() - log.checked > self.max_age:
            return False
        if log.missing and log.retries < _PROMPT_RETRIES:
            return False
        return self.since is None or bool(self.since >= np.datetime64(log.since))

    def earliest(self, default_start: np.datetime64, log: FetchLog | None) -> np.datetime64:
        """Return the first time to request. What was requested before is still included."""
        starts = [default_start, self.since, np.datetime64(log.since, "s") if log else None]
        return min(each for each in starts if each is not None)

    def lacks_displacement(self, archive: Archive) -> bool:
        catalog = archive.catalog
        is_level = self.height_m is None or self.height_m in catalog.heights_m
        if is_level or catalog.displacement_m is not None:
            return False
        return bool(catalog.description.up_to_date().displaced_heights_m)

    def lacks_history(self, archive: Archive) -> bool:
        return self.history and archive.catalog.history is None
