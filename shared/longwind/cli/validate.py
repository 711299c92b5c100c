"""`longwind validate`."""

import argparse
from collections.abc import Iterator
from pathlib import Path

from longwind.cli import flags
from longwind.cli.progress import progress_bar
from longwind.cli.short_help import shorten
from longwind.documents.stored import load
from longwind.documents.validation import Validation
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


def declare(parser: argparse.ArgumentParser) -> None:
    flags.add_mast(parser)
    flags.add_references(parser)
    parser.add_argument(
        "--method", nargs="+", action="extend", metavar="NAME", help="the methods (default: all)"
    )
    parser.add_argument(
        "--months", nargs="+", type=_lengths, metavar="N", help="campaign lengths (default 1-36)"
    )
    parser.add_argument(
        "--windows",
        type=int,
        default=12,
        metavar="N",
        help="the most windows of each length (default 12); 0 for every one",
    )
    parser.add_argument("--out", type=Path, metavar="DIR", help="write the JSON and the figure")
    flags.add_options(parser, *flags.VALIDATION_GROUPS)
    flags.add_config(parser, "method")
    usual = "--reference", "--lat", "--lon", "--method", "--months", "--out", "--config", "--json"
    example = "longwind validate long.csv --reference era5.csv --months 3 6 12 --out scores"
    shorten(parser, "MAST...", usual, example)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> Iterator[str]:
    from longwind.jobs.validate import validate
    from longwind.report.folder import json_text
    from longwind.report.text import validation_summary

    flags.check_mast(arguments)
    output = flags.checked_output(arguments, VALIDATION)
    months = [length for lengths in arguments.months or [_lengths("1-36")] for length in lengths]
    with progress_bar("Campaign lengths") as progress:
        document = validate(
            arguments.mast,
            arguments.reference,
            arguments.method or METHODS,
            months,
            arguments.windows or None,
            progress,
            **flags.given(arguments, *flags.VALIDATION_GROUPS),
        )
    scores = load(Validation, document)
    if output:
        from longwind.report.validation_figure import save_validation_figure

        with output.writing() as stage:
            (stage / "validation.json").write_text(json_text(document), "utf-8")
            save_validation_figure(scores, stage / "validation.png")
    if arguments.json:
        yield json_text(document).rstrip()
        return
    yield from validation_summary(scores)
    if arguments.out:
        yield f"\nFigure: {arguments.out / 'validation.png'}"
