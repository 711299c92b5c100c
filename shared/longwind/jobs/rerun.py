"""The `rerun` job: recompute a stored result from the inputs that it cites."""

import json
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from longwind.documents.base import Json
from longwind.documents.correction import Correction
from longwind.documents.provenance import ADJUSTMENTS, CitedFile, Origin, Provenance, cited_archives
from longwind.documents.stored import load
from longwind.errors import InputError
from longwind.jobs.commands import CORRECT, job_for
from longwind.jobs.correct import run_correction
from longwind.spec.job import VIA, Input, JobSpec
from longwind.spec.keywords import KEYWORDS, Keywords
from longwind.tables.files import open_sources

# Another machine's arithmetic may differ in the last digits.
TOLERANCE = 1e-6
_OPTION_OF_FORMAT = {"layout": "layout", "station": "station", ADJUSTMENTS: "adjust"}


@dataclass(frozen=True)
class ComparedFigure:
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
        raise InputError(
            f"{path} is not the result of a correction. Give its result.json."
        ) from None


def cited_files(provenance: Provenance) -> list[CitedFile]:
    origins = filter(None, (provenance.site, *provenance.references.values()))
    files = [file for origin in origins for file in (*origin.files, *origin.exclusions)]
    return [*files, *filter(None, (provenance.power_curve, provenance.climate_index))]


class _FilesByHash:
    """Finds files by their SHA-256, whatever their names are now."""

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

    def find(self, files: Sequence[CitedFile]) -> list[Path]:
        for file in (each for each in files if each.sha256 not in self._path_of):
            others = self._hashes.get(Path(file.name).name)
            if others:
                raise InputError(
                    f"{file.name} is not the file that gave the result: its SHA-256 starts "
                    f"{others[0][:12]}, and the result cites {file.sha256[:12]}. Give the original."
                )
            raise InputError(
                f"The result was computed from {file.name}. Give that file, or its folder."
            )
        return list(dict.fromkeys(self._path_of[each.sha256] for each in files))

    def input_of(self, name: str, origin: Origin | None) -> Input:
        """Rebuild an input from the files that it cites: data, logs and descriptions."""
        by_option: dict[str, list[CitedFile]] = defaultdict(list)
        for file in origin.files if origin else ():
            by_option[_OPTION_OF_FORMAT.get(file.format or "", "data")].append(file)
        if not origin or "data" not in by_option:
            raise InputError(f"{name} was a frame, and no file is cited. Run its program again.")
        found: dict[str, Any] = {option: self.find(files) for option, files in by_option.items()}
        for option in found.keys() & {"layout", "station"}:
            (found[option],) = found[option]
        return Input(**found, exclude=self.find(origin.exclusions))


def _job(document: Correction, files: _FilesByHash, lake: str | None) -> JobSpec:
    provenance = document.provenance
    keywords: Keywords = {
        name: value for name, value in provenance.options.items() if not KEYWORDS[name].is_file
    }
    keywords["mast"] = files.input_of("The site", provenance.site)
    keywords["reference"] = {
        name.removesuffix(" (file)"): files.input_of(name, origin)
        for name, origin in provenance.references.items()
        if not origin.archive
    }
    if VIA in provenance.options:
        keywords[VIA] = keywords["reference"].pop(VIA)
    for name in ("power_curve", "climate_index"):
        file = getattr(provenance, name)
        keywords[name] = files.find([file])[0] if file else None
    keywords["reference"] = keywords["reference"] or None
    keywords["dataset"] = cited_archives(provenance)
    if keywords["dataset"]:
        keywords |= {"lake": lake, "offline": True}
    keywords["method"] = document.method
    keywords["period"] = provenance.period if provenance.period_was_given else None
    return job_for(CORRECT, {}, defaults=keywords)


def _figures(value: object, name: str = "") -> Iterator[tuple[str, float | None]]:
    if isinstance(value, dict):
        for key, each in value.items():
            if key not in ("provenance", "notices"):
                yield from _figures(each, f"{name}.{key}".lstrip("."))
    elif isinstance(value, list):
        for index, each in enumerate(value):
            yield from _figures(each, f"{name}[{index}]")
    elif isinstance(value, int | float):
        yield name, value


def rerun(
    stored: Json, document: Correction, files: Sequence[Path], lake: str | None
) -> list[ComparedFigure]:
    """Return each figure of the stored result with its recomputed value."""
    try:
        result = run_correction(_job(document, _FilesByHash(files), lake))
    except InputError as error:
        if not any(each.is_answer for each in error.message.options):
            raise
        raise InputError(
            f"longwind {document.provenance.longwind_version} guessed where this release asks. "
            "Install that one, or run `longwind correct` with an answer. " + error.message
        ) from None
    now = dict(_figures(result.to_dict()))
    return [ComparedFigure(name, value, now.get(name)) for name, value in _figures(stored)]
