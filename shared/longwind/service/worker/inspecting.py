"""An inspection, and with it the two files that the web page draws a site's record from."""

from pathlib import Path

from longwind.documents.base import Json
from longwind.documents.notices import Notice, noticed_first, ranked
from longwind.errors import InputError, StorageError
from longwind.jobs.first_look import FirstLook, alone, first_look
from longwind.measurements.cleaning.amended import amend
from longwind.measurements.mast import mast_of
from longwind.measurements.measurement import Mast
from longwind.measurements.preview import preview
from longwind.options import Given, ReadOptions, options_named
from longwind.report.folder import json_text, write_document
from longwind.report.record_file import record_file
from longwind.service.state.jobs import Job
from longwind.service.state.sites import Site
from longwind.service.worker.job_inputs import asked_of, checked_options, references_of, site_of
from longwind.service.worker.site_files import read_site, with_attachments
from longwind.service.worker.watchdog import give_memory_back
from longwind.wind.seasons import seasonal_weights

PREVIEW = "preview.json"
# The files that pairing has no use for: the record has been read, and nothing is fitted.
_NOT_FOR_PAIRING = ("station", "layout", "exclude", "adjust", "power_curve", "climate_index")


def _look(job: Job, site: Site, mast: Mast, asked: Given, scratch: Path) -> FirstLook:
    """A record is worth seeing without its references too."""
    try:
        wanted = {name: value for name, value in asked.items() if name not in _NOT_FOR_PAIRING}
        options = with_attachments(site, wanted, scratch)
        with references_of(job, mast, options) as lake:
            checked = checked_options(options | lake)
            return first_look(mast, options.get("reference"), options.get("period"), checked)
    except (InputError, StorageError) as error:
        return alone(mast, str(error))


def _findings(look: FirstLook, of_the_files: list[Notice]) -> Json:
    weights = seasonal_weights(look.site.time, look.site.step)
    problem = look.problem and {"detail": look.problem, "options": options_named(look.problem)}
    return {
        "mean_speed": float(look.site.speed @ weights),
        "notices": [each.to_dict() for each in ranked([*of_the_files, *look.notices])],
        "problem": problem,
    }


def inspection(job: Job, scratch: Path, out: Path) -> None:
    site = site_of(job)
    asked = asked_of(job, site)
    own = {name: value for name, value in asked.items() if name in ReadOptions.model_fields}
    reading = checked_options(with_attachments(site, own, scratch)).for_site()
    files = read_site(site, reading, scratch)
    if job.request.get("record"):
        shown = preview(files.parsed, reading, files.joined.record if files.joined else None)
        (out / PREVIEW).write_text(json_text(shown), "utf-8")
    read = files.record()
    del files
    give_memory_back()
    mast, record = mast_of(read.joined, reading), read.joined.record
    write_document(noticed_first(mast.inspection(), read.notices).to_dict(), out)
    if job.request.get("record"):
        look = _look(job, site, mast, asked, scratch)
        channels, findings = amend(record, reading).checked, _findings(look, read.notices)
        data = record_file(record, channels, mast.series, look.beside, findings)
        (out / "record.bin").write_bytes(data)
