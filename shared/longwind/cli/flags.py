"""The options as command-line flags, and the job that the flags describe."""

import argparse
from collections.abc import Collection
from pathlib import Path
from typing import Any

from longwind.cli.parser import Container, Parser
from longwind.errors import InputError
from longwind.jobs.commands import Command, job_for
from longwind.messages import flag_of
from longwind.methods import METHODS
from longwind.outputs.folder import OutputFolder
from longwind.outputs.kinds import EXPORTS, OutputKind
from longwind.spec.job import JobSpec
from longwind.spec.keywords import KEYWORDS, Keyword, Keywords
from longwind.spec.site_file import parse_site_file
from longwind.spec.writing import input_paths
from longwind.system.wildcards import expand_wildcards, resolve_path


def _add_switch(parser: Parser, keyword: Keyword, **settings: Any) -> None:
    name, help_text = keyword.name, keyword.field.description
    if keyword.read_option is None:
        is_on = not keyword.field.default
        help_text = help_text if is_on else f"do not {help_text}"
        parser.add_argument(
            flag_of(name, is_on), action="store_const", const=is_on, help=help_text, **settings
        )
        return
    for is_on, meaning in ((True, help_text), (False, "the opposite")):
        flag = flag_of(name, is_on)
        parser.add_argument(flag, action="append_const", const=is_on, help=meaning, **settings)
        parser.add_argument(
            f"{flag}-for",
            action="append",
            type=lambda input_name, is_on=is_on: f"{input_name}:{is_on}",
            metavar="NAME",
            help=f"{flag}, for that input alone",
            **settings,
        )


def _add_value(parser: Parser, keyword: Keyword, **settings: Any) -> None:
    """Add a flag that takes a value. It stays text here, and the job's validation converts it."""
    help_text, default = keyword.field.description or "", keyword.field.default
    choices = METHODS if keyword.name == "method" else [str(each) for each in keyword.choices]
    metavar = "FILE" if keyword.is_file else "N"
    if choices:
        metavar = keyword.name.split("_")[-1].upper()
        help_text += f" ({', '.join(choices)})"
    if default is not None and not keyword.is_list:
        help_text += f" (default {default})"
    if keyword.is_list and not keyword.traits.is_phrase:
        settings |= {"nargs": "+", "action": "extend"}
    elif keyword.is_list or keyword.read_option:
        settings["action"] = "append"
    action: Any = parser.add_argument(
        flag_of(keyword.name),
        metavar=keyword.traits.metavar or metavar,
        help=help_text.replace("%", "%%"),
        **settings,
    )
    if choices:
        action.completer = lambda **_: choices


def add_options(parser: Parser, names: Collection[str]) -> None:
    """Add a flag for each keyword. A flag that is not given is absent from the arguments."""
    for keyword in KEYWORDS.values():
        if keyword.name in names and keyword.name != "mast":
            add = _add_switch if keyword.value_type is bool else _add_value
            add(
                parser, keyword, dest=keyword.name, section=keyword.group, default=argparse.SUPPRESS
            )


def add_job(parser: Parser, command: Command) -> None:
    """Add the arguments of a command that works on one site."""
    parser.add_argument("mast", nargs="*", metavar="MAST", help=KEYWORDS["mast"].field.description)
    parser.add_argument("--json", action="store_true", help="print one JSON document")
    parser.add_argument(
        "--config",
        type=Path,
        metavar="FILE",
        help="a site.toml of files and options, which flags override",
    )
    add_options(parser, command.keywords)


def add_api(parser: Parser, within: Container | None = None) -> None:
    help_text = "run it in this service, with the token in LONGWIND_TOKEN"
    parser.add_argument("--api", metavar="URL", help=help_text, within=within)


def _last_unnamed(values: list[Any]) -> list[Any]:
    """Keep the last value of a repeated flag, and every value that names an input."""
    named = [each for each in values if ":" in str(each)]
    return [each for each in values if each not in named][-1:] + named


def keywords_from_flags(arguments: argparse.Namespace) -> Keywords:
    """Return the keywords that the flags gave."""
    values = {name: value for name, value in vars(arguments).items() if name in KEYWORDS}
    return {
        name: _last_unnamed(value)
        if KEYWORDS[name].read_option and not KEYWORDS[name].is_list
        else value
        for name, value in values.items()
        if value not in (None, [])
    }


def _read_config(path: Path) -> Keywords:
    from longwind.tables.files import open_source
    from longwind.tables.text.decoding import decode

    return parse_site_file(decode(open_source(path).data), path.name)


def job_of(arguments: argparse.Namespace, command: Command, needs_mast: bool = True) -> JobSpec:
    """Create the job from the flags, which override the keys of any --config."""
    from_flags, config = keywords_from_flags(arguments), arguments.config
    from_file = _read_config(config) if config else {}

    def locate(name: str, text: str) -> list[Path]:
        path = resolve_path(text, Path() if name in from_flags else config.parent)
        try:
            return expand_wildcards(path)
        except InputError:
            if name in command.keywords:
                raise
            return [path]

    try:
        job = job_for(command, from_flags, from_file, locate)
    except InputError as error:
        wrong = [each.name for each in error.message.options][:1]
        if set(wrong) & (from_file.keys() - from_flags.keys()):
            raise InputError(f"{config.name}: {error}") from None
        raise
    if needs_mast and job.site.is_empty:
        raise InputError("Give the mast's files before any flag, or a --config that has `mast`.")
    if arguments.mast and arguments.mast[0].endswith(".toml"):
        raise InputError(
            f"{arguments.mast[0]} is not a mast's file. If it describes a job, give it after "
            "--config."
        )
    return job


def checked_output(
    arguments: argparse.Namespace, job: JobSpec, kind: OutputKind
) -> OutputFolder | None:
    """Return the folder of --out, after checking that the job would overwrite nothing there."""
    if arguments.out is None:
        return None
    config = [arguments.config] if arguments.config else []
    output = OutputFolder(arguments.out, kind, [*input_paths(job), *config])
    output.check(patterns=[EXPORTS[name] for name in job.options.export])
    return output
