"""`site.toml`: a job's keywords in a file."""

import difflib
import logging
import os
import tomllib
from itertools import chain, count
from pathlib import Path

from longwind.errors import InputError
from longwind.messages import flag_of
from longwind.outputs.folder import OutputFolder
from longwind.spec.job import JobSpec
from longwind.spec.keywords import KEYWORDS, Keywords
from longwind.spec.writing import keywords_of, options_of
from longwind.system.disk import real_path

FORMAT_VERSION = 1
NAME = "site.toml"
_HEAD = "# For `longwind correct --config`. Paths start at this file's folder.\n"

_log = logging.getLogger(__name__)


def _check_keys(job: Keywords, name: str) -> None:
    for key, value in job.items():
        if key not in KEYWORDS:
            fix = "`longwind correct --help-all` lists them."
            if key in ("out", "json", "api", "site"):
                fix = f"Give {flag_of(key)} on the command line."
            elif isinstance(value, dict):
                fix = f"Remove the line [{key}], and keep the lines under it."
            else:
                similar = difflib.get_close_matches(key.removeprefix("no_"), KEYWORDS, 1)
                fix = f"Did you mean {similar[0]}?" if similar else fix
            raise InputError(f"{name}: {key} is not an option of a job. {fix}")
        texts = value.values() if isinstance(value, dict) else [value]
        paths = [each for text in texts for each in (text if isinstance(text, list) else [text])]
        if KEYWORDS[key].is_file and not all(isinstance(each, str) for each in paths):
            raise InputError(f'{name}: write {key} in quotes, or as a list such as ["a", "b"].')
    # In TOML, every line after a [heading] belongs to it, so `lat = 45` under [uncertainty] would
    # be read as an uncertainty of 45%.
    parts = job.get("uncertainty")
    strays = set(parts) & set(KEYWORDS) if isinstance(parts, dict) else set()
    if strays:
        raise InputError(
            f"{name}: {min(strays)} is under the heading [uncertainty]. Move it above that "
            "heading. "
            f'If it is an uncertainty, write uncertainty = ["{min(strays)}=1.5"].'
        )


def parse_site_file(text: str, name: str) -> Keywords:
    """Parse the file into keywords. Their paths are relative to the file's folder."""
    try:
        found = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        fix = "Write each line as key = value, with text in quotes."
        if "\\" in text:
            fix += " Write a Windows path with /, or in single quotes."
        raise InputError(f"{name} is not TOML: {error}. {fix}") from None
    version = found.pop("format_version", FORMAT_VERSION)
    if version != FORMAT_VERSION:
        raise InputError(f"{name} is of format {version!r}. Upgrade longwind to read it.")
    keywords = {key.replace("-", "_"): value for key, value in found.items()}
    if len(keywords) < len(found):
        raise InputError(f"{name} has a key twice, once with - and once with _. Keep one.")
    _check_keys(keywords, name)
    return keywords


def site_file_text(keywords: Keywords) -> str:
    """Write the keywords with no [heading], so that a line can be added at the end."""
    import tomli_w

    lines = [_HEAD, f"format_version = {FORMAT_VERSION}\n"]
    for name, value in keywords.items():
        if not isinstance(value, dict):
            lines.append(tomli_w.dumps({name: value}))
        elif name == "reference":
            lines += [f"{name}.{tomli_w.dumps({key: each})}" for key, each in value.items()]
        else:
            texts = [text for each in options_of(name, value) for text in each.texts]
            lines.append(tomli_w.dumps({name: texts}))
    return "".join(lines)


def relative_text(path: str) -> str:
    """Prefix a relative path with ./ if it could be read as a flag, a ~ or an input's name."""
    is_ambiguous = path.startswith(("-", "~")) or ":" in path.partition("/")[0]
    return f"./{path}" if is_ambiguous else path


def _relative_path(folder: Path, path: Path) -> str:
    """Return the path relative to the folder, so that a project can be moved.

    The path stays absolute if the two have no top-level folder in common.
    """
    folder, file = real_path(folder), real_path(path.parent) / path.name
    if folder.parts[:2] != file.parts[:2]:
        return file.as_posix()
    return relative_text(Path(os.path.relpath(file, folder)).as_posix())


def site_file_bytes(job: JobSpec, folder: Path) -> bytes:
    """Return the content of the job's site.toml in that folder."""
    keywords = keywords_of(
        job, lambda path: _relative_path(folder, path.absolute()), with_defaults=True
    )
    return site_file_text(keywords).encode(errors="replace")


def free_name(output: OutputFolder, content: bytes) -> str:
    """Choose a name for the run's site.toml that does not replace a file of the user's."""
    numbered = (f"site.last-run-{number}.toml" for number in count(2))
    names = chain([NAME, "site.last-run.toml"], numbered)
    name = next(name for name in names if output.can_write(name, content))
    if name != NAME:
        _log.warning("Kept %s as it is. This run's job is in %s.", output.path / NAME, name)
    return name
