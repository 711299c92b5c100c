"""`--config site.toml`: a job's files and options, under those of the command line."""

import argparse
import difflib
import tomllib
from pathlib import Path
from typing import Any

from longwind.errors import InputError
from longwind.job_texts import ARGUMENTS, JOB_KEYS, period_text, with_twins_by_reference
from longwind.options import LISTS_OF_FILES, TWINS, Given, Options
from longwind.report.job_file import FORMAT_VERSION, located, with_paths


def _parsed(path: Path) -> Given:
    from longwind.tables.files import open_source
    from longwind.tables.text.decoding import decode

    text = decode(open_source(path).data)
    try:
        found = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        mend = "Write each line as key = value, with text in quotes."
        if "\\" in text:
            mend += " Write a Windows path with /, or in single quotes."
        raise InputError(f"{path.name} is not TOML: {error}. {mend}") from None
    if (version := found.pop("format_version", FORMAT_VERSION)) != FORMAT_VERSION:
        raise InputError(f"{path.name} is of format {version!r}. Upgrade longwind to read it.")
    job = {key.replace("-", "_"): value for key, value in found.items()}
    if len(job) < len(found):
        raise InputError(f"{path.name} has a key twice, once with - and once with _. Keep one.")
    return job


def _check_keys(job: Given, name: str) -> None:
    for key, value in job.items():
        if key not in JOB_KEYS:
            mend = "`longwind correct --help-all` lists them."
            if key in ("out", "json", "api", "site"):
                mend = f"Give --{key} on the command line."
            elif isinstance(value, dict):
                mend = f"Take out the line [{key}], and leave those under it."
            elif near := difflib.get_close_matches(key.removeprefix("no_"), JOB_KEYS, 1):
                mend = f"Did you mean {near[0]}?"
            raise InputError(f"{name}: {key} is no option of a job. {mend}")
    # In TOML, all that follows a [heading] belongs to it, and lat = 45 would pass for a σ.
    if isinstance(parts := job.get("uncertainty"), dict) and (strays := set(parts) & set(JOB_KEYS)):
        raise InputError(
            f"{name}: {min(strays)} stands under [uncertainty]. Move it above that; or if it is a "
            f'part of the budget, write uncertainty = ["{min(strays)}=1.5"].'
        )


def _texts(job: Given, key: str, name: str) -> list[str]:
    values = job[key] if isinstance(job[key], list) else [job[key]]
    if not all(isinstance(each, str) for each in values):
        raise InputError(f'{name}: write {key} in quotes, or as a list such as ["a", "b"].')
    return values


def read_config(path: Path) -> Given:
    """Its values as the flags would give them."""
    _check_keys(job := _parsed(path), path.name)
    twins = (key for key in TWINS if isinstance(job.get(key), str | list))
    for key in {"mast", "export", *LISTS_OF_FILES, *twins} & set(job):
        job[key] = _texts(job, key, path.name)
    if not isinstance(job.get("method", ""), str):
        raise InputError(f'{path.name}: give one method, as in method = "auto".')
    if "period" in job:
        job["period"] = period_text(job["period"])
    job = {key: value for key, value in with_twins_by_reference(job).items() if value != {}}
    job = with_paths(job, lambda text: located(text, path.parent))
    try:
        Options.checked(**{key: value for key, value in job.items() if key not in ARGUMENTS})
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    return job


def apply_config(arguments: argparse.Namespace) -> None:
    """A command takes the keys that it has flags for, so that one file serves them all."""
    given: dict[str, Any] = vars(arguments)
    keys = {each.dest for each in arguments.parser._actions} - arguments.unheeded
    for key, value in read_config(arguments.config).items():
        if key in keys and given.get(key) in (None, []):
            given[key] = value
