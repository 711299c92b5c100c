"""Making sure that a lake has the references for a position."""

import os
from collections.abc import Sequence

import platformdirs

from longwind.documents.notices import Notice, notice
from longwind.errors import InputError, ProviderError, StorageError
from longwind.lake.extract.surroundings import DEFAULT_YEARS, SurroundingNodes, find_surroundings
from longwind.lake.fetch.points.cds_series import fetch_cell
from longwind.lake.fetch.points.providers import ERA5, PROVIDERS, Provider
from longwind.lake.fetch.points.requirements import Requirements, read_fetch_log
from longwind.lake.fetch.points.tiles import fetch_tiles
from longwind.lake.fetch.sources.cds_account import HOW_TO_GET_A_KEY
from longwind.lake.storage.catalog import find_archive
from longwind.lake.storage.places import datasets_in
from longwind.lake.storage.store import LakeStore
from longwind.messages import Message
from longwind.spec.options import LakeOptions
from longwind.system.disk import is_disk_full
from longwind.system.workers import progress_callback
from longwind.wind.steps import DAY, day_label


def lake_of(options: LakeOptions) -> tuple[LakeStore, bool]:
    """Return the lake that the options select, and whether it may fetch."""
    if options.fetch and options.offline:
        raise InputError(Message("Give either {fetch} or {offline}, and not both."))
    if options.lake is not None:
        return LakeStore.at(options.lake), options.fetch
    default = (
        os.environ.get("LONGWIND_LAKE")
        or platformdirs.user_data_path("longwind", appauthor=False) / "lake"
    )
    return LakeStore.at(default), not options.offline


def _suffices(around: SurroundingNodes, requirements: Requirements) -> bool:
    if around.archive.catalog.fetched:
        return not requirements.lacks_history(around.nearest.archive) and all(
            requirements.is_met(read_fetch_log(each)) and not requirements.lacks_displacement(each)
            for each in around.archives
        )
    return around.encloses and len(around.slots) >= around.archive.step.count(
        DEFAULT_YEARS * 365 * DAY
    )


def _was_reprocessed(before: SurroundingNodes) -> bool:
    """Return whether one of these places has since been fetched again completely."""
    pairs = ((old, find_archive(old.store, old.name) or old) for old in before.archives)
    return any(new.catalog.reprocessed != old.catalog.reprocessed for old, new in pairs)


def _fetch(
    store: LakeStore, provider: Provider, lat: float, lon: float, requirements: Requirements
) -> None:
    with progress_callback(f"Fetching {provider.dataset}") as progress:
        try:
            fetch_tiles(
                store, provider, lat=lat, lon=lon, requirements=requirements, progress=progress
            )
        except StorageError as error:
            if provider is not ERA5 or is_disk_full(error):
                raise
            try:
                fetch_cell(store, lat, lon, requirements, progress)
            except StorageError as second:
                raise StorageError(
                    Message("{} The time series failed too. {}", error.message, second)
                ) from None


def supply(
    store: LakeStore, datasets: Sequence[str], lat: float, lon: float, requirements: Requirements
) -> list[Notice]:
    """Fetch what the named datasets, or else all available ones, lack at the position.

    A provider's failure is an error only if it leaves a named dataset, or all datasets, with no
    data.
    """
    notices, failures, has_data = [], [], False
    for name in [each.lower() for each in datasets] or PROVIDERS:
        provider = PROVIDERS.get(name)
        if provider is None:
            continue
        around = find_surroundings(store, name, lat, lon)
        if not provider.is_accessible:
            if around is None and datasets:
                raise InputError(f"Fetching ERA5 needs a CDS key. {HOW_TO_GET_A_KEY}")
            if around is None:
                message = (
                    "ERA5 would add a finer grid, wind at 100 m and a second record to check "
                    f"MERRA-2 against, but it needs a key. {HOW_TO_GET_A_KEY}"
                )
                notices.append(notice("era5-needs-key", message))
        elif around is None or not _suffices(around, requirements):
            before = around
            try:
                _fetch(store, provider, lat, lon, requirements)
            except StorageError as error:
                failure = Message("Could not fetch {}: {}", name, error.message)
                # Only its history may be missing.
                around = find_surroundings(store, name, lat, lon)
                if around is None and is_disk_full(error):
                    raise
                if around is None and datasets:
                    raise ProviderError(failure) from None
                failures.append(failure)
                if around:
                    last = day_label(around.archive.step.start(around.slots[-1:])[0])
                    used = f"The lake's copy, which ends on {last}, was used."
                    failure = Message.of([failure, used], " ")
                notices.append(notice("fetch-failed", failure))
            else:
                has_data = True
            if before and _was_reprocessed(before):
                message = (
                    f"The provider has changed past values of {name}, so this place was fetched "
                    f"again completely. Results that cite {name}@{before.version} keep the old "
                    "values."
                )
                notices.append(notice("reference-reprocessed", message))
        has_data = has_data or around is not None
    if (
        failures
        and not has_data
        and not any(find_surroundings(store, n, lat, lon) for n in datasets_in(store))
    ):
        raise ProviderError(Message("{} Or give {reference}.", Message.of(failures, " ")))
    return notices
