"""Listing a job's input files without the results that lie among them."""

import hashlib
from collections.abc import Callable, Sequence
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path, PurePath
from typing import NamedTuple

from longwind.outputs import manifest
from longwind.outputs.kinds import CORRECTION, RESULT_KINDS, Kind, extraction
from longwind.outputs.manifest import Manifest
from longwind.system.disk import long_path, read_if_there

# What a file manager or a spreadsheet calls a copy of the exported series.
_SERIES_COPIES = "*long_term_series*"


class ResultFinder:
    """Tells results from measurements in a folder, a zip or a site of the service. `read` gives a
    file's content, or None if there is no such file.
    """

    def __init__(self, read: Callable[[PurePath], bytes | None], keep_extractions: bool) -> None:
        self._read, self._keep_extractions = read, keep_extractions
        self._manifest = cache(lambda folder: Manifest.parse(read(folder / manifest.NAME)))
        self._patterns = cache(self._patterns_in)
        self._is_for_results = cache(self._was_made_for_results)

    def _holds(self, folder: PurePath, kind: Kind) -> bool:
        listed, document = self._manifest(folder), kind.files[0]
        if kind.name in (listed.created_by, *listed.kinds_of(document)):
            return True
        return bool(kind.document_keys) and kind.is_document(self._read(folder / document) or b"")

    def _patterns_in(self, folder: PurePath) -> list[str]:
        kinds = [kind for kind in RESULT_KINDS if self._holds(folder, kind)]
        patterns = [name for kind in kinds for name in (*kind.files, *kind.optional_files)]
        return [*patterns, _SERIES_COPIES] if CORRECTION in kinds else patterns

    def _was_made_for_results(self, folder: PurePath) -> bool:
        """A folder that was emptied keeps its hidden manifest, and may now hold anything."""
        creator = self._manifest(folder).created_by
        documents = [kind.files[0] for kind in RESULT_KINDS if kind.name == creator]
        return any(self._read(folder / name) is not None for name in documents)

    def is_result(self, file: PurePath) -> bool:
        """Return whether the file has a result's name, in a folder where such a job wrote."""
        return any(fnmatchcase(file.name, pattern) for pattern in self._patterns(file.parent))

    def _is_extraction(self, file: PurePath) -> bool:
        listed, kind = self._manifest(file.parent), extraction(file.name).name
        if kind not in listed.kinds_of(file.name):
            return False
        return listed.proves(file.name, kind, hashlib.sha256(self._read(file) or b"").hexdigest())

    def is_left_out(self, top: PurePath, inner: PurePath) -> bool:
        """Return whether to pass over a file that was found under the folder `top`. A subfolder
        that longwind made for results is passed over whole.
        """
        subfolders = (top / folder for folder in inner.parents[:-1])
        if any(map(self._is_for_results, subfolders)) or self.is_result(top / inner):
            return True
        return not self._keep_extractions and self._is_extraction(top / inner)


def is_hidden(inner: PurePath) -> bool:
    return any(part.startswith((".", "~$", "__MACOSX")) and part != ".." for part in inner.parts)


class InputFile(NamedTuple):
    path: Path
    name: str  # its path in the folder that was given, or else its own name
    was_named: bool  # the user named this very file, and not a folder that holds it


def input_files(paths: Sequence[Path], keep_extractions: bool = True) -> list[InputFile]:
    """List the files at or under these paths, without hidden files and results.

    A result that is named is read only if there is nothing else, since `*.csv` names it too.
    `keep_extractions` keeps a folder's series from `longwind extract`, as for a reference.
    """
    finder = ResultFinder(lambda file: read_if_there(long_path(Path(file))), keep_extractions)
    files, named_results = list[InputFile](), list[InputFile]()
    for path in paths:
        folder = long_path(path)
        if not folder.is_dir():
            # A lone file is read whatever it is, so its folder need not be looked at.
            group = named_results if len(paths) > 1 and finder.is_result(path) else files
            group.append(InputFile(path, path.name, True))
            continue
        for file in sorted(folder.rglob("*")):
            inner = file.relative_to(folder)
            if file.is_file() and not is_hidden(inner) and not finder.is_left_out(path, inner):
                files.append(InputFile(path / inner, inner.as_posix(), False))
    return files or named_results
