"""A site's files, brought to the worker's disk for the library to read."""

import shutil
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from functions.service import limits, table
from functions.service.aws import client, settings
from functions.service.files import File, Role, Verdict, files_of, prefix_of, verdicts_of
from functions.service.sites import Site
from longwind.documents.notices import Notice
from longwind.errors import InputError, StorageError
from longwind.options import FILE_OPTIONS, Given, Options


def _download(site: Site, role: Role, file: File, scratch: Path) -> Path:
    """Into a folder of its own and under its last name, so that no key can steer the path."""
    name = file.name.rpartition("/")[2].replace("\0", "").encode()[-200:].decode(errors="ignore")
    path = Path(tempfile.mkdtemp(dir=scratch), name if name.strip(".") else "file")
    key = prefix_of(role, site.team, site.id) + file.name
    found = client("s3").get_object(Bucket=settings().site_bucket, Key=key)
    if found["ETag"].strip('"') != file.etag:
        raise StorageError("A file was replaced while it was being read.")
    with path.open("wb") as target:
        shutil.copyfileobj(found["Body"], target)
    return path


def with_attachments(site: Site, options: Given, scratch: Path) -> Given:
    """The options, with a local path for each attachment that they name."""
    named = [option for option in FILE_OPTIONS if options.get(option)]
    held = {each.name: each for each in files_of("attachment", site.team, site.id)} if named else {}

    def path_of(name: str) -> Path:
        if name not in held:
            raise InputError(f"The site has no attachment {name!r}. Upload it with that role.")
        if reason := limits.too_large(name, held[name].bytes):
            raise InputError(reason)
        return _download(site, "attachment", held[name], scratch)

    return {name: value for name, value in options.items() if name not in FILE_OPTIONS} | {
        option: path_of(value)
        if isinstance(value := options[option], str)
        else [*map(path_of, value)]
        for option in named
    }


@dataclass(frozen=True)
class Mast:
    paths: list[Path]
    notices: list[Notice]  # of the files that are left out


def _record(site: Site, reasons: dict[File, str | None]) -> None:
    known = verdicts_of(site.team, site.id)
    for file, reason in reasons.items():
        old = known.get(file.name)
        if old is None or (old.etag, old.reason) != (file.etag, reason):
            table.replace(
                Verdict(team=site.team, site=site.id, name=file.name, etag=file.etag, reason=reason)
            )


def fetch_mast(site: Site, options: Options, scratch: Path) -> Mast:
    """The files that can be read together. Of two that cannot, the one that landed first stays."""
    from longwind.measurements.bad_files import find_bad_files
    from longwind.measurements.mast import skipped_file

    files = sorted(files_of("mast", site.team, site.id), key=lambda each: (each.landed, each.name))
    reasons = {file: limits.too_large(file.name, file.bytes) for file in files}
    wanted = [file for file in files if reasons[file] is None]
    if not files:
        raise InputError("The site has no mast files. Upload one.")
    if len(wanted) > limits.SITE_FILES or sum(f.bytes for f in wanted) > limits.SITE_BYTES:
        raise InputError(
            f"The site's files pass the limit of {limits.SITE_FILES:,} files or "
            f"{limits.SITE_BYTES / 1e6:g} MB. Delete some, or join them into fewer."
        )
    with ThreadPoolExecutor(8) as pool:
        paths = list(pool.map(lambda file: _download(site, "mast", file, scratch), wanted))
    bad = find_bad_files(paths, options.for_site()) if options.quantity == "speed" else {}
    reasons |= {file: bad[p][:1000] for file, p in zip(wanted, paths, strict=True) if p in bad}
    _record(site, reasons)
    rejections = [reason for reason in reasons.values() if reason]
    good = sorted((path for path in paths if path not in bad), key=lambda path: path.name)
    if not good:
        raise InputError(rejections[0])
    return Mast(good, [skipped_file(reason) for reason in rejections])
