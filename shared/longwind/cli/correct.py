"""`longwind correct`."""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

from longwind.cli import flags
from longwind.cli.parser import Parser
from longwind.documents.correction import Correction
from longwind.documents.stored import load
from longwind.errors import InputError
from longwind.jobs.commands import CORRECT
from longwind.outputs.folder import OutputFolder
from longwind.outputs.kinds import CORRECTION
from longwind.report.folder import json_text, write_downloads
from longwind.report.text import correction_summary
from longwind.spec import site_file
from longwind.spec.job import JobSpec
from longwind.spec.writing import keywords_of

_COMMON_FLAGS = (
    *("--lat", "--lon", "--reference", "--out", "--config", "--hub-height", "--power-curve"),
    *("--exclude", "--timezone", "--speed", "--period", "--method", "--json"),
)
_EXAMPLE = "longwind correct mast.csv --lat 53.3 --lon -6.2 --hub-height 120 --out result"


def declare(parser: Parser) -> None:
    flags.add_job(parser, CORRECT)
    parser.add_argument("--out", type=Path, metavar="DIR", help="write the report and the exports")
    flags.add_api(parser)
    parser.add_argument("--site", metavar="ID", help="with --api, add the files to this site")
    parser.shorten("MAST...", _COMMON_FLAGS, _EXAMPLE)
    parser.set_defaults(run=run)


def _run_locally(job: JobSpec, output: OutputFolder | None) -> Correction:
    from longwind.jobs.correct import run_correction
    from longwind.jobs.result import save_result

    result = run_correction(job)
    if output:
        save_result(result, output)
    return result


def _run_in_service(
    job: JobSpec, output: OutputFolder | None, url: str, site: str | None
) -> Correction:
    from longwind.client import Client

    client = Client(url)
    done = client.correct(site=site, **keywords_of(job, with_defaults=True))
    print(f"The service keeps this as site {done['site']}, job {done['id']}.", file=sys.stderr)
    if output:
        local_site_file = site_file.site_file_bytes(job, output.path)  # with this machine's paths
        write_downloads(client.outputs(done) | {site_file.NAME: local_site_file}, output)
    return load(Correction, client.result(done))


def run(arguments: argparse.Namespace) -> Iterator[str]:
    job = flags.job_of(arguments, CORRECT)
    if job.options.export and not (arguments.out or arguments.api or arguments.config):
        raise InputError("--export writes files. Give their folder with --out.")
    if arguments.site and not arguments.api:
        raise InputError("--site names a site of the service. Give its --api too.")
    output = flags.checked_output(arguments, job, CORRECTION)
    if arguments.api:
        result = _run_in_service(job, output, arguments.api, arguments.site)
    else:
        result = _run_locally(job, output)
    if arguments.json:
        yield json_text(result.to_dict()).rstrip()
        return
    yield from correction_summary(result)
    if arguments.out:
        yield f"\nReport: {arguments.out / 'report.html'}"
