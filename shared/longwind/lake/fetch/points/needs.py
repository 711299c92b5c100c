"""What a job needs of a fetched place, and what its provider was last asked for."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from pydantic import BaseModel

from longwind.documents.notices import Notice, notice
from longwind.lake.storage.catalog import Archive, Stored, now, parse
from longwind.wind.steps import day_label

# So many further runs ask again for what was missing. After that, each refresh does.
_PROMPT_RETRIES = 3


class Missing(BaseModel, frozen=True):
    """Times for which the provider answered 404 for an array, though it should have them."""

    array: str
    start: int  # a slot
    end: int  # the slot after the last
    is_wind: bool  # the long-term wind rests on it, and not only the air or the variability


class Asked(Stored):
    """When the provider was last asked for a place's news, and for how far back."""

    checked: datetime.datetime
    since: datetime.datetime
    missing: tuple[Missing, ...] = ()
    retries: int = 0  # how often all of `missing` has been asked for again
    lacking: tuple[str, ...] = ()  # up to 0.3.0, the arrays that were missing at all times


def last_asked(archive: Archive) -> Asked | None:
    key = archive.key("asked.json")
    data = archive.store.get(key)
    if data is None:
        return None
    asked = parse(Asked, data, key)
    if not asked.lacking:
        return asked
    start, end = int(archive.slots[0]), int(archive.slots[-1]) + 1
    missing = tuple(Missing(array=n, start=start, end=end, is_wind=False) for n in asked.lacking)
    return asked.model_copy(update={"missing": missing, "lacking": ()})


def note_asked(
    archive: Archive, before: Asked | None, since: np.datetime64, missing: Sequence[Missing] = ()
) -> None:
    known = {(each.array, each.start) for each in before.missing} if before else set()
    is_retry = bool(missing) and all((each.array, each.start) in known for each in missing)
    asked = Asked(
        checked=now(),
        since=datetime.datetime.fromisoformat(str(since)),
        missing=tuple(missing),
        retries=before.retries + 1 if before and is_retry else 0,
    )
    archive.store.put(archive.key("asked.json"), asked.model_dump_json().encode())


def missing_notices(archives: Sequence[Archive]) -> list[Notice]:
    """Say what the provider did not send for the places of one dataset."""
    asked = [last_asked(each) for each in archives if each.catalog.fetched]
    missing = [each for own in asked if own for each in own.missing]
    notices = []
    for code, is_wind in (("fetch-incomplete", True), ("fetch-partial", False)):
        own = [each for each in missing if each.is_wind == is_wind]
        spans = []
        for each in own:
            first, last = archives[0].step.start(np.array([each.start, each.end - 1]))
            spans.append(f"{each.array} from {day_label(first)} to {day_label(last)}")
        if spans:
            words = (
                f"The provider of {archives[0].catalog.dataset} did not send "
                f"{', '.join(dict.fromkeys(spans))}. longwind asks for that again at later runs."
            )
            notices.append(notice(code, words))
    return notices


@dataclass(frozen=True)
class Need:
    """What a job needs of a place: the usual years, any since a time, and news of this age."""

    since: np.datetime64 | None = None
    oldest_news: datetime.timedelta = datetime.timedelta(days=7)
    history: bool = False  # the earlier years' highest wind, at the nearest node
    height_m: float | None = None  # which takes the displacement, unless it is a level's

    def is_met(self, asked: Asked | None) -> bool:
        if asked is None or now() - asked.checked > self.oldest_news:
            return False
        if asked.missing and asked.retries < _PROMPT_RETRIES:
            return False
        return self.since is None or bool(self.since >= np.datetime64(asked.since))

    def earliest(self, usual_start: np.datetime64, asked: Asked | None) -> np.datetime64:
        """Return the first time to ask for. What was asked for before is still wanted."""
        starts = [usual_start, self.since, np.datetime64(asked.since, "s") if asked else None]
        return min(each for each in starts if each is not None)

    def lacks_displacement(self, archive: Archive) -> bool:
        catalog = archive.catalog
        is_level = self.height_m is None or self.height_m in catalog.heights_m
        if is_level or catalog.displacement_m is not None:
            return False
        return bool(catalog.description.up_to_date().lifted_heights_m)

    def lacks_history(self, archive: Archive) -> bool:
        return self.history and archive.catalog.history is None
