"""The work of each kind of job. It writes its files in `out`, and may return a summary."""

import datetime
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

import longwind
from longwind.documents.archives import Extraction, PointOrigin
from longwind.documents.notices import prepend_notices
from longwind.documents.provenance import cited_archives, source_name
from longwind.documents.stored import load
from longwind.documents.studies import StudyDocument
from longwind.errors import InputError
from longwind.jobs.commands import CORRECT, study_command
from longwind.jobs.correct import run_correction
from longwind.jobs.progress import progress
from longwind.jobs.reading import mast_of
from longwind.jobs.result import write_report
from longwind.jobs.study import run_study
from longwind.measurements.cleaning.clean_record import clean
from longwind.measurements.measurement import Mast
from longwind.report.folder import write_document, write_study
from longwind.service.state import table
from longwind.service.state.files import files_of
from longwind.service.state.jobs import Job, JobKind, Summary
from longwind.service.state.refresh_state import RefreshState, refresh_state_key
from longwind.service.state.sites import Site, site_key
from longwind.service.worker.command import command_of, keywords_to_repeat
from longwind.service.worker.fetching import ends_at, lake_options
from longwind.service.worker.inspecting import inspection
from longwind.service.worker.job_inputs import site_of, spec_of, with_lake
from longwind.service.worker.purging import purge_site
from longwind.service.worker.site_files import SiteFiles, download_mast, read_site, with_attachments
from longwind.service.worker.watchdog import release_memory
from longwind.spec import site_file
from longwind.spec.job import JobSpec
from longwind.spec.options import Options
from longwind.spec.writing import named_paths


def _read(job: Job, spec: JobSpec, scratch: Path) -> tuple[Mast, SiteFiles]:
    options = spec.site.options
    files = read_site(site_of(job), options, scratch)
    release_memory()  # the parsed files are no longer needed
    mast = mast_of(clean(files.checked_record(), options), options)
    return mast, replace(files, record=None)


def _save_refresh_state(job: Job, result: longwind.Result, options: Options) -> None:
    """Store the site's refresh state, unless this request overrode the site's options."""
    site, place = site_of(job), result.site
    if job.trigger == "request" and job.request["options"] != site.options_with({}):
        return
    if options.lake is None or place.lat is None or place.lon is None:
        table.delete(refresh_state_key(site.team, site.id))
        return
    used = [each.partition("@")[0] for each in cited_archives(result.provenance)]
    table.overwrite(
        RefreshState(
            team=site.team,
            site=site.id,
            lat=place.lat,
            lon=place.lon,
            datasets=options.dataset,
            is_fetched=options.fetch,
            mast_end=datetime.datetime.fromisoformat(result.measured.end),
            ends=ends_at(options.lake, options.dataset or used, place.lat, place.lon),
        )
    )


def _next_run(job: Job) -> int:
    key = site_key(job.team, job.site or "")
    site = table.update(Site, key, lambda site: site.replace(runs=site.runs + 1))
    return site.runs if site else 0  # the site was deleted, so its result will be too


def _sources(result: longwind.Result) -> list[str]:
    origins = result.provenance.references
    used = (each.name for each in result.references if each.used)
    return list(dict.fromkeys(source_name(name, origins[name]) for name in used))


def _correction(job: Job, scratch: Path, out: Path) -> Summary:
    requested = spec_of(job, CORRECT)
    spec = with_attachments(site_of(job), requested, scratch)
    mast, files = _read(job, spec, scratch)
    with with_lake(job, spec, mast) as spec:
        result = prepend_notices(run_correction(spec, mast), files.notices)
    _save_refresh_state(job, result, spec.options)
    repeated = keywords_to_repeat(requested, files.accepted, result.provenance, spec.options.lake)
    if job.request.get("report", True):
        write_report(result, out)
        (out / site_file.NAME).write_text(site_file.site_file_text(repeated), "utf-8")
    else:
        write_document(result.to_dict(), out)
    return Summary(
        mean_speed=result.mean_speed,
        total_percent=result.uncertainty.total_percent,
        method=result.method,
        period=result.long_term.period,
        measured_until=result.measured.end,
        mast_files=len(files.accepted),
        rejected_files=len(files.notices),
        warnings=len(result.notices),
        overall_percent=result.uncertainty.overall_percent,
        serious=[each.message[:400] for each in result.notices if each.severity == "serious"][:10],
        height_m=result.site.height_m,
        references=_sources(result),
        command=command_of(repeated),
        run=_next_run(job),
    )


def _progress(job: Job, scratch: Path, out: Path) -> None:
    spec = with_attachments(site_of(job), spec_of(job, CORRECT), scratch)
    mast, _ = _read(job, spec, scratch)
    with with_lake(job, spec, mast) as spec:
        write_document(progress(spec, mast).to_dict(), out)


def _study(job: Job, scratch: Path, out: Path) -> None:
    name = job.request["study"]
    has_mast = job.site is not None and any(files_of("mast", job.team, job.site))
    spec = spec_of(job, study_command(name), has_mast)
    if job.site is not None:
        spec = with_attachments(site_of(job), spec, scratch)
    elif named_paths(spec):
        raise InputError("An attachment belongs to a site. Give the site that holds it.")
    mast, notices = None, []
    if has_mast and spec.site.options.quantity != "speed":
        spec = replace(spec, site=spec.site.with_data(download_mast(site_of(job), scratch)))
    elif has_mast:
        mast, files = _read(job, spec, scratch)
        notices = files.notices
    needs_lake = spec.options.lat is not None or not has_mast or spec.options.dataset
    with with_lake(job, spec, mast) if needs_lake else nullcontext(spec) as spec:
        heading, found = run_study(name, spec, mast)
    document = StudyDocument(prepend_notices(heading, notices), found)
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
    extraction = Extraction(records=len(frame), about=load(PointOrigin, frame.attrs))
    write_document(extraction.to_dict(), out)
    write_extracted(frame, path)


def _purge(job: Job, *_: Path) -> None:
    purge_site(job.team, job.request["site"])


TASKS: dict[JobKind, Callable[[Job, Path, Path], Summary | None]] = {
    "correction": _correction,
    "inspection": inspection,
    "progress": _progress,
    "study": _study,
    "extraction": _extraction,
    "purge": _purge,
}
