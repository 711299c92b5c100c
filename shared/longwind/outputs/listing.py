"""Listing a job's input files, without any results that are stored among them."""

import hashlib
from collections.abc import Callable, Sequence
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path, PurePath
from typing import NamedTuple

from longwind.outputs import manifest
from longwind.outputs.kinds import CORRECTION, RESULT_KINDS, OutputKind, extraction
from longwind.outputs.manifest import Manifest
from longwind.system.disk import long_path, read_if_exists

# What a file manager or a spreadsheet calls a copy of the exported series.
_SERIES_COPIES = "*long_term_series*"


class ResultFinder:
    """Recognises longwind's results in a folder, a zip or a site of the service.

    `read` returns a file's content, or None if the file does not exist.
    """

    def __init__(self, read: Callable[[PurePath], bytes | None], keep_extractions: bool) -> None:
        self._read, self._keep_extractions = read, keep_extractions
        self._manifest = cache(lambda folder: Manifest.parse(read(folder / manifest.NAME)))
        self._patterns = cache(self._patterns_in)
        self._is_for_results = cache(self._was_made_for_results)

    def _has_output(self, folder: PurePath, kind: OutputKind) -> bool:
        listed, document = self._manifest(folder), kind.files[0]
        if kind.name in (listed.created_by, *listed.kinds_of(document)):
            return True
        return bool(kind.document_keys) and kind.is_document(self._read(folder / document) or b"")

    def _patterns_in(self, folder: PurePath) -> list[str]:
        kinds = [kind for kind in RESULT_KINDS if self._has_output(folder, kind)]
        patterns = [name for kind in kinds for name in (*kind.files, *kind.optional_files)]
        return [*patterns, _SERIES_COPIES] if CORRECTION in kinds else patterns

    def _was_made_for_results(self, folder: PurePath) -> bool:
        """Return whether longwind created the folder, and its main result is still there.

        A folder that was emptied keeps its hidden manifest, and may now hold anything.
        """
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
        return listed.lists(file.name, kind, hashlib.sha256(self._read(file) or b"").hexdigest())

    def is_left_out(self, root: PurePath, relative: PurePath) -> bool:
        """Return whether to skip a file under `root`.

        Every file is skipped in a subfolder that longwind created for results.
        """
        subfolders = (root / folder for folder in relative.parents[:-1])
        if any(map(self._is_for_results, subfolders)) or self.is_result(root / relative):
            return True
        return not self._keep_extractions and self._is_extraction(root / relative)


def is_hidden(relative: PurePath) -> bool:
    return any(part.startswith((".", "~$", "__MACOSX")) and part != ".." for part in relative.parts)


class InputFile(NamedTuple):
    path: Path
    name: str  # its path in the folder that was given, or else its own name
    was_named: bool  # whether the user named the file itself, and not its folder


def input_files(paths: Sequence[Path], keep_extractions: bool = True) -> list[InputFile]:
    """List the files at or under these paths, without hidden files and results.

    A result that is named directly is read only if there is no other file, because a pattern such
    as `*.csv` matches results too. `keep_extractions` includes the series that `longwind extract`
    wrote, which are valid references.
    """
    finder = ResultFinder(lambda file: read_if_exists(long_path(Path(file))), keep_extractions)
    files, named_results = list[InputFile](), list[InputFile]()
    for path in paths:
        folder = long_path(path)
        if not folder.is_dir():
            # A single file is always read, so its folder need not be checked.
            group = named_results if len(paths) > 1 and finder.is_result(path) else files
            group.append(InputFile(path, path.name, was_named=True))
            continue
        for file in sorted(folder.rglob("*")):
            relative = file.relative_to(folder)
            if (
                file.is_file()
                and not is_hidden(relative)
                and not finder.is_left_out(path, relative)
            ):
                files.append(InputFile(path / relative, relative.as_posix(), was_named=False))
    return files or named_results
