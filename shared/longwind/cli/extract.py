"""`longwind extract`."""

import argparse
from collections.abc import Iterator
from pathlib import Path

import longwind
from longwind.cli import flags
from longwind.cli.parser import Parser
from longwind.documents.archives import PointOrigin
from longwind.documents.stored import load
from longwind.outputs.folder import OutputFolder
from longwind.outputs.kinds import extraction


def declare(parser: Parser) -> None:
    add = parser.add_argument
    where = parser.add_mutually_exclusive_group()
    parser.add_argument(
        "--lake", metavar="URL", help="default: LONGWIND_LAKE, or your data folder", within=where
    )
    flags.add_api(parser, within=where)
    add("--fetch", action="store_true", help="fetch what a --lake lacks")
    add("--offline", action="store_true", help="never fetch")
    add("--dataset", metavar="NAME", help="NAME or NAME@VERSION; default: the first that is there")
    add("--lat", required=True, type=float, metavar="DEG", help="degrees north")
    add("--lon", required=True, type=float, metavar="DEG", help="degrees east")
    add("--height", type=float, metavar="M", help="default: the archive's level nearest 100 m")
    add(
        "--period",
        help="2001-2020, or 2016-03-01/2016-04-15 (default: all, or 20 whole years where fetched)",
    )
    add(
        "--interpolation",
        default="bilinear",
        metavar="HOW",
        help="bilinear (default), nearest, or four, which adds each node's own columns",
    )
    add("--pressure", action="store_true", help="add the surface pressure")
    add("--out", required=True, type=Path, metavar="FILE", help="a .csv, .csv.gz, .parquet or .nc")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> Iterator[str]:
    from longwind.report.series_files import write_extracted
    from longwind.report.text import bullets, notice_lines

    out = arguments.out
    output = OutputFolder(out.parent, extraction(out.name))
    output.check()
    names = ("dataset", "lat", "lon", "height", "period", "interpolation", "pressure")
    point = {name: getattr(arguments, name) for name in names}
    if arguments.api:
        frame = longwind.Client(arguments.api).extract(**point)
    else:
        frame = longwind.extract(
            arguments.lake, **point, fetch=arguments.fetch, offline=arguments.offline
        )
    origin = load(PointOrigin, frame.attrs)
    with output.writing() as stage:
        title = write_extracted(frame, stage / out.name)
    yield (
        f"Wrote {len(frame):,} records of {title} and {origin.height_m:g} m to {out}. "
        f"Their mean is {frame['speed'].mean():.3f} m/s."
    )
    yield from bullets("Credit it as", origin.credits)
    yield from notice_lines(origin.notices)
