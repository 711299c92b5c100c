"""What each kind of job does: it writes its files in `out`, and gives a summary for lists."""

import datetime
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any, NamedTuple

import longwind
from longwind.documents.archives import Extraction, PointOrigin
from longwind.documents.notices import Notice, noticed_first
from longwind.documents.provenance import cited_archives, source_name
from longwind.documents.stored import load
from longwind.documents.studies import StudyDocument
from longwind.errors import InputError
from longwind.jobs.progress import progress
from longwind.jobs.result import write_report
from longwind.measurements.mast import mast_of
from longwind.options import FILE_OPTIONS, Given, Options
from longwind.report import job_file
from longwind.report.folder import write_document, write_study
from longwind.service.state import table
from longwind.service.state.files import files_of
from longwind.service.state.jobs import Job, Kind, Summary
from longwind.service.state.sites import Site, site_key
from longwind.service.state.watches import Watch, watch_key
from longwind.service.worker.command import command_of, job_beside_its_files
from longwind.service.worker.fetching import ends_at, lake_options
from longwind.service.worker.inspecting import inspection
from longwind.service.worker.job_inputs import asked_of, checked_options, references_of, site_of
from longwind.service.worker.purging import purge_site
from longwind.service.worker.site_files import download_mast, read_site, with_attachments
from longwind.service.worker.watchdog import give_memory_back


def _options(job: Job, scratch: Path) -> tuple[Given, Given, Options]:
    """As they were asked for, with a local path for each attachment, and checked."""
    site = site_of(job)
    asked = asked_of(job, site)
    options = with_attachments(site, asked, scratch)
    return asked, options, checked_options(options)


class _Read(NamedTuple):
    mast: Any = None  # a Mast, which the library takes in place of paths
    files: Sequence[str] = ()
    notices: Sequence[Notice] = ()  # of the files that are left out


def _read(job: Job, checked: Options, scratch: Path) -> _Read:
    if checked.quantity != "speed":
        return _Read(download_mast(site_of(job), scratch))
    record = read_site(site_of(job), checked.for_site(), scratch).record()
    give_memory_back()  # what the files held before they were joined
    return _Read(mast_of(record.joined, checked.for_site()), record.files, record.notices)


def _watch(job: Job, result: longwind.Result, checked: Options, lake: Given) -> None:
    """The nights follow a site's standing options, and not one request's own."""
    site, place = site_of(job), result.site
    if job.trigger == "request" and job.request["options"] != site.options_with({}):
        return
    if not lake or place.lat is None or place.lon is None:
        table.delete(watch_key(site.team, site.id))
        return
    used = [each.partition("@")[0] for each in cited_archives(result.provenance)]
    table.replace(
        Watch(
            team=site.team,
            site=site.id,
            lat=place.lat,
            lon=place.lon,
            datasets=checked.dataset,
            is_fetched="fetch" in lake,
            mast_end=datetime.datetime.fromisoformat(result.measured.end),
            ends=ends_at(lake["lake"], checked.dataset or used, place.lat, place.lon),
        )
    )


def _next_run(job: Job) -> int:
    key = site_key(job.team, job.site or "")
    site = table.change(Site, key, lambda site: site.but(runs=site.runs + 1))
    return site.runs if site else 0  # the site was deleted, and its result goes too


def _sources(result: longwind.Result) -> list[str]:
    origins = result.provenance.references
    used = (each.name for each in result.references if each.used)
    return list(dict.fromkeys(source_name(name, origins[name]) for name in used))


def _correction(job: Job, scratch: Path, out: Path) -> Summary:
    asked, options, checked = _options(job, scratch)
    read = _read(job, checked, scratch)
    with references_of(job, read.mast, options) as lake:
        result = noticed_first(longwind.correct(read.mast, **options, **lake), read.notices)
    _watch(job, result, checked, lake)
    repeated = job_beside_its_files(read.files, asked, result.provenance, lake.get("lake"))
    if job.request.get("report", True):
        write_report(result, out)
        (out / job_file.NAME).write_text(job_file.job_text(repeated), "utf-8")
    else:
        write_document(result.to_dict(), out)
    return Summary(
        mean_speed=result.mean_speed,
        total_percent=result.uncertainty.total_percent,
        method=result.method,
        period=result.long_term.period,
        measured_until=result.measured.end,
        mast_files=len(read.files),
        rejected_files=len(read.notices),
        warnings=len(result.notices),
        overall_percent=result.uncertainty.overall_percent,
        serious=[each.message[:400] for each in result.notices if each.severity == "serious"][:10],
        height_m=result.site.height_m,
        references=_sources(result),
        command=command_of(repeated),
        run=_next_run(job),
    )


def _progress(job: Job, scratch: Path, out: Path) -> None:
    _, options, checked = _options(job, scratch)
    options.pop("method", None)
    mast = _read(job, checked, scratch).mast
    with references_of(job, mast, options) as lake:
        write_document(progress(mast, **options, **lake).to_dict(), out)


def _study(job: Job, scratch: Path, out: Path) -> None:
    options = {k: v for k, v in job.request["options"].items() if v is not None}
    read = _Read()
    if job.site is None and any(options.get(name) for name in FILE_OPTIONS):
        raise InputError("An attachment belongs to a site. Give the site that holds it.")
    if job.site:
        options = with_attachments(site_of(job), options, scratch)
    options.pop("method", None)
    checked = checked_options(options)
    if job.site and any(files_of("mast", job.team, job.site)):
        read = _read(job, checked, scratch)
    options["site_name"] = options.pop("name", None)
    needs_lake = "lat" in options or read.mast is None or checked.dataset
    with references_of(job, read.mast, options) if needs_lake else nullcontext({}) as lake:
        studied = longwind.study(job.request["study"], read.mast, **options, **lake)
    heading, found = StudyDocument.from_dict(studied)
    document = StudyDocument(noticed_first(heading, read.notices), found)
    if job.request["report"]:
        write_study(document, out)
    else:
        write_document(document.to_dict(), out)


def _extraction(job: Job, _: Path, out: Path) -> None:
    from longwind.report.series_files import write_extracted

    point = dict(job.request)
    path = out / f"series.{point.pop('format')}"
    with lake_options(job, [point["dataset"]], point["lat"], point["lon"]) as lake:
        frame = longwind.extract(**point, **lake)
    about = Extraction(records=len(frame), about=load(PointOrigin, frame.attrs))
    write_document(about.to_dict(), out)
    write_extracted(frame, path)


def _purge(job: Job, *_: Path) -> None:
    purge_site(job.team, job.request["site"])


TASKS: dict[Kind, Callable[[Job, Path, Path], Summary | None]] = {
    "correction": _correction,
    "inspection": inspection,
    "progress": _progress,
    "study": _study,
    "extraction": _extraction,
    "purge": _purge,
}
