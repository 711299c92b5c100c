"""The command that repeats a correction in a folder with the site's files."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from longwind.documents.provenance import Provenance, cited_archives
from longwind.messages import quoted
from longwind.spec.job import JobSpec
from longwind.spec.keywords import Keywords
from longwind.spec.site_file import relative_text
from longwind.spec.writing import flags_of, keywords_of, named_paths

# A longer list of mast files is given as the folder that holds them.
_MAX_LISTED_FILES = 20
_MAST_FOLDER = "mast"


def keywords_to_repeat(
    job: JobSpec, mast: Sequence[str], provenance: Provenance, lake: str | None
) -> Keywords:
    """Return the job's keywords, with each archive pinned to the version that the result cites."""
    files = mast if len(mast) <= _MAX_LISTED_FILES else [_MAST_FOLDER]
    job = replace(job, site=job.site.with_data(files))
    file_names = Counter(path.name for path in named_paths(job))

    def local_path(path: Path) -> str:
        return relative_text(path.name if file_names[path.name] == 1 else path.as_posix())

    keywords = keywords_of(job, local_path)
    versions = cited_archives(provenance)
    if versions:
        keywords.pop("dataset", None)  # `relocation` looks for these two at the command's end
        keywords |= {"lake": lake, "dataset": versions}
    return keywords


def command_of(keywords: Keywords) -> str:
    flags = flags_of({name: value for name, value in keywords.items() if name != "mast"})
    return " ".join(["longwind correct", *map(quoted, keywords["mast"]), *flags, "--out report"])
