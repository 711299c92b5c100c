"""Flags made from the options' one declaration."""

import argparse
import types
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel

from longwind import options
from longwind.errors import InputError
from longwind.job_texts import with_twins_by_reference
from longwind.methods import METHODS
from longwind.outputs.folder import OutputFolder
from longwind.outputs.kinds import EXPORTS, Kind
from longwind.report.job_file import input_paths

INPUT_GROUPS = (
    options.LakeOptions,
    options.SiteOptions,
    options.ReadOptions,
    options.ReferenceOptions,
    options.PairingOptions,
)
VALIDATION_GROUPS = (*INPUT_GROUPS, options.MethodOptions)
CORRECTION_GROUPS = (
    *VALIDATION_GROUPS,
    options.CorrectionOptions,
    options.SectionOptions,
    options.StudyOptions,
)
_METAVARS = {"speed": "COLUMN", "direction": "COLUMN", "lat": "DEG", "lon": "DEG", "height": "M"}
_METAVARS |= {
    "lake": "URL",
    "column": "COLUMN",
    "measured": "NAME",
    "dataset": "NAME",
    "shift": "HOURS",
    "timezone": "ZONE",
    "name": "TEXT",
    "study": "NAME",
    "base": "YEARS",
    "window": "YEARS",
    "time": "COLUMN",
    "where": "COLUMN=VALUE",
    "turbine": "NAME",
    "power": "KW",
    "out": "M/S",
    "elevation": "M",
    "displacement": "M",
    "shear": "EXPONENT",
    "availability": "PERCENT",
    "uncertainty": "NAME=PERCENT",
}


def _leaves(annotation: Any) -> Iterator[Any]:
    if get_origin(annotation) in (None, Literal):
        yield annotation
    else:
        yield from (leaf for inner in get_args(annotation) for leaf in _leaves(inner))


def add_options(parser: argparse.ArgumentParser, *groups: type[BaseModel]) -> None:
    """A flag for each field. One not given is left out, so that the model's default holds."""
    for model in groups:
        group = parser.add_argument_group(model.__doc__, argument_default=argparse.SUPPRESS)
        for name, field in model.model_fields.items():
            kind = next(leaf for leaf in _leaves(field.annotation) if leaf is not types.NoneType)
            flag, words = options.flag_of(name), (field.description or "").replace("%", "%%")
            if kind is bool and field.default is True:
                group.add_argument(
                    f"--no-{flag[2:]}", dest=name, action="store_false", help=f"do not {words}"
                )
            elif kind is bool:
                group.add_argument(flag, action="store_true", help=words)
                if name.endswith("day_first"):
                    opposite, words = flag.replace("day", "month"), "03/04/2016 is the 4th of March"
                    group.add_argument(opposite, dest=name, action="store_false", help=words)
            else:
                how: dict[str, Any] = {"choices": get_args(kind)}
                if get_origin(kind) is Literal:
                    how["type"] = type(get_args(kind)[0])
                else:
                    metavar = _METAVARS.get(name.split("_")[-1], "FILE" if kind is Path else "N")
                    metavar += "=KIND" * (name == "column")
                    how = {"type": kind, "metavar": metavar}
                if name in options.TWINS:  # checked later, once its reference's name is off
                    words += f" ({', '.join(how['choices'])})" if "choices" in how else ""
                    how = {
                        "action": "append",
                        "metavar": how.get("metavar", name.split("_")[-1].upper()),
                    }
                elif name in ("time", "where", "column", "uncertainty"):
                    how["action"] = "append"
                elif field.default == ():
                    how |= {"nargs": "+", "action": "extend"}
                elif field.default is not None:
                    words += f" (default {field.default})"
                group.add_argument(flag, help=words, **how)


def given(arguments: argparse.Namespace, *groups: type[BaseModel]) -> options.Given:
    """The options that the user gave."""
    names = {name for model in groups for name in model.model_fields}
    values = with_twins_by_reference(vars(arguments))
    return {name: value for name, value in values.items() if name in names}


def checked_output(arguments: argparse.Namespace, kind: Kind) -> OutputFolder | None:
    """Return the folder of --out, once no file is found to be in the job's way."""
    if arguments.out is None:
        return None
    job = with_twins_by_reference(vars(arguments))
    config = [arguments.config] if arguments.config else []
    output = OutputFolder(arguments.out, kind, [*input_paths(job), *config])
    output.check(patterns=[EXPORTS[name] for name in job.get("export", ()) if name in EXPORTS])
    return output


def add_mast(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "mast", nargs="*", type=Path, metavar="MAST", help="the mast's files, folder or zip"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON document")


def check_mast(arguments: argparse.Namespace) -> None:
    if not arguments.mast:
        raise InputError("Give the mast's files, ahead of any flag; or a --config with `mast`.")
    if (first := arguments.mast[0]).suffix == ".toml":
        raise InputError(f"{first} is no mast's file. If it is a job, give it after --config.")


def add_config(parser: argparse.ArgumentParser, *unheeded: str) -> None:
    """`unheeded` are the file's keys whose flags mean something else to this command."""
    parser.add_argument(
        "--config", type=Path, metavar="FILE", help="a site.toml of files and options; flags win"
    )
    parser.set_defaults(unheeded=set(unheeded))


def add_method(parser: argparse.ArgumentParser) -> None:
    words = f"{', '.join(METHODS)} (default auto)"
    method: Any = parser.add_argument("--method", metavar="NAME", help=words)
    method.completer = lambda **_: METHODS
    parser.add_argument(
        "--period", metavar="2001-2020", help="the long-term years (default: all that are sound)"
    )


def add_api(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--api", metavar="URL", help="let the service do it, with the token in LONGWIND_TOKEN"
    )


def add_references(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--reference",
        nargs="+",
        action="extend",
        type=Path,
        metavar="FILE",
        help="long-term series: a file, folder or zip for each",
    )
