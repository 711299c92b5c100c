"""Writing `site.toml`: a run's files and options, as `--config` takes them."""

import logging
import os
from collections.abc import Callable, Mapping
from itertools import chain, count
from pathlib import Path
from typing import Any

from longwind.disk import paths_in, real_path
from longwind.documents.base import plain
from longwind.job_texts import PATH_KEYS, period_text, texts_of
from longwind.options import Given, Options
from longwind.outputs.folder import OutputFolder
from longwind.outputs.listing import input_files

FORMAT_VERSION = 1
NAME = "site.toml"
_HEAD = "# For `longwind correct --config`. Paths start at this file's folder.\n"

_log = logging.getLogger(__name__)


def with_paths(job: Given, change: Callable[[str], Any]) -> Given:
    """The job, with each of its paths changed. A URL is none."""

    def changed(value: Any) -> Any:
        if isinstance(value, Mapping):
            return {name: changed(each) for name, each in value.items()}
        if isinstance(value, list | tuple):
            return [changed(each) for each in value]
        is_path = isinstance(value, str | os.PathLike) and "://" not in str(value)
        return change(os.fspath(value)) if is_path else value

    return {name: changed(value) if name in PATH_KEYS else value for name, value in job.items()}


def input_paths(job: Given) -> list[Path]:
    """Return the paths that a job reads. A result that a wildcard put among the mast's is none."""
    mast = input_files(paths_in(job.get("mast")) or [])
    paths = [each.path for each in mast if each.was_named]
    with_paths(job | {"mast": None}, lambda text: paths.append(Path(text)))
    return [path.absolute() for path in paths]


def located(text: str, folder: Path) -> Path:
    """A path that was written in a file of that folder, perhaps on Windows."""
    path = folder / os.path.expanduser(text)  # noqa: PTH111  (pathlib's raises for a stray ~)
    return path if os.path.lexists(path) else Path(str(path).replace("\\", "/"))


def anchored(job: Given) -> Given:
    """With paths that hold in any working folder."""
    return with_paths(job, lambda text: str(located(text, Path.cwd())))


def job_of(
    mast: object, reference: object, method: str | None, period: object, options: Given
) -> Given | None:
    """With absolute paths. None if a record is no file, as a frame is."""
    files = {"mast": mast, "reference": reference, "via": options.get("via")}
    paths = {name: paths_in(data) for name, data in files.items() if data is not None}
    if None in paths.values():
        return None
    own = Options.checked(**options).model_dump(exclude_defaults=True)
    job = paths | {"method": method, "period": period and period_text(period)} | own
    job = {name: value for name, value in job.items() if value not in (None, [])}
    return anchored(job)


def job_text(job: Given) -> str:
    import tomli_w

    # With no [heading], a line can be added at the end.
    tables = {name for name in job if isinstance(job[name], dict)} - {"reference_day_first"}
    job = job | {name: texts_of(name, job[name]) for name in tables}
    return _HEAD + tomli_w.dumps(plain({"format_version": FORMAT_VERSION} | job))


def _seen_from(folder: Path, path: str) -> str:
    """Relative, so that a project can move, unless the two share no folder."""
    folder, file = real_path(folder), real_path(Path(path).parent) / Path(path).name
    if folder.parts[:2] != file.parts[:2]:
        return file.as_posix()
    relative = Path(os.path.relpath(file, folder)).as_posix()
    return f"./{relative}" if relative.startswith("~") else relative


def job_bytes(job: Given, folder: Path) -> bytes:
    """Return the content of a site.toml in that folder."""
    return job_text(with_paths(job, lambda path: _seen_from(folder, path))).encode()


def free_name(output: OutputFolder, content: bytes) -> str:
    """Return a name for a run's file that replaces no site.toml which the user wrote or reads."""
    numbered = (f"site.last-run-{number}.toml" for number in count(2))
    names = chain([NAME, "site.last-run.toml"], numbered)
    name = next(name for name in names if output.can_write(name, content))
    if name != NAME:
        _log.warning("Kept %s as it is. This run's job is in %s.", output.path / NAME, name)
    return name
