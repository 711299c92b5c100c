"""A correction as its user would repeat it, in a folder that holds the site's files."""

from collections.abc import Iterator, Sequence
from typing import Any

from longwind.documents.provenance import Provenance, cited_archives
from longwind.job_texts import texts_of
from longwind.options import Given, Options, flag_of, quoted
from longwind.report.job_file import NAME, with_paths

# A longer list of mast files is given as the folder that holds them.
_MOST_FILES = 20
_MAST_FOLDER = "mast"


def _paths(names: Sequence[str]) -> dict[str, str]:
    """Each file by its last name, as the user's own copy is called, unless two share that."""
    last = [name.rpartition("/")[2] for name in names]
    paths = (own if last.count(own) == 1 else name for name, own in zip(names, last, strict=True))
    return {
        name: f"./{path}" if path.startswith("-") else path
        for name, path in zip(names, paths, strict=True)
    }


def _switch(name: str, is_on: bool) -> Iterator[str]:
    flag = flag_of(name)
    if name.endswith("day_first"):
        yield flag if is_on else flag.replace("day", "month")
    elif is_on != Options.model_fields[name].default:
        yield flag if is_on else flag.replace("--", "--no-")


def _words(name: str, value: Any) -> Iterator[str]:
    if isinstance(value, bool):
        yield from _switch(name, value)
        return
    for text in texts_of(name, value):
        # After a space, a value such as -5h would pass for a flag.
        yield flag_of(name) + ("=" if text.startswith("-") else " ") + quoted(text)


def job_beside_its_files(
    mast: Sequence[str], options: Given, provenance: Provenance, lake: str | None
) -> Given:
    """`options` are the job's, with attachments by name. Each archive is held to the version that
    the result cites.
    """
    job = {"mast": list(mast) if len(mast) <= _MOST_FILES else [_MAST_FOLDER]} | options
    names: list[str] = []
    with_paths(job, names.append)
    job = with_paths(job, _paths(list(dict.fromkeys(names))).__getitem__)
    if versions := cited_archives(provenance):
        job |= {"lake": lake, "dataset": versions}
    return job


def command_of(job: Given) -> str:
    if isinstance(job.get("reference_day_first"), dict):  # which no flag can say
        return f"longwind correct --config {NAME} --out report"
    options = {name: value for name, value in job.items() if name != "mast"}
    words = [word for name, value in options.items() for word in _words(name, value)]
    return " ".join(["longwind correct", *map(quoted, job["mast"]), *words, "--out report"])
