"""The site and its references as measurements, from frames, files or a lake."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias, cast

import pandas as pd

from longwind.errors import InputError
from longwind.measurements.frames import Paths, as_paths, measurement_of
from longwind.measurements.power_curves import read_power_curve
from longwind.measurements.reading import NOT_FOR_REFERENCES, Measurement, read_files
from longwind.options import Options, ReadOptions, ReferenceOptions
from longwind.wind.power_curve import PowerCurve
from longwind.wind.shear import USUAL_HEIGHT_M
from longwind.wind.steps import DAY, HOUR

Data: TypeAlias = pd.DataFrame | Paths
ReferenceData: TypeAlias = Data | Mapping[str, Data] | Sequence[Data]


@dataclass(frozen=True)
class Inputs:
    site: Measurement
    references: dict[str, Measurement]
    lat: float | None
    lon: float | None
    power_curve: PowerCurve | None
    power_curve_sha256: str | None


def _read(name: str, data: Data, options: ReadOptions, near_m: float | None) -> Measurement:
    if isinstance(data, pd.DataFrame):
        return measurement_of(name, data, options, near_m)
    return read_files(as_paths(data), options, near_m)


def _for_references(text: str) -> str:
    """A reader's message, with the flags that apply to a reference."""
    text = text.replace(" and --keep", "").replace("--month-first", "--reference-month-first")
    for field in ReferenceOptions.model_fields:
        flag = field.removeprefix("reference_").replace("_", "-")
        text = text.replace(f" --{flag}", f" --reference-{flag}")
        text = text.replace(f"--{flag} ", f"--reference-{flag} ") if text.startswith("--") else text
    return text


def _named(reference: ReferenceData) -> dict[str, Data]:
    if isinstance(reference, Mapping):
        return {str(name): data for name, data in reference.items()}
    several = isinstance(reference, Sequence) and not isinstance(reference, str)
    named: dict[str, Data] = {}
    for data in cast(Sequence[Data], reference if several else [reference]):
        name = stem = "reference"
        if isinstance(data, str | os.PathLike):
            name = stem = Path(Path(data).resolve().name.removesuffix(".gz")).stem
        while name in named:
            name = f"{stem} ({len(named) + 1})" if name == stem else name + "'"
        named[name] = data
    return named


def _read_reference(name: str, data: Data, options: Options, near_m: float) -> Measurement:
    reading = options.for_references().model_copy(update={"keep": NOT_FOR_REFERENCES})
    try:
        reference = _read(name, data, reading, near_m)
    except InputError as error:
        raise InputError(_for_references(str(error))) from None
    reference = replace(reference, warnings=tuple(map(_for_references, reference.warnings)))
    step, account = reference.series.step, reference.account
    centred = step.seconds in (HOUR, DAY) and step.phase == step.seconds // 2
    if (
        centred
        and "assumed" in account["stamps"]
        and not any(c in account["timezone"] for c in "+-")
    ):
        # MERRA-2 stamps its hourly means at half past, and daily means are often stamped at noon.
        account = account | {"stamps": "centre (from where the stamps fall)"}
        return Measurement(reference.series.shifted(-step.phase), account, reference.warnings)
    return reference


def load_inputs(site: Data, reference: ReferenceData | None, options: Options) -> Inputs:
    """Read everything that a correction needs."""
    if (reference is None) == (options.lake is None):
        raise InputError("Give either --reference files or a --lake, and not both.")
    if (options.lat is None) != (options.lon is None):
        raise InputError("Give both --lat and --lon, or neither.")
    if options.dataset and options.lake is None:
        raise InputError("--dataset names an archive in a lake. Give the --lake too.")
    measured = _read("the site", site, options.for_site(), None)
    lat, lon = options.lat, options.lon
    if lat is None:
        lat, lon = measured.account["lat"], measured.account["lon"]
    height_m = measured.account["height_m"]

    if options.lake is not None:
        if lat is None or lon is None:
            raise InputError("--lake needs the site's position. Give --lat and --lon.")
        from longwind.correction.from_lake import lake_references

        near_m = height_m or USUAL_HEIGHT_M
        references = lake_references(options.lake, options.dataset, lat, lon, near_m)
    else:
        references = {
            name: _read_reference(name, data, options, height_m or USUAL_HEIGHT_M)
            for name, data in _named(reference).items()
        }
    if not references:
        raise InputError("There is no reference. Give at least one.")
    if options.power_curve is None:
        return Inputs(measured, references, lat, lon, None, None)
    curve, digest = read_power_curve(options.power_curve, options.air_density)
    return Inputs(measured, references, lat, lon, curve, digest)
