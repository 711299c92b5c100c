"""Fetching reanalysis for a job, and for each site in the nightly refresh."""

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
from longwind.service.backend import backend, settings
from longwind.service.state import quotas, table
from longwind.service.state.jobs import FetchingMarker, Job, schedule_correction
from longwind.service.state.lakes import lake_for, team_lake
from longwind.service.state.refresh_state import RefreshState
from longwind.service.state.sites import find_site
from longwind.service.stores import Key
from longwind.service.telemetry import count, logger
from longwind.service.worker.lake_purging import fetching_for_site, purge_reanalysis
from longwind.service.worker.watchdog import JobInterrupt
from longwind.spec.keywords import Keywords
from longwind.system.workers import PROGRESS_FACTORY

_DAY = 86400
_MIN_NEW_OVERLAP = datetime.timedelta(days=30)
# With this age limit, sites that share a tile fetch it only once a night.
_NIGHTLY = Requirements(max_age=datetime.timedelta(hours=12), history=True)


class NoFetchSlotError(Exception):
    """The maximum number of jobs is already waiting for a provider."""


@contextmanager
def lake_options(
    job: Job, datasets: Sequence[str], lat: float | None, lon: float | None
) -> Iterator[Keywords]:
    """Yield a job's lake options. A fetch marks the job, and counts against its team's quota."""
    lake = (
        settings().lake_url
        if lat is None or lon is None
        else lake_for(job.team, datasets, lat, lon)
    )
    if lat is None or lon is None or lake == settings().lake_url:
        yield {"lake": lake}
        return

    @contextmanager
    def fetching(_: str) -> Iterator[None]:
        if not quotas.acquire_fetch_slot(job):
            raise NoFetchSlotError
        today, daily_limit = int(time.time() // _DAY), settings().fetches_a_day
        key = f"team#{job.team}", f"fetches#{today}"
        # A provider that is down must not use up the day's fetches.
        is_counted = job.attempts <= 1
        if (
            daily_limit is not None
            and is_counted
            and backend().documents.tally(key, (today + 2) * _DAY) > daily_limit
        ):
            raise InputError(
                f"The team has used its {daily_limit} fetches for today (UTC). Submit the job "
                "tomorrow, or ask the service's operator to raise TeamFetchesADay."
            )
        marker = FetchingMarker(team=job.team, job=job.id)
        table.overwrite(marker)
        try:
            yield
        except JobInterrupt as interruption:
            interruption.while_fetching = True
            raise
        finally:
            table.delete(marker.key)

    backend().load_credentials()
    token = PROGRESS_FACTORY.set(fetching)
    try:
        with fetching_for_site(job.team, job.site, lat, lon):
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


def refresh_site(key: Key) -> None:
    """Fetch a site's newest reanalysis, and correct it again if the concurrent period has grown."""
    state = table.load(RefreshState, key)
    if state is None:
        return
    if find_site(state.team, state.site) is None:
        purge_reanalysis(state.team, state.site)
        table.delete(key)
        return
    lake = team_lake(state.team) if state.is_fetched else settings().lake_url
    where = state.datasets, state.lat, state.lon
    try:
        if state.is_fetched:
            backend().load_credentials()
            with fetching_for_site(state.team, state.site, state.lat, state.lon):
                notices = supply(LakeStore.at(lake), *where, _NIGHTLY)
            for each in notices:
                if each.code == "fetch-failed":
                    logger.error("A site's reanalysis was not refreshed", detail=each.message)
                    count("RefreshFailures")
        ends = ends_at(lake, *where)
    except (InputError, StorageError) as error:  # the next night tries again
        logger.error("A site's reanalysis was not refreshed", detail=str(error))
        count("RefreshFailures")
        return
    gains = (
        min(ends[name], state.mast_end) - end for name, end in state.ends.items() if name in ends
    )
    if any(gain >= _MIN_NEW_OVERLAP for gain in gains):
        schedule_correction(state.team, state.site, "reference")
        table.save(state.replace(ends=ends))
