"""`longwind lake` and its commands."""

import argparse
import datetime
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from longwind.cli import flags
from longwind.cli.parser import Parser
from longwind.cli.progress import progress_bar
from longwind.documents.notices import Notice
from longwind.errors import InputError, StorageError
from longwind.jobs.commands import INSPECT, job_for
from longwind.jobs.ingest import ingest_series
from longwind.lake import maintenance
from longwind.lake.fetch.plans import (
    RefreshPlan,
    checked_region,
    declare_plan,
    description_for,
    find_plan,
    plans_in,
)
from longwind.lake.fetch.points.supply import lake_of
from longwind.lake.fetch.refresh import refresh
from longwind.lake.fetch.sources import SOURCES
from longwind.lake.ingest.provider_files import ingest
from longwind.lake.storage.catalog import Archive, checked_name
from longwind.lake.storage.compaction import compact
from longwind.lake.storage.places import datasets_in, open_catalog, open_places, places_of
from longwind.lake.storage.store import LakeStore
from longwind.messages import as_flag
from longwind.outputs.folder import OutputFolder
from longwind.outputs.kinds import OutputKind
from longwind.report.folder import json_text
from longwind.report.lake_text import archive_lines, listing_lines
from longwind.report.text import bullets
from longwind.spec.options import LakeOptions, PeriodOptions, SiteOptions
from longwind.studies.maps import climate_map
from longwind.system import netcdf_files
from longwind.system.workers import Workers
from longwind.wind.period import Period

Arguments = argparse.Namespace


def _start(text: str) -> datetime.date:
    try:
        return datetime.date.fromisoformat(text + "-01-01"[max(0, len(text) - 4) :])
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text} is not like 1995 or 1995-07-01") from None


def _not_negative(text: str) -> float:
    number = float(text)
    if not 0 <= number <= 1e5:
        raise argparse.ArgumentTypeError(f"{text} is not from 0 to 100000")
    return number


def declare(parser: Parser) -> None:
    def command(
        run: Callable[[Arguments], Iterator[str]], dataset: bool = True, dask: bool = False
    ) -> Parser:
        subparser = parser.add_command(run.__name__[1:], run.__doc__)
        subparser.add_argument(
            "--lake", metavar="URL", help="a folder or an s3:// URL (default: your own)"
        )
        if dataset:
            subparser.add_argument(
                "--dataset", required=True, metavar="NAME", help="such as era5 or merra2"
            )
        if dask:
            subparser.add_argument(
                "--scheduler", metavar="ADDRESS", help="a Dask cluster (default: threads)"
            )
        subparser.set_defaults(run=run)
        return subparser

    ingesting, adding = command(_ingest, dask=True), command(_add)
    ingesting.add_argument("files", nargs="+", type=Path, metavar="FILE", help="files or folders")
    for each in (ingesting, adding):
        each.add_argument("--description", metavar="FILE", help="a TOML file, or a built-in name")
        each.add_argument(
            "--region", nargs=4, type=float, metavar=("S", "W", "N", "E"), help="keep only this"
        )
    for name in ("--lat", "--lon"):
        ingesting.add_argument(
            name, type=float, metavar="DEG", help="the position of a single series"
        )
    flags.add_options(ingesting, INSPECT.keywords)
    adding.add_argument("--start", type=_start, metavar="DATE", help="the first year or day")
    adding.add_argument("--source", choices=list(SOURCES), help="default: the dataset's provider")
    adding.add_argument("--url", help="the drop folder or bucket, or a mirror of the provider")
    adding.add_argument(
        "--stale-after",
        type=_not_negative,
        metavar="DAYS",
        help="the age of its newest data at which the service raises an alarm",
    )

    refreshing = command(_refresh, dataset=False, dask=True)
    refreshing.add_argument("--dataset", nargs="+", metavar="NAME", help="default: all declared")
    refreshing.add_argument(
        "--wait",
        type=_not_negative,
        default=720,
        metavar="MINUTES",
        help="how long to wait for a provider's queue (default 720); a later run continues from "
        "there",
    )
    for each in (command(_list, dataset=False), command(_info)):
        each.add_argument("--json", action="store_true", help="print one JSON document")
    command(_verify, dask=True)
    command(_compact, dask=True)
    command(_prune).add_argument(
        "--keep-days",
        type=_not_negative,
        default=maintenance.KEEP_DAYS,
        metavar="N",
        help="how long to keep old versions (default 7)",
    )
    mapping = command(_map, dask=True)
    mapping.add_argument("--period", metavar="2001-2020", help="default: all whole years")
    mapping.add_argument(
        "--out",
        required=True,
        type=Path,
        metavar="FILE",
        help="a NetCDF file; its figure goes beside it",
    )
    mapping.add_argument(
        "--future-years",
        type=int,
        default=20,
        metavar="N",
        help="the backtest's future period (default 20)",
    )


def _store(arguments: Arguments) -> LakeStore:
    return lake_of(LakeOptions(lake=arguments.lake))[0]


@contextmanager
def _workers(arguments: Arguments, title: str) -> Iterator[Workers]:
    with progress_bar(title) as progress:
        yield Workers(arguments.scheduler, progress)


def _ingest(arguments: Arguments) -> Iterator[str]:
    """add providers' files, or the series of one position, to an archive"""
    store, name = _store(arguments), checked_name(arguments.dataset)
    reading = {
        name: value
        for name, value in flags.keywords_from_flags(arguments).items()
        if name in INSPECT.keywords
    }
    notices: Sequence[Notice] = ()
    if arguments.lat is not None and arguments.lon is not None:
        SiteOptions.checked(lat=arguments.lat, lon=arguments.lon)
        data = job_for(INSPECT, reading | {"mast": arguments.files}).site
        done, notices = ingest_series(
            store, dataset=name, data=data, lat=arguments.lat, lon=arguments.lon
        )
    elif reading or arguments.lat is not None or arguments.lon is not None:
        raise InputError(
            "Those options are for the series of one position, which needs --lat and --lon."
        )
    else:
        description = description_for(store, name, arguments.description)
        plan = find_plan(store, name)
        region = checked_region(arguments.region) or (plan.region if plan else None)
        with _workers(arguments, "Ingesting") as workers:
            done = ingest(
                store,
                dataset=name,
                paths=arguments.files,
                description=description,
                workers=workers,
                region=region,
            )
    if done.added or done.replaced:
        yield f"Added {done.added:,} step(s) to {name}, and replaced {done.replaced:,}."
    else:
        yield f"Nothing in the files is new to {name}."
    yield from archive_lines(maintenance.summary(done.archive))
    yield from bullets("Warnings", [*done.notes, *(each.text.render(as_flag) for each in notices)])


def _add(arguments: Arguments) -> Iterator[str]:
    """declare a dataset, its region and its start, for refresh to fetch"""
    store, name = _store(arguments), checked_name(arguments.dataset)
    description = description_for(store, name, arguments.description)
    source, url = arguments.source or (*description.sources, "drop")[0], arguments.url
    plan = RefreshPlan(
        dataset=name,
        description=description,
        source=source,
        url=url and (LakeStore.at(url).url if source == "drop" else url.rstrip("/")),
        region=checked_region(arguments.region),
        start=arguments.start,
        stale_after_days=arguments.stale_after,
    )
    declare_plan(store, plan)
    yield f"Declared {name}, from {source}. `longwind lake refresh` fetches it."


def _refresh(arguments: Arguments) -> Iterator[str]:
    """fetch what the declared datasets lack, and replace preliminary data"""
    store = _store(arguments)
    plans = [find_plan(store, name) for name in arguments.dataset or ()] or list(plans_in(store))
    if not plans or None in plans:
        raise InputError(
            "That dataset is not declared in this lake. Run `longwind lake add` first."
        )
    failures = []
    for plan in filter(None, plans):
        count = 0
        try:
            for outcome in refresh(store, plan, Workers(arguments.scheduler), arguments.wait * 60):
                count += 1
                yield f"{plan.dataset} {outcome.batch}: {outcome.state}. {outcome.detail}".rstrip()
                failures += [f"{plan.dataset}: {outcome.detail}"] * (outcome.state == "failed")
        except (InputError, StorageError) as error:  # one provider must not stop the others
            if len(plans) == 1:
                raise
            failures.append(f"{plan.dataset}: {error.message.render(as_flag)}")
            yield f"{plan.dataset}: failed. {error.message.render(as_flag)}"
            continue
        if not count:
            yield f"{plan.dataset} is up to date."
    if failures:
        raise StorageError(f"{len(failures)} failure(s); the first is {failures[0]}")


def _list(arguments: Arguments) -> Iterator[str]:
    """show the lake's datasets"""
    store = _store(arguments)
    archives = [
        maintenance.summary(each) for name in datasets_in(store) for each in places_of(store, name)
    ]
    names = {each.dataset for each in archives}
    declared = [plan.dataset for plan in plans_in(store) if plan.dataset not in names]
    document = {
        "format_version": 1,
        "datasets": [each.to_dict() for each in archives],
        "declared_but_empty": declared,
    }
    yield from (
        [json_text(document).rstrip()] if arguments.json else listing_lines(archives, declared)
    )


def _info(arguments: Arguments) -> Iterator[str]:
    """show an archive's extent, gaps and size"""
    archive, *others = open_places(_store(arguments), arguments.dataset)
    size = sum(archive.store.sizes(arguments.dataset.partition("@")[0].lower()).values())
    first, more = maintenance.summary(archive), [maintenance.summary(each) for each in others]
    if arguments.json:
        document = {"format_version": 1} | first.to_dict() | {"stored_bytes": size}
        yield json_text(document | {"other_places": [each.to_dict() for each in more]}).rstrip()
    else:
        yield from archive_lines(first, size)
        yield from ["", *listing_lines(more, [])] if more else ()


def _verify(arguments: Arguments) -> Iterator[str]:
    """read every chunk, and report those that are lost or damaged"""
    fault_count = 0
    for archive in open_places(_store(arguments), arguments.dataset):
        with _workers(arguments, "Verifying") as workers:
            faults = maintenance.verify(archive, workers)
        fault_count += len(faults)
        yield from faults or [f"{archive.name}@{archive.catalog.version} is intact."]
    if fault_count:
        raise StorageError(
            f"{fault_count} object(s) are lost or damaged. Restore them from a backup, or ingest "
            "all of their segment's times again. Delete a fetched tile's folder to fetch it "
            "again."
        )


def _current_places(arguments: Arguments) -> list[Archive]:
    if "@" in arguments.dataset:
        raise InputError(f"--dataset {arguments.dataset}: leave the version out.")
    return open_places(_store(arguments), arguments.dataset)


def _compact(arguments: Arguments) -> Iterator[str]:
    """merge all of an archive's segments into one, except its sealed history"""
    for archive in _current_places(arguments):
        with _workers(arguments, "Compacting") as workers:
            after = compact(archive, workers, everything=True).catalog
        merged = sum(not each.sealed for each in archive.catalog.segments)
        yield f"Merged {merged} segment(s) into {archive.name}@{after.version}."


def _prune(arguments: Arguments) -> Iterator[str]:
    """remove old versions that no result cites"""
    counts: Counter[str] = Counter()
    for archive in _current_places(arguments):
        counts.update(maintenance.prune(archive, arguments.keep_days))
    yield (
        "Removed {versions_removed} version(s) and {segments_removed} segment(s), and kept "
        "{versions_kept} version(s).".format(**counts)
    )


def _map(arguments: Arguments) -> Iterator[str]:
    """map the mean speed, its variability and trend, and the best reference period"""
    from longwind.report.map_figure import save_map_figure
    from longwind.report.series_files import HISTORY

    future = PeriodOptions.checked(future_years=arguments.future_years).future_years
    picture = arguments.out.with_name(f"{arguments.out.name.removesuffix('.nc')}.png")
    maps = OutputKind(f"map to {arguments.out.name}", (arguments.out.name, picture.name))
    output = OutputFolder(arguments.out.parent, maps)
    output.check()
    archive = open_catalog(_store(arguments), arguments.dataset)
    period = Period.parse(arguments.period) if arguments.period else None
    with _workers(arguments, "Mapping") as workers:
        data = climate_map(archive, period, workers, future)
    with output.writing() as stage:
        # CF does not allow a coordinate to have a fill value.
        encoding = {str(name): {"_FillValue": None} for name in data.coords}
        netcdf_files.save(data.assign_attrs(history=HISTORY), stage / arguments.out.name, encoding)
        save_map_figure(data, stage / picture.name)
    yield f"Wrote the maps of {data.attrs['period']} to {arguments.out} and {picture}."
    if "best_years" not in data:
        yield f"A backtest of {future} years needs a longer archive. --future-years shortens it."
