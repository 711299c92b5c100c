"""`longwind validate`."""

import argparse
from collections.abc import Iterator
from pathlib import Path

from longwind.cli import flags
from longwind.cli.parser import Parser
from longwind.cli.progress import progress_bar
from longwind.jobs.commands import VALIDATE
from longwind.methods import METHODS
from longwind.outputs.kinds import VALIDATION


def _lengths(text: str) -> range:
    first, _, last = text.partition("-")
    if (
        not (first + last).isdecimal()
        or not first
        or not 1 <= int(first) <= int(last or first) <= 600
    ):
        raise argparse.ArgumentTypeError(
            f"{text} is not a length such as 12, or a range such as 1-36"
        )
    return range(int(first), int(last or first) + 1)


def declare(parser: Parser) -> None:
    flags.add_job(parser, VALIDATE)
    parser.add_argument(
        "--method",
        dest="methods",
        nargs="+",
        action="extend",
        metavar="NAME",
        help="the methods (default: all)",
    )
    parser.add_argument(
        "--months", nargs="+", type=_lengths, metavar="N", help="campaign lengths (default 1-36)"
    )
    parser.add_argument(
        "--windows",
        type=int,
        default=12,
        metavar="N",
        help="the maximum number of windows of each length (default 12), or 0 for all",
    )
    parser.add_argument("--out", type=Path, metavar="DIR", help="write the JSON and the figure")
    common = "--reference", "--lat", "--lon", "--method", "--months", "--out", "--config", "--json"
    example = "longwind validate long.csv --reference era5.csv --months 3 6 12 --out scores"
    parser.shorten("MAST...", common, example)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> Iterator[str]:
    from longwind.jobs.validate import run_validation
    from longwind.report.folder import json_text
    from longwind.report.text import validation_summary

    job = flags.job_of(arguments, VALIDATE)
    output = flags.checked_output(arguments, job, VALIDATION)
    months = [length for lengths in arguments.months or [_lengths("1-36")] for length in lengths]
    with progress_bar("Campaign lengths") as progress:
        scores = run_validation(
            job,
            methods=arguments.methods or METHODS,
            months=months,
            windows=arguments.windows or None,
            progress=progress,
        )
    if output:
        from longwind.report.validation_figure import save_validation_figure

        with output.writing() as stage:
            (stage / "validation.json").write_text(json_text(scores.to_dict()), "utf-8")
            save_validation_figure(scores, stage / "validation.png")
    if arguments.json:
        yield json_text(scores.to_dict()).rstrip()
        return
    yield from validation_summary(scores)
    if arguments.out:
        yield f"\nFigure: {arguments.out / 'validation.png'}"
