"""What each kind of job does: it writes its files in `out`, and gives a summary for lists."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import longwind
from functions.service import table
from functions.service.aws import settings
from functions.service.files import ROLES, erase, files_of, prefix_of, verdicts_of
from functions.service.jobs import Job, Kind, jobs_of
from functions.service.sites import Site, find_site, site_key
from functions.worker.site_files import Mast, fetch_mast, with_attachments
from longwind.errors import InputError
from longwind.options import FILE_OPTIONS, Options
from longwind.report.folder import write_json_only

Summary = dict[str, Any] | None


def _site_of(job: Job) -> Site:
    if (site := find_site(job.team, job.site or "")) is None:
        raise InputError("The site was deleted.")
    return site


def _inputs(job: Job, scratch: Path) -> tuple[Mast, dict[str, Any], Options]:
    """A request's options were fixed when it was made; an upload takes the site's of now."""
    site = _site_of(job)
    asked = job.request["options"] if job.trigger == "request" else site.options_with({})
    options = with_attachments(site, asked, scratch)
    checked = Options.checked(**{k: v for k, v in options.items() if k in Options.model_fields})
    return fetch_mast(site, checked, scratch), options, checked


def _correction(job: Job, scratch: Path, out: Path) -> Summary:
    mast, options, _ = _inputs(job, scratch)
    if "reference" not in options:
        options["lake"] = settings().lake_url
    result = longwind.correct(mast.paths, **options)._warned(mast.warnings)
    document = result.to_dict()
    if job.request.get("report", True):
        longwind.write_results(result, out)
    else:
        write_json_only(document, out)
    return {
        "mean_speed": result.mean_speed,
        "total_percent": result.uncertainty.total_percent,
        "method": document["method"],
        "period": document["long_term"]["period"],
        "measured_until": document["measured"]["end"],
        "mast_files": len(mast.paths),
        "rejected_files": len(mast.warnings),
        "warnings": len(result.warnings),
    }


def _inspection(job: Job, scratch: Path, out: Path) -> Summary:
    from longwind.correction.document import inspection_document
    from longwind.measurements.mast import read_files

    mast, _, options = _inputs(job, scratch)
    document = inspection_document(read_files(mast.paths, options.for_site()))
    document["warnings"][:0] = mast.warnings
    write_json_only(document, out)
    return None


def _study(job: Job, scratch: Path, out: Path) -> Summary:
    options = {k: v for k, v in job.request["options"].items() if v is not None}
    mast = Mast([], [])
    if job.site is None and any(options.get(name) for name in FILE_OPTIONS):
        raise InputError("An attachment belongs to a site. Give the site that holds it.")
    if job.site and any(files_of("mast", job.team, job.site)):
        mast, options, _ = _inputs(job, scratch)
    elif job.site:
        options = with_attachments(_site_of(job), options, scratch)
    options.pop("method", None)
    if "reference" not in options and ("lat" in options or not mast.paths):
        options["lake"] = settings().lake_url
    document = longwind.study(job.request["study"], mast.paths or None, **options)
    document["warnings"][:0] = mast.warnings
    if job.request["report"]:
        longwind.write_results(document, out)
    else:
        write_json_only(document, out)
    return None


def _extraction(job: Job, _: Path, out: Path) -> Summary:
    from longwind.report.series_files import write_extracted

    point = dict(job.request)
    path = out / f"series.{point.pop('format')}"
    frame = longwind.extract(settings().lake_url, **point)
    write_json_only({"format_version": 1, "records": len(frame), "about": frame.attrs}, out)
    write_extracted(frame, path)
    return None


def _purge(job: Job, *_: Path) -> Summary:
    """The jobs go before their results, so that one still running removes its own."""
    team, site = job.team, job.request["site"]
    table.delete(site_key(team, site))
    for record in (*jobs_of(team, site), *verdicts_of(team, site).values()):
        table.delete(record.key)
    for prefix in (*(prefix_of(role, team, site) for role in ROLES), f"result/{team}/{site}-"):
        erase(prefix)
    return None


TASKS: dict[Kind, Callable[[Job, Path, Path], Summary]] = {
    "correction": _correction,
    "inspection": _inspection,
    "study": _study,
    "extraction": _extraction,
    "purge": _purge,
}
