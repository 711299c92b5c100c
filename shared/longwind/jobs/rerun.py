"""`rerun`: a stored result, computed again from the inputs that it cites."""

import json
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from longwind.documents.base import Json
from longwind.documents.correction import Correction
from longwind.documents.provenance import ADJUSTMENTS, File, Origin, Provenance, cited_archives
from longwind.documents.stored import load
from longwind.errors import InputError
from longwind.jobs.correct import correct
from longwind.options import FILE_OPTIONS, VIA, Given
from longwind.tables.files import open_sources

# Another machine's arithmetic may differ in the last digits.
TOLERANCE = 1e-6
_BESIDE_THE_RECORDS = ("layout", "station")


@dataclass(frozen=True)
class Compared:
    name: str
    stored: float | None
    now: float | None

    @property
    def is_same(self) -> bool:
        if self.stored is None or self.now is None:
            return self.stored is self.now
        return math.isclose(self.stored, self.now, rel_tol=TOLERANCE, abs_tol=TOLERANCE / 10)


def read_result(path: Path) -> tuple[Json, Correction]:
    try:
        stored = json.loads(path.read_bytes())
        return stored, load(Correction, stored)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the path.") from None
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError(f"{path} is no correction's result. Give its result.json.") from None


def cited_files(provenance: Provenance) -> list[File]:
    origins = filter(None, (provenance.site, *provenance.references.values()))
    files = [file for origin in origins for file in (*origin.files, *origin.exclusions)]
    return [*files, *filter(None, (provenance.power_curve, provenance.climate_index))]


class _Shelf:
    """Files by their hashes, whatever they are called now."""

    def __init__(self, paths: Sequence[Path]) -> None:
        self._path_of: dict[str, Path] = {}
        self._hashes: dict[str, list[str]] = defaultdict(list)
        for path in paths:
            if not path.exists():
                raise InputError(f"{path}: there is no such file. Check the path.")
            for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
                with suppress(InputError):
                    for source in open_sources([file]) if file.is_file() else ():
                        self._path_of.setdefault(source.sha256, file)
                        self._hashes[Path(source.name).name].append(source.sha256)

    def find(self, files: Sequence[File]) -> list[Path]:
        for file in (each for each in files if each.sha256 not in self._path_of):
            if others := self._hashes.get(Path(file.name).name):
                raise InputError(
                    f"{file.name} is not the file that gave the result: its SHA-256 starts "
                    f"{others[0][:12]}, and the result cites {file.sha256[:12]}. Give the original."
                )
            raise InputError(f"The result rests on {file.name}. Give that file, or its folder.")
        return list(dict.fromkeys(self._path_of[each.sha256] for each in files))

    def records(self, role: str, origin: Origin | None) -> list[Path]:
        files = origin.files if origin else []
        if not (own := [e for e in files if e.format not in (*_BESIDE_THE_RECORDS, ADJUSTMENTS)]):
            raise InputError(f"{role} was a frame, and no file is cited. Run its program again.")
        return self.find(own)

    def beside(self, origin: Origin, kind: str) -> Path | None:
        return next(iter(self.find([each for each in origin.files if each.format == kind])), None)


def _arguments(provenance: Provenance, shelf: _Shelf, lake: str | None) -> Given:
    site = shelf.records("The site", provenance.site)
    assert provenance.site is not None
    options: Given = {k: v for k, v in provenance.options.items() if k not in FILE_OPTIONS}
    options |= {kind: shelf.beside(provenance.site, kind) for kind in _BESIDE_THE_RECORDS}
    options["adjust"] = shelf.find([e for e in provenance.site.files if e.format == ADJUSTMENTS])
    options["exclude"] = shelf.find(provenance.site.exclusions)
    for name in ("power_curve", "climate_index"):
        if file := getattr(provenance, name):
            options[name] = shelf.find([file])[0]
    references, layouts = {}, {}
    for name, origin in provenance.references.items():
        if origin.archive:
            continue
        references[name := name.removesuffix(" (file)")] = shelf.records(name, origin)
        if layout := shelf.beside(origin, "layout"):
            layouts[name] = layout
    if "via" in provenance.options:
        options["via"] = references.pop(VIA)
    archives = cited_archives(provenance)
    options |= {"reference_layout": layouts or None, "dataset": archives}
    if archives:
        options |= {"lake": lake, "offline": True}
    return options | {"site": site, "reference": references or None}


def _figures(value: object, name: str = "") -> Iterator[tuple[str, float | None]]:
    if isinstance(value, dict):
        for key, each in value.items():
            if key != "provenance":
                yield from _figures(each, f"{name}.{key}".lstrip("."))
    elif isinstance(value, list):
        for index, each in enumerate(value):
            yield from _figures(each, f"{name}[{index}]")
    elif isinstance(value, int | float):
        yield name, value


def rerun(
    stored: Json, document: Correction, files: Sequence[Path], lake: str | None
) -> list[Compared]:
    """Each figure of the stored result, beside what it is now."""
    arguments = _arguments(document.provenance, _Shelf(files), lake)
    period = document.long_term.period if document.provenance.period_was_given else None
    now = dict(_figures(correct(method=document.method, period=period, **arguments).to_dict()))
    return [Compared(name, value, now.get(name)) for name, value in _figures(stored)]
