"""Writing `site.toml`: a run's files and options, as `--config` takes them."""

import os
import tomllib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from longwind.disk import paths_in
from longwind.documents.parts import plain
from longwind.job_texts import PATH_KEYS, period_text, texts_of
from longwind.options import Given, Options

FORMAT_VERSION = 1
NAME = "site.toml"
# Beside a site.toml that someone has written in.
_OTHER_NAME = "site.last-run.toml"
_HEAD = "# For `longwind correct --config`. Paths start at this file's folder.\n"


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
    folder, file = folder.resolve(), Path(path).parent.resolve() / Path(path).name
    if folder.parts[:2] != file.parts[:2]:
        return file.as_posix()
    relative = Path(os.path.relpath(file, folder)).as_posix()
    return f"./{relative}" if relative.startswith("~") else relative


def _is_as_written(path: Path) -> bool:
    try:
        return job_text(tomllib.loads(text := path.read_text("utf-8"))) == text
    except (ValueError, TypeError):
        return False


def name_in(folder: Path) -> str:
    """For a run's file. One with someone's own comments or layout stays."""
    return NAME if not (folder / NAME).exists() or _is_as_written(folder / NAME) else _OTHER_NAME


def write_job(job: Given | None, folder: Path, stage: Path) -> None:
    """In the stage of that folder. With no job, an earlier run's goes, as it would mislead."""
    if job is None:
        (stage.parent / name_in(folder)).unlink(missing_ok=True)
        return
    text = job_text(with_paths(job, lambda path: _seen_from(folder, path)))
    (stage / name_in(folder)).write_text(text, "utf-8")
