"""A job's references from the providers, and the night's news of them."""

import datetime
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from longwind.errors import InputError, StorageError
from longwind.lake.extract.surroundings import find_surroundings
from longwind.lake.fetch.points.requirements import Requirements
from longwind.lake.fetch.points.supply import supply
from longwind.lake.storage.places import datasets_in
from longwind.lake.storage.store import LakeStore
from longwind.service.home import home, settings
from longwind.service.state import lanes, table
from longwind.service.state.jobs import Fetching, Job, correct_soon
from longwind.service.state.lakes import lake_for, own_lake
from longwind.service.state.sites import find_site
from longwind.service.state.watches import Watch
from longwind.service.stores import Key
from longwind.service.telemetry import count, logger
from longwind.service.worker.forgetting import forget_site, visiting
from longwind.service.worker.watchdog import Overrun
from longwind.spec.keywords import Keywords
from longwind.system.workers import PROGRESS_FACTORY

_DAY = 86400
_CAUGHT_UP = datetime.timedelta(days=30)
# Sites that share a tile then fetch it once a night.
_NIGHTLY = Requirements(max_age=datetime.timedelta(hours=12), history=True)


class NoTurnToFetchError(Exception):
    """As many jobs as may are waiting for a provider already."""


@contextmanager
def lake_options(
    job: Job, datasets: Sequence[str], lat: float | None, lon: float | None
) -> Iterator[Keywords]:
    """The lake's options for a job. While it fetches, the job says so, and its team is counted."""
    lake = (
        settings().lake_url
        if lat is None or lon is None
        else lake_for(job.team, datasets, lat, lon)
    )
    if lat is None or lon is None or lake == settings().lake_url:
        yield {"lake": lake}
        return

    @contextmanager
    def watcher(_: str) -> Iterator[None]:
        if not lanes.may_fetch(job):
            raise NoTurnToFetchError
        today, most = int(time.time() // _DAY), settings().fetches_a_day
        key = f"team#{job.team}", f"fetches#{today}"
        # A provider that is down must not use up the day's fetches.
        is_counted = job.attempts <= 1
        if (
            most is not None
            and is_counted
            and home().documents.tally(key, (today + 2) * _DAY) > most
        ):
            raise InputError(
                f"The team has made its {most} fetches of today (UTC). Submit the job tomorrow, "
                "or ask whoever runs the service to raise TeamFetchesADay."
            )
        mark = Fetching(team=job.team, job=job.id)
        table.replace(mark)
        try:
            yield
        except Overrun as overrun:
            overrun.while_fetching = True
            raise
        finally:
            table.delete(mark.key)

    home().load_credentials()
    token = PROGRESS_FACTORY.set(watcher)
    try:
        with visiting(job.team, job.site, lat, lon):
            yield {"lake": lake, "fetch": True}
    finally:
        PROGRESS_FACTORY.reset(token)


def ends_at(
    lake: str, datasets: Sequence[str], lat: float, lon: float
) -> dict[str, datetime.datetime]:
    store, ends = LakeStore.at(lake), {}
    for name in datasets or datasets_in(store):
        around = find_surroundings(store, name, lat, lon)
        if around:
            end = around.archive.step.start(around.slots[-1:] + 1)[0]
            ends[name] = datetime.datetime.fromisoformat(f"{end}Z")
    return ends


def keep_current(key: Key) -> None:
    """Fetch a site's news, and correct it again if a reference has caught up with its mast."""
    watch = table.load(Watch, key)
    if watch is None:
        return
    if find_site(watch.team, watch.site) is None:
        forget_site(watch.team, watch.site)
        table.delete(key)
        return
    lake = own_lake(watch.team) if watch.is_fetched else settings().lake_url
    where = watch.datasets, watch.lat, watch.lon
    try:
        if watch.is_fetched:
            home().load_credentials()
            with visiting(watch.team, watch.site, watch.lat, watch.lon):
                notices = supply(LakeStore.at(lake), *where, _NIGHTLY)
            for each in notices:
                if each.code == "fetch-failed":
                    logger.error("A place was not refreshed", detail=each.message)
                    count("RefreshFailures")
        ends = ends_at(lake, *where)
    except (InputError, StorageError) as error:  # the next night tries again
        logger.error("A place was not refreshed", detail=str(error))
        count("RefreshFailures")
        return
    gains = (
        min(ends[name], watch.mast_end) - end for name, end in watch.ends.items() if name in ends
    )
    if any(gain >= _CAUGHT_UP for gain in gains):
        correct_soon(watch.team, watch.site, "reference")
        table.save(watch.but(ends=ends))
