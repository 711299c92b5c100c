"""Receipts record what a result was computed from, so that an unchanged site is skipped."""

import hashlib
import json
from dataclasses import replace
from pathlib import Path

from longwind.documents.correction import Correction
from longwind.documents.stored import load
from longwind.outputs.kinds import RECEIPT
from longwind.outputs.listing import input_files
from longwind.report.folder import json_text
from longwind.spec.job import JobSpec
from longwind.spec.options import Options
from longwind.spec.writing import keywords_of
from longwind.system.disk import sha256_of
from longwind.version import __version__
from longwind.wind.period import Period

FORMAT_VERSION = 1


def _archives(options: Options) -> dict[str, str]:
    """Return the archive versions that the site would use, or all if its position is unknown."""
    from longwind.inputs.lake_references import datasets_at
    from longwind.lake.fetch.points.requirements import Requirements
    from longwind.lake.fetch.points.supply import lake_of
    from longwind.lake.storage.places import datasets_in, places_of

    if options.lat is not None and options.lon is not None:
        since = Period.parse(options.period).start if options.period else None
        found = datasets_at(options, options.lat, options.lon, Requirements(since, history=True))[0]
        return {each.archive.catalog.dataset: each.version for each in found}
    store = lake_of(options)[0]
    names = options.dataset or datasets_in(store)
    return {each.name: each.catalog.version for name in names for each in places_of(store, name)}


def _content_of(path: Path) -> str:
    """Return the names and the SHA-256 of the files at a path."""
    files = [each.path for each in input_files([path])]
    return json.dumps({file.relative_to(path.parent).as_posix(): sha256_of(file) for file in files})


def fingerprint(job: JobSpec) -> str:
    """Hash all that decides a result: the files, the archives, the options and the release."""
    options = job.options
    without_lake = options.model_copy(update={"lake": None, "fetch": False, "offline": False})
    keywords = keywords_of(replace(job, options=without_lake), _content_of)
    if options.asks_for_lake or not job.references:
        keywords["lake"] = _archives(options)
    text = json.dumps([__version__, keywords], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()


def write_receipt(folder: Path, inputs: str, report: bool) -> None:
    result = sha256_of(folder / "result.json")
    receipt = {"format_version": FORMAT_VERSION, "inputs": inputs, "result": result}
    (folder / RECEIPT).write_text(json_text(receipt | {"report": report}), "utf-8")


def reusable_result(folder: Path, inputs: str, report: bool) -> Correction | None:
    """Return the folder's result, if it came from these inputs and has not been edited."""
    try:
        receipt = json.loads((folder / RECEIPT).read_bytes())
        result = folder / "result.json"
        is_current = (receipt["inputs"], receipt["result"]) == (inputs, sha256_of(result))
        has_report = receipt["report"] and (folder / "report.html").is_file()
        if not is_current or (report and not has_report):
            return None
        return load(Correction, json.loads(result.read_bytes()))
    except (OSError, ValueError, KeyError, TypeError):
        return None
