"""What a site's result was made from, so that a rerun can tell whether it still stands."""

import hashlib
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from longwind.disk import sha256_of
from longwind.documents.correction import Correction
from longwind.documents.stored import load
from longwind.options import Options
from longwind.outputs.kinds import RECEIPT
from longwind.outputs.listing import input_files
from longwind.report.folder import json_text
from longwind.version import __version__
from longwind.wind.period import Period

FORMAT_VERSION = 1


def content_of(value: Any) -> Any:
    """Replace each path with its files' names and SHA-256."""
    if isinstance(value, list | tuple):
        return [content_of(each) for each in value]
    if isinstance(value, dict):
        return {name: content_of(each) for name, each in value.items()}
    if not isinstance(value, Path):
        return value
    files = [each.path for each in input_files([value])]
    return {file.relative_to(value.parent).as_posix(): sha256_of(file) for file in files}


def _archives(options: Options, period: str | None) -> dict[str, str]:
    """The versions that the site would get. Where only its file knows the position, all of them."""
    from longwind.inputs.lake_references import serving
    from longwind.lake.fetch.points.needs import Need
    from longwind.lake.fetch.points.supply import lake_of
    from longwind.lake.storage.places import datasets_in, places_of

    if options.lat is not None and options.lon is not None:
        since = Period.parse(period).start if period else None
        found = serving(options, options.lat, options.lon, Need(since, history=True))[0]
        return {each.archive.catalog.dataset: each.version for each in found}
    store = lake_of(options)[0]
    names = options.dataset or datasets_in(store)
    return {each.name: each.catalog.version for name in names for each in places_of(store, name)}


def fingerprint(arguments: Sequence[Any], options: Options) -> str:
    """Of all that decides a result: the files, the archives, the options and longwind's version.
    `arguments` are the first four of `correct`.
    """
    _, reference, _, period = arguments
    uses_lake = options.asks_for_lake or not reference
    asked = {name: content_of(value) for name, value in options if name not in ("fetch", "offline")}
    asked["lake"] = _archives(options, period) if uses_lake else None
    text = json.dumps([__version__, content_of(arguments), asked], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()


def write_receipt(folder: Path, inputs: str, report: bool) -> None:
    result = sha256_of(folder / "result.json")
    receipt = {"format_version": FORMAT_VERSION, "inputs": inputs, "result": result}
    (folder / RECEIPT).write_text(json_text(receipt | {"report": report}), "utf-8")


def standing_result(folder: Path, inputs: str, report: bool) -> Correction | None:
    """The folder's result, if it came from these inputs and is as it was written."""
    try:
        receipt = json.loads((folder / RECEIPT).read_bytes())
        result = folder / "result.json"
        stands = (receipt["inputs"], receipt["result"]) == (inputs, sha256_of(result))
        has_report = receipt["report"] and (folder / "report.html").is_file()
        if not stands or (report and not has_report):
            return None
        return load(Correction, json.loads(result.read_bytes()))
    except (OSError, ValueError, KeyError, TypeError):
        return None
