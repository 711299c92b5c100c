"""What every kind of job starts from: its site, its options and its references."""

from contextlib import AbstractContextManager, nullcontext

from longwind.errors import InputError
from longwind.measurements.measurement import Mast
from longwind.options import Given, Options
from longwind.service.state.jobs import Job
from longwind.service.state.sites import Site, find_site
from longwind.service.worker.fetching import lake_options


def site_of(job: Job) -> Site:
    if (site := find_site(job.team, job.site or "")) is None:
        raise InputError("The site was deleted.")
    return site


def asked_of(job: Job, site: Site) -> Given:
    """A request's options were fixed when it was made; an upload takes the site's of now."""
    return job.request["options"] if job.trigger == "request" else site.options_with({})


def checked_options(options: Given) -> Options:
    return Options.checked(**{k: v for k, v in options.items() if k in Options.model_fields})


def references_of(job: Job, mast: object, options: Given) -> AbstractContextManager[Given]:
    """The lake's options, unless the job has only files for references."""
    checked = checked_options(options)
    if "reference" in options and not checked.dataset:
        return nullcontext({})
    lat, lon = checked.lat, checked.lon
    if lat is None and isinstance(mast, Mast):
        lat, lon = mast.reading.lat, mast.reading.lon
    return lake_options(job, checked.dataset, lat, lon)
