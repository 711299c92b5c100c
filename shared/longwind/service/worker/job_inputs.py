"""The inputs that every kind of job shares: its site, its options and its references."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from longwind.errors import InputError
from longwind.jobs.commands import Command, job_for
from longwind.measurements.measurement import Mast
from longwind.service.state.jobs import Job
from longwind.service.state.sites import MAST_PLACEHOLDER, Site, find_site
from longwind.service.worker.fetching import lake_options
from longwind.spec.job import JobSpec


def site_of(job: Job) -> Site:
    site = find_site(job.team, job.site or "")
    if site is None:
        raise InputError("The site was deleted.")
    return site


def spec_of(job: Job, command: Command, has_mast: bool = True) -> JobSpec:
    """Return the job's specification, with attachments by name and without the mast's files.

    A request's options were fixed and checked when it was made. An automatic job takes the site's
    current options.
    """
    options = job.request["options"] if job.trigger == "request" else site_of(job).options_with({})
    return job_for(command, {}, options | (MAST_PLACEHOLDER if has_mast else {})).without_mast()


@contextmanager
def with_lake(job: Job, spec: JobSpec, mast: Mast | None) -> Iterator[JobSpec]:
    """Add the lake's options to the job, unless all of its references are files."""
    options = spec.options
    if spec.references and not options.dataset:
        yield spec
        return
    lat, lon = options.lat, options.lon
    if lat is None and mast:
        lat, lon = mast.reading.lat, mast.reading.lon
    with lake_options(job, options.dataset, lat, lon) as lake:
        yield replace(spec, options=options.model_copy(update=lake))
