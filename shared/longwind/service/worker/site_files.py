"""Downloading a site's files to the worker's disk, and reading them."""

import io
import tempfile
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import chain
from pathlib import Path, PurePath, PurePosixPath

from longwind.documents import provenance
from longwind.documents.base import Json
from longwind.documents.notices import Notice, parts_of
from longwind.errors import InputError, StorageError
from longwind.measurements.merging import skipped_file
from longwind.measurements.parsing import ParsedFile, parse_files
from longwind.measurements.preview import preview
from longwind.measurements.record.timeline import MastRecord
from longwind.messages import Message, Option
from longwind.outputs.listing import ResultFinder
from longwind.service import limits
from longwind.service.backend import backend
from longwind.service.file_cache.entries import CachedFile
from longwind.service.file_cache.store import parsed_files
from longwind.service.state import table
from longwind.service.state.files import FileStatus, Role, file_statuses, files_of, prefix_of
from longwind.service.state.sites import Site
from longwind.service.stores import StoredFile
from longwind.service.telemetry import count, logger
from longwind.service.worker.bad_files import merge_readable_files
from longwind.service.worker.watchdog import release_memory
from longwind.spec.job import JobSpec
from longwind.spec.options import ReadOptions
from longwind.spec.writing import keywords_of, named_paths, with_paths
from longwind.system.disk import IS_WINDOWS, portable_name
from longwind.tables.table import FileTable


def _download(site: Site, role: Role, file: StoredFile, scratch: Path) -> Path:
    """Download a file into its own folder under its base name, so that no key controls the path."""
    name = file.name.rpartition("/")[2].replace("\0", "").encode()[-200:].decode(errors="ignore")
    # results cite the name, so it is kept if possible
    name = portable_name(name) if IS_WINDOWS else name
    path = Path(tempfile.mkdtemp(dir=scratch), name if name.strip(".") else "file")
    key = prefix_of(role, site.team, site.id) + file.name
    with path.open("wb") as target:
        if backend().files.copy(key, target) != file.etag:
            raise StorageError("A file was replaced while it was being read.")
    return path


def _not_attached(spec: JobSpec, name: Path) -> InputError:
    without = keywords_of(spec, lambda path: "" if path == name else str(path))
    option = next(key for key, value in keywords_of(spec).items() if value != without.get(key))
    return InputError(
        f"The site has no attachment {name.as_posix()!r}. "
        + Message("Upload it with that role, or remove it from {}.", Option(option))
    )


def with_attachments(site: Site, spec: JobSpec, scratch: Path) -> JobSpec:
    """Return the job with a local path for each attachment that it names."""
    names = named_paths(spec)
    listed = files_of("attachment", site.team, site.id, reread=True) if names else ()
    attachments, paths = {Path(each.name): each for each in listed}, {}
    for name in names:
        if name not in attachments:
            raise _not_attached(spec, name)
        reason = limits.too_large(attachments[name].name, attachments[name].bytes)
        if reason:
            raise InputError(reason)
        paths[name] = str(_download(site, "attachment", attachments[name], scratch))
    return with_paths(spec, paths.__getitem__)


@dataclass(frozen=True)
class SiteFiles:
    """The result of reading a site's mast files."""

    record: MastRecord | None
    accepted: list[str]
    rejections: dict[str, Message]  # by file name
    preview: Json | None

    @property
    def notices(self) -> list[Notice]:
        return [skipped_file(name, reason) for name, reason in self.rejections.items()]

    def checked_record(self) -> MastRecord:
        if self.record is None:
            no_records = "The site's files hold no records. Add the data."
            raise InputError(next(iter(self.rejections.values()), no_records))
        return self.record


def _save_statuses(
    site: Site, reasons: dict[StoredFile, Message | None], parsed: dict[str, list[CachedFile]]
) -> None:
    known = file_statuses(site.team, site.id)
    for file, message in reasons.items():
        reason = str(message) if message else None
        old = known.get(file.name)
        if old is None or (old.etag, old.reason) != (file.etag, reason):
            tables = [
                p.content for p in parsed.get(file.name, ()) if isinstance(p.content, FileTable)
            ]
            columns = (
                [each.name[:200] for each in tables[0].columns[:200]] if reason and tables else []
            )
            table.overwrite(
                FileStatus(
                    team=site.team,
                    site=site.id,
                    name=file.name,
                    etag=file.etag,
                    reason=reason,
                    parts=parts_of(message) if message else None,
                    columns=columns,
                )
            )


def _results_among(site: Site, files: list[StoredFile]) -> list[StoredFile]:
    """Find longwind's own results, which may have been uploaded with a mast's folder."""
    names = {file.name for file in files}

    def read(path: PurePath) -> bytes | None:
        if str(path) not in names:
            return None
        data = io.BytesIO()
        backend().files.copy(prefix_of("mast", site.team, site.id) + str(path), data)
        return data.getvalue()

    finder = ResultFinder(read, keep_extractions=False)
    return [file for file in files if finder.is_left_out(PurePosixPath(), PurePosixPath(file.name))]


def _mast_files(site: Site) -> tuple[list[StoredFile], dict[StoredFile, str | None]]:
    """Return the usable files in their order of arrival, and why each other file is refused."""
    files = sorted(
        files_of("mast", site.team, site.id, reread=True), key=lambda each: (each.landed, each.name)
    )
    reasons = {file: limits.too_large(file.name, file.bytes) for file in files}
    for file in _results_among(site, [file for file in files if reasons[file] is None]):
        reasons[file] = f"{file.name} is a result that longwind wrote, and not a measurement."
    wanted = [file for file in files if reasons[file] is None]
    if not files:
        raise InputError("The site has no mast files. Upload one.")
    if len(wanted) > limits.SITE_FILES or sum(f.bytes for f in wanted) > limits.SITE_BYTES:
        raise InputError(
            f"The site's files exceed the limit of {limits.SITE_FILES:,} files or "
            f"{limits.SITE_BYTES / 1e6:g} MB. Delete some, or join them into fewer."
        )
    return wanted, reasons


def download_mast(site: Site, scratch: Path) -> list[Path]:
    """Download the files without parsing them, for other quantities such as a farm's production."""
    return [_download(site, "mast", file, scratch) for file in _mast_files(site)[0]]


def read_site(
    site: Site, options: ReadOptions, scratch: Path, with_preview: bool = False
) -> SiteFiles:
    """Read and merge the site's files. Of files that conflict, the majority or the first stays."""
    wanted, refused = _mast_files(site)
    reasons = {file: Message.of([text]) if text else None for file, text in refused.items()}
    started = time.process_time()
    spent: list[float] = []

    def parse(files: Sequence[StoredFile]) -> Iterator[list[ParsedFile]]:
        count("FilesParsed", len(files))
        began = time.process_time()
        with ThreadPoolExecutor(8) as pool:
            paths = list(pool.map(lambda file: _download(site, "mast", file, scratch), files))
        for path in paths:
            try:
                parsed = list(parse_files([path], options))
            except InputError as error:  # a damaged archive
                cited = provenance.CitedFile(name=path.name, sha256="")
                parsed = [ParsedFile(cited, was_named=True, content=error.message)]
            path.unlink()
            spent.append(time.process_time() - began)
            yield parsed
            began = time.process_time()

    parsed = parsed_files(site, wanted, options, parse)
    release_memory()
    record, bad = merge_readable_files(parsed, options)
    reasons |= {file: bad[file.name].shortened(2000) for file in wanted if file.name in bad}
    _save_statuses(site, reasons, parsed)
    logger.info(
        "Read the files", cpu_seconds=time.process_time() - started, of_new_files=sum(spent)
    )
    # Files that share a table have the same columns, so the first represents them all.
    firsts: dict[int, CachedFile] = {}
    for each in chain.from_iterable(parsed.values()):
        firsts.setdefault(id(each.content), each)
    samples = (each.as_parsed_file() for each in firsts.values())
    return SiteFiles(
        record=record,
        accepted=[file.name for file in wanted if file.name not in bad],
        rejections={file.name: reason for file, reason in reasons.items() if reason},
        preview=preview(samples, options, record) if with_preview else None,
    )
