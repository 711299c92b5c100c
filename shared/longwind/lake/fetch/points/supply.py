"""Seeing that a lake has the references for a position."""

import os
from collections.abc import Sequence

import platformdirs

from longwind.documents.notices import Notice, notice
from longwind.errors import InputError, ProviderError, StorageError
from longwind.lake.extract.surroundings import USUAL_YEARS, Surroundings, find_surroundings
from longwind.lake.fetch.points.cds_series import fetch_cell
from longwind.lake.fetch.points.needs import Need, last_asked
from longwind.lake.fetch.points.providers import ERA5, PROVIDERS, Provider
from longwind.lake.fetch.points.tiles import fetch_tiles
from longwind.lake.fetch.sources.cds_account import HOW_TO_GET_A_KEY
from longwind.lake.storage.catalog import find_archive
from longwind.lake.storage.places import datasets_in
from longwind.lake.storage.store import Store
from longwind.messages import Message
from longwind.spec.options import LakeOptions
from longwind.system.disk import is_disk_full
from longwind.system.workers import progress_callback
from longwind.wind.steps import DAY, day_label


def lake_of(options: LakeOptions) -> tuple[Store, bool]:
    """The lake that the options mean, and whether it may fetch."""
    if options.fetch and options.offline:
        raise InputError(Message("Give either {fetch} or {offline}, and not both."))
    if options.lake is not None:
        return Store.at(options.lake), options.fetch
    usual = (
        os.environ.get("LONGWIND_LAKE") or platformdirs.user_data_path("longwind", False) / "lake"
    )
    return Store.at(usual), not options.offline


def _suffices(around: Surroundings, need: Need) -> bool:
    if around.archive.catalog.fetched:
        return not need.lacks_history(around.nearest.archive) and all(
            need.is_met(last_asked(each)) and not need.lacks_displacement(each)
            for each in around.archives
        )
    return around.encloses and len(around.slots) >= around.archive.step.count(
        USUAL_YEARS * 365 * DAY
    )


def _was_reprocessed(before: Surroundings) -> bool:
    """Return whether one of these places has since been fetched again whole."""
    pairs = ((old, find_archive(old.store, old.name) or old) for old in before.archives)
    return any(new.catalog.reprocessed != old.catalog.reprocessed for old, new in pairs)


def _fetch(store: Store, provider: Provider, lat: float, lon: float, need: Need) -> None:
    with progress_callback(f"Fetching {provider.dataset}") as progress:
        try:
            fetch_tiles(store, provider, lat, lon, need, progress)
        except StorageError as error:
            if provider is not ERA5 or is_disk_full(error):
                raise
            try:
                fetch_cell(store, lat, lon, need, progress)
            except StorageError as second:
                raise StorageError(
                    Message("{} The time series failed too. {}", error.message, second)
                ) from None


def supply(
    store: Store, datasets: Sequence[str], lat: float, lon: float, need: Need
) -> list[Notice]:
    """Fetch what the named datasets, or all that can be had, lack at the position.

    A provider's failure is an error only where it leaves a named dataset, or all, with nothing.
    """
    notices, failures, served = [], [], False
    for name in [each.lower() for each in datasets] or PROVIDERS:
        provider = PROVIDERS.get(name)
        if provider is None:
            continue
        around = find_surroundings(store, name, lat, lon)
        if not provider.is_open:
            if around is None and datasets:
                raise InputError(f"Fetching ERA5 needs a CDS key. {HOW_TO_GET_A_KEY}")
            if around is None:
                words = (
                    "ERA5 would add a finer grid, wind at 100 m and a second record to check "
                    f"MERRA-2 against, but it needs a key. {HOW_TO_GET_A_KEY}"
                )
                notices.append(notice("era5-needs-key", words))
        elif around is None or not _suffices(around, need):
            before = around
            try:
                _fetch(store, provider, lat, lon, need)
            except StorageError as error:
                failure = Message("Could not fetch {}: {}", name, error.message)
                around = find_surroundings(store, name, lat, lon)  # it may lack only its history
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
                served = True
            if before and _was_reprocessed(before):
                words = (
                    f"The provider has changed past values of {name}, so this place was fetched "
                    f"again whole. Results that cite {name}@{before.version} keep the old values."
                )
                notices.append(notice("reference-reprocessed", words))
        served = served or around is not None
    if (
        failures
        and not served
        and not any(find_surroundings(store, n, lat, lon) for n in datasets_in(store))
    ):
        raise ProviderError(Message("{} Or give {reference}.", Message.of(failures, " ")))
    return notices
