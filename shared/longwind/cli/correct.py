"""`longwind correct`."""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

from longwind.cli import flags
from longwind.cli.short_help import shorten
from longwind.documents.base import Json
from longwind.documents.correction import Correction
from longwind.documents.stored import load
from longwind.errors import InputError
from longwind.options import Given
from longwind.outputs.folder import OutputFolder
from longwind.outputs.kinds import CORRECTION
from longwind.report import job_file
from longwind.report.folder import json_text, write_downloads
from longwind.report.text import correction_summary

_USUAL = (
    *("--lat", "--lon", "--reference", "--out", "--config", "--hub-height", "--power-curve"),
    *("--exclude", "--timezone", "--speed", "--period", "--method", "--json"),
)
_EXAMPLE = "longwind correct mast.csv --lat 53.3 --lon -6.2 --hub-height 120 --out result"


def declare(parser: argparse.ArgumentParser) -> None:
    flags.add_mast(parser)
    flags.add_references(parser)
    flags.add_method(parser)
    parser.add_argument("--out", type=Path, metavar="DIR", help="write the report and the exports")
    flags.add_api(parser)
    parser.add_argument("--site", metavar="ID", help="with --api, add the files to this site")
    flags.add_options(parser, *flags.CORRECTION_GROUPS)
    flags.add_config(parser)
    shorten(parser, "MAST...", _USUAL, _EXAMPLE)
    parser.set_defaults(run=run)


def _here(arguments: argparse.Namespace, options: Given, output: OutputFolder | None) -> Correction:
    from longwind.jobs.correct import correct
    from longwind.jobs.result import save_result

    if arguments.site:
        raise InputError("--site names a site of the service. Give its --api too.")
    method = arguments.method or "auto"
    result = correct(arguments.mast, arguments.reference, method, arguments.period, **options)
    if output:
        save_result(result, output)
    return result


def _by_service(arguments: argparse.Namespace, options: Given, output: OutputFolder | None) -> Json:
    from longwind.client import Client

    client = Client(arguments.api)
    asked = arguments.mast, arguments.reference, arguments.method, arguments.period
    job = client.correct(*asked, site=arguments.site, **options)
    print(f"The service keeps this as site {job['site']}, job {job['id']}.", file=sys.stderr)
    if output:
        files = client.outputs(job)
        if local_job := job_file.job_of(*asked, options):  # with this machine's paths
            files[job_file.NAME] = job_file.job_bytes(local_job, output.path)
        write_downloads(files, output)
    return client.result(job)


def run(arguments: argparse.Namespace) -> Iterator[str]:
    flags.check_mast(arguments)
    options = flags.given(arguments, *flags.CORRECTION_GROUPS)
    if options.get("export") and not (arguments.out or arguments.api or arguments.config):
        raise InputError("--export writes files. Give their folder with --out.")
    output = flags.checked_output(arguments, CORRECTION)
    result = (_by_service if arguments.api else _here)(arguments, options, output)
    if arguments.json:
        document = result if isinstance(result, dict) else result.to_dict()
        yield json_text(document).rstrip()
        return
    yield from correction_summary(load(Correction, result) if isinstance(result, dict) else result)
    if arguments.out:
        yield f"\nReport: {arguments.out / 'report.html'}"
