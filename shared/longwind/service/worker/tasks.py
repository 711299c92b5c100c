"""What each kind of job does: it writes its files in `out`, and gives a summary for lists."""

import datetime
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any, NamedTuple

import longwind
from longwind.documents.archives import Extraction, PointOrigin
from longwind.documents.notices import Notice, noticed_first
from longwind.documents.parts import from_json, to_json
from longwind.documents.studies import StudyDocument
from longwind.errors import InputError, StorageError
from longwind.inputs.loading import load_inputs
from longwind.jobs.progress import progress
from longwind.measurements.cleaning.amended import amend
from longwind.measurements.mast import mast_of
from longwind.measurements.measurement import Mast
from longwind.options import FILE_OPTIONS, Given, Options
from longwind.report.folder import write_json_only
from longwind.report.record_file import record_file
from longwind.service.home import home
from longwind.service.state import table
from longwind.service.state.files import ROLES, files_of, prefix_of, verdicts_of
from longwind.service.state.jobs import Job, Kind, Summary, jobs_of
from longwind.service.state.sites import Site, find_site, site_key
from longwind.service.state.watches import Watch, watch_key
from longwind.service.worker.fetching import ends_at, lake_options
from longwind.service.worker.forgetting import forget_site
from longwind.service.worker.parsed_files import parsed_prefix
from longwind.service.worker.site_files import download_mast, site_record, with_attachments
from longwind.service.worker.watchdog import give_memory_back
from longwind.wind.series import WindSeries


def _site_of(job: Job) -> Site:
    if (site := find_site(job.team, job.site or "")) is None:
        raise InputError("The site was deleted.")
    return site


def _options(job: Job, scratch: Path) -> tuple[Given, Options]:
    """A request's options were fixed when it was made; an upload takes the site's of now."""
    site = _site_of(job)
    asked = job.request["options"] if job.trigger == "request" else site.options_with({})
    options = with_attachments(site, asked, scratch)
    return options, _checked(options)


def _checked(options: Given) -> Options:
    return Options.checked(**{k: v for k, v in options.items() if k in Options.model_fields})


class _Read(NamedTuple):
    mast: Any = None  # a Mast, which the library takes in place of paths
    files: int = 0
    notices: Sequence[Notice] = ()  # of the files that are left out


def _read(job: Job, checked: Options, scratch: Path) -> _Read:
    if checked.quantity != "speed":
        return _Read(download_mast(_site_of(job), scratch))
    record = site_record(_site_of(job), checked.for_site(), scratch)
    give_memory_back()  # what the files held before they were joined
    return _Read(mast_of(record.joined, checked.for_site()), record.files, record.notices)


def _references(
    job: Job, mast: object, options: Given, checked: Options
) -> AbstractContextManager[Given]:
    if "reference" in options and not checked.dataset:
        return nullcontext({})
    lat, lon = checked.lat, checked.lon
    if lat is None and isinstance(mast, Mast):
        lat, lon = mast.reading.lat, mast.reading.lon
    return lake_options(job, checked.dataset, lat, lon)


def _watch(job: Job, result: longwind.Result, checked: Options, lake: Given) -> None:
    """The nights follow a site's standing options, and not one request's own."""
    site, place = _site_of(job), result.site
    if job.trigger == "request" and job.request["options"] != site.options_with({}):
        return
    if not lake or place.lat is None or place.lon is None:
        table.delete(watch_key(site.team, site.id))
        return
    table.replace(
        Watch(
            team=site.team,
            site=site.id,
            lat=place.lat,
            lon=place.lon,
            datasets=checked.dataset,
            is_fetched="fetch" in lake,
            mast_end=datetime.datetime.fromisoformat(result.measured.end),
            ends=ends_at(lake["lake"], checked.dataset, place.lat, place.lon),
        )
    )


def _correction(job: Job, scratch: Path, out: Path) -> Summary:
    options, checked = _options(job, scratch)
    read = _read(job, checked, scratch)
    with _references(job, read.mast, options, checked) as lake:
        result = noticed_first(longwind.correct(read.mast, **options, **lake), read.notices)
    _watch(job, result, checked, lake)
    if job.request.get("report", True):
        longwind.write_results(result, out)
    else:
        write_json_only(result.to_dict(), out)
    return Summary(
        mean_speed=result.mean_speed,
        total_percent=result.uncertainty.total_percent,
        method=result.method,
        period=result.long_term.period,
        measured_until=result.measured.end,
        mast_files=read.files,
        rejected_files=len(read.notices),
        warnings=len(result.notices),
        overall_percent=result.uncertainty.overall_percent,
        serious=[each.message[:400] for each in result.notices if each.severity == "serious"][:10],
    )


def _inspection(job: Job, scratch: Path, out: Path) -> None:
    options, checked = _options(job, scratch)
    files = site_record(_site_of(job), checked.for_site(), scratch)
    give_memory_back()
    mast, record = mast_of(files.joined, checked.for_site()), files.joined.record
    write_json_only(to_json(noticed_first(mast.inspection(), files.notices)), out)
    if job.request.get("record"):
        channels = amend(record, checked.for_site()).checked
        beside = _beside(job, mast, options, checked)
        data = record_file(record.time, record.step.seconds, channels, beside)
        (out / "record.bin").write_bytes(data)


def _beside(job: Job, mast: Any, options: Given, checked: Options) -> dict[str, WindSeries]:
    """The references to show beside a record, which is worth seeing without them too."""
    try:
        with _references(job, mast, options, checked) as lake:
            asked = _checked(options | lake | {"power_curve": None})
            inputs = load_inputs(mast, options.get("reference"), asked, False, True)
    except (InputError, StorageError):
        return {}
    return {name: each.series for name, each in inputs.references.items()}


def _progress(job: Job, scratch: Path, out: Path) -> None:
    options, checked = _options(job, scratch)
    options.pop("method", None)
    mast = _read(job, checked, scratch).mast
    with _references(job, mast, options, checked) as lake:
        write_json_only(to_json(progress(mast, **options, **lake)), out)


def _study(job: Job, scratch: Path, out: Path) -> None:
    options = {k: v for k, v in job.request["options"].items() if v is not None}
    read = _Read()
    if job.site is None and any(options.get(name) for name in FILE_OPTIONS):
        raise InputError("An attachment belongs to a site. Give the site that holds it.")
    if job.site:
        options = with_attachments(_site_of(job), options, scratch)
    options.pop("method", None)
    checked = _checked(options)
    if job.site and any(files_of("mast", job.team, job.site)):
        read = _read(job, checked, scratch)
    options["site_name"] = options.pop("name", None)
    needs_lake = "lat" in options or read.mast is None or checked.dataset
    with _references(job, read.mast, options, checked) if needs_lake else nullcontext({}) as lake:
        studied = longwind.study(job.request["study"], read.mast, **options, **lake)
    heading, found = StudyDocument.from_json(studied)
    document = StudyDocument(noticed_first(heading, read.notices), found).to_json()
    if job.request["report"]:
        longwind.write_results(document, out)
    else:
        write_json_only(document, out)


def _extraction(job: Job, _: Path, out: Path) -> None:
    from longwind.report.series_files import write_extracted

    point = dict(job.request)
    path = out / f"series.{point.pop('format')}"
    with lake_options(job, [point["dataset"]], point["lat"], point["lon"]) as lake:
        frame = longwind.extract(**point, **lake)
    about = Extraction(records=len(frame), about=from_json(PointOrigin, frame.attrs))
    write_json_only(to_json(about), out)
    write_extracted(frame, path)


def _purge(job: Job, *_: Path) -> None:
    """The jobs go before their results, so that one still running removes its own."""
    team, site = job.team, job.request["site"]
    table.delete(site_key(team, site))
    forget_site(team, site)
    table.delete(watch_key(team, site))
    for record in (*jobs_of(team, site), *verdicts_of(team, site).values()):
        table.delete(record.key)
    uploads = (prefix_of(role, team, site) for role in ROLES)
    for prefix in (*uploads, parsed_prefix(team, site), f"result/{team}/{site}-"):
        home().files.erase(prefix)


TASKS: dict[Kind, Callable[[Job, Path, Path], Summary | None]] = {
    "correction": _correction,
    "inspection": _inspection,
    "progress": _progress,
    "study": _study,
    "extraction": _extraction,
    "purge": _purge,
}
