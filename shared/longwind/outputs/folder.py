"""Writing results to a folder safely.

longwind replaces or deletes a file only if the manifest shows that the same kind of job wrote it,
the file is unchanged, and the current job does not read it.
"""

import logging
import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import count
from pathlib import Path

from longwind.errors import InputError
from longwind.outputs import manifest
from longwind.outputs.kinds import OutputKind
from longwind.outputs.manifest import Manifest
from longwind.outputs.unlisted import unlisted_results
from longwind.system.disk import (
    check_disk_full,
    long_path,
    normalized_name,
    read_if_exists,
    real_path,
    retry_if_locked,
    sha256_of,
)

_log = logging.getLogger(__name__)


def canonical_path(path: Path) -> str:
    """Return a text that is the same for every spelling of a path, and for links to it."""
    return normalized_name(str(long_path(real_path(path))))


class OutputFolder:
    """A folder that one job writes in. `inputs` are the paths that the job reads."""

    def __init__(self, path: Path, kind: OutputKind, inputs: Iterable[Path] = ()) -> None:
        self.path, self.kind = path, kind
        self._folder = long_path(path)
        self._inputs = set(map(canonical_path, inputs))
        self._scan()

    def _scan(self) -> None:
        self._manifest = Manifest.parse(read_if_exists(self._folder / manifest.NAME))
        is_listed = self.kind.files[0] in self._manifest.files
        found = [] if is_listed else unlisted_results(self._folder, self.kind)
        self._unlisted = [path.name for path in found if not self._is_input(path.name)]

    def _is_input(self, name: str) -> bool:
        return canonical_path(self.path / name) in self._inputs

    def owns(self, name: str) -> bool:
        """Return whether the file exists and this job may replace it."""
        if name in self._unlisted:
            return True
        path = self._folder / name
        if name not in self._manifest.files or path.is_symlink() or self._is_input(name):
            return False
        return self._manifest.lists(name, self.kind.name, sha256_of(path))

    def can_write(self, name: str, content: bytes | None = None) -> bool:
        """Return whether nothing would be lost by writing the file, with this content if known."""
        path = self._folder / name
        if not os.path.lexists(path) or self.owns(name):
            return True
        return content is not None and read_if_exists(path) == content

    def _overwrite_error(self, name: str) -> InputError:
        kinds = self._manifest.kinds_of(name)
        if self._is_input(name):
            reason = "is an input of this job"
        elif self.kind.name in kinds:
            reason = "has been changed since longwind wrote it"
        elif kinds:
            reason = f"belongs to an earlier {min(kinds)}"
        else:
            reason = f"is not known to be from an earlier {self.kind.name}"
        return InputError(
            f"{self.path / name} {reason}, so longwind will not replace it. Give another folder, "
            "or move the file."
        )

    def check(self, names: Iterable[str] | None = None, patterns: Iterable[str] = ()) -> None:
        """Raise an InputError before the job runs if it would have to replace a user's file.

        `names` defaults to the usual files of this kind of job.
        """
        matches = [path.name for pattern in patterns for path in self._folder.glob(pattern)]
        for name in (*(self.kind.files if names is None else names), *matches):
            if not self.can_write(name):
                raise self._overwrite_error(name)

    def check_writable(self) -> None:
        """Create the folder, and raise an InputError at once if it is not writable."""
        with self._staging_folder():
            pass

    @contextmanager
    def writing(self) -> Iterator[Path]:
        """Yield a temporary folder to write in.

        When the block ends, its files replace all those that the last job of this kind wrote.
        """
        with self._staging_folder() as stage:
            is_new = all(path == stage for path in self._folder.iterdir())
            try:
                yield stage
                self._publish(stage, is_new)
            except Exception as error:
                check_disk_full(error, self.path)  # while the partial files still fill it
                raise

    @contextmanager
    def _staging_folder(self) -> Iterator[Path]:
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(prefix=".longwind-", dir=self._folder) as stage:
                yield Path(stage)
        except OSError as error:
            check_disk_full(error, self.path)
            raise InputError(
                f"Cannot write in {self.path}: {error.strerror or error}. Give another folder, or "
                "close the program that has its files open."
            ) from None

    def _publish(self, stage: Path, is_new: bool) -> None:
        self._scan()  # The user may have saved a file while the job ran.
        hashes = {path.name: sha256_of(path) for path in sorted(stage.iterdir())}
        owned = [name for name in self._manifest.files if self.owns(name)]
        for name in hashes.keys() - {*owned, *self._unlisted}:
            if os.path.lexists(self._folder / name):
                if sha256_of(self._folder / name) != hashes[name]:
                    raise self._overwrite_error(name)
                (stage / name).unlink()  # The existing file has the same content.
        self._check_closed([*owned, *self._unlisted])
        self._move_unlisted_aside()
        if not all(self._manifest.lists(n, self.kind.name, each) for n, each in hashes.items()):
            manifest.append_run(self._folder, self.kind.name, hashes, is_new)
        for name in set(owned) - hashes.keys():
            retry_if_locked(partial((self._folder / name).unlink, missing_ok=True))
        for path in list(stage.iterdir()):
            retry_if_locked(partial(path.replace, self._folder / path.name))

    def _check_closed(self, names: list[str]) -> None:
        """Raise an InputError if another program, such as Excel, has one of the files open.

        Otherwise the folder would end up with files from two runs. Windows refuses to rename an
        open file, even to its own name.
        """
        for name in names:
            try:
                retry_if_locked(partial((self._folder / name).replace, self._folder / name))
            except PermissionError:
                raise InputError(
                    f"Cannot replace {name}. Close the program that has it open, or give another "
                    "folder."
                ) from None

    def _move_unlisted_aside(self) -> None:
        if not self._unlisted:
            return
        names = (f"earlier-results-{number}" for number in count(1))
        name = next(name for name in names if not os.path.lexists(self._folder / name))
        (self._folder / name).mkdir()
        # This marks it as a folder of results, and lists no file that a run may replace.
        manifest.append_run(self._folder / name, self.kind.name, {}, new_folder=True)
        # The main document moves last, because it identifies the other files as results.
        for each in reversed(self._unlisted):
            retry_if_locked(partial((self._folder / each).rename, self._folder / name / each))
        _log.warning(
            "Moved %d file(s) of an earlier run to %s, since nothing shows whether they were "
            "edited. Delete that folder if you do not need them.",
            len(self._unlisted),
            self.path / name,
        )
