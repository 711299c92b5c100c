"""The site and its references as measurements, from frames, files or a lake."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from typing import TypeAlias, cast

import pandas as pd

from longwind.disk import Paths
from longwind.documents.notices import Notice
from longwind.documents.provenance import File, Origin, Provenance, source_name
from longwind.errors import InputError
from longwind.inputs.air import Air
from longwind.inputs.file_sources import with_its_source
from longwind.inputs.index_references import as_wind, load_index
from longwind.inputs.indices import Index, read_index
from longwind.inputs.power_curves import read_power_curve
from longwind.inputs.production import Production, load_production
from longwind.measurements.dataframes import as_paths, measurement_of
from longwind.measurements.mast import NOT_FOR_REFERENCES, Joined, mast_of, open_files
from longwind.measurements.measurement import Mast, Measurement
from longwind.options import (
    VIA,
    Options,
    ReadOptions,
    SiteOptions,
    check_reference_count,
    reference_name,
)
from longwind.tables.clock.zones import is_offset
from longwind.tables.files import open_source
from longwind.version import __version__
from longwind.wind.period import Period
from longwind.wind.power_curve import PowerCurve
from longwind.wind.shear import USUAL_HEIGHT_M
from longwind.wind.steps import DAY, HOUR

Data: TypeAlias = pd.DataFrame | Paths
ReferenceData: TypeAlias = Data | Mapping[str, Data] | Sequence[Data]
Opened: TypeAlias = pd.DataFrame | Joined | Mast
SITE = "the site"


@dataclass(frozen=True)
class Inputs:
    site: Mast | None  # only a study can do without
    production: Production | None
    references: dict[str, Measurement]
    lat: float | None
    lon: float | None
    power_curve_file: File | None
    climate_index: Index | None
    notices: Sequence[Notice] = ()  # of the lake

    @property
    def position(self) -> tuple[float, float] | None:
        return None if self.lat is None or self.lon is None else (self.lat, self.lon)

    @property
    def source_of(self) -> dict[str, str]:
        """For each reference its dataset, or else its own name."""
        return {name: source_name(name, each.origin) for name, each in self.references.items()}

    def one_of_each_source(self, names: Iterable[str]) -> list[str]:
        """Of those references, the first from each dataset or file."""
        first: dict[str, str] = {}
        for name in names:
            first.setdefault(self.source_of[name], name)
        return list(first.values())

    def provenance(self, options: Options) -> Provenance:
        site = self.site.origin if self.site else None
        if self.production:
            site = Origin(files=[file] if (file := self.production.net.file) else [])
        read = filter(None, (self.site, *self.references.values()))
        given = options.model_dump(exclude_defaults=True, exclude={"lake", "fetch", "offline"})
        return Provenance(
            longwind_version=__version__,
            site=site,
            references={name: each.origin for name, each in self.references.items()},
            power_curve=self.power_curve_file,
            climate_index=self.climate_index.file if self.climate_index else None,
            options=given | {"seed": options.seed},
            credits=list(dict.fromkeys(each.credit for each in read if each.credit)),
        )


def power_curve_in(air: Air, options: SiteOptions) -> PowerCurve:
    """The user's curve for the site's air, which also picks among a file's tables."""
    assert options.power_curve is not None
    turbine = options.turbine, options.rated_power, options.cut_out
    return read_power_curve(options.power_curve, air.density, *turbine)


def _opened(data: Data | Mast, options: ReadOptions) -> Opened:
    """The service reads a site's files itself, and gives a Mast."""
    return data if isinstance(data, Mast | pd.DataFrame) else open_files(as_paths(data), options)


def _read(name: str, data: Opened, options: ReadOptions, near_m: float | None) -> Mast:
    if isinstance(data, Joined):
        data = mast_of(data, options, near_m)
    elif isinstance(data, pd.DataFrame):
        data = measurement_of(name, data, options, near_m)
    return with_its_source(name, data)


def _named(reference: ReferenceData) -> dict[str, Data]:
    if isinstance(reference, Mapping):
        return {str(name): data for name, data in reference.items()}
    several = isinstance(reference, Sequence) and not isinstance(reference, str)
    named: dict[str, Data] = {}
    for data in cast(Sequence[Data], reference if several else [reference]):
        name = stem = "reference"
        if isinstance(data, str | os.PathLike):
            name = stem = reference_name(data)
        while name in named:
            name = f"{stem} ({len(named) + 1})" if name == stem else name + "'"
        named[name] = data
    return named


@contextmanager
def _one_of_several(name: str) -> Iterator[None]:
    """An option that a refusal suggests holds for every reference, unless it names this one."""
    try:
        yield
    except InputError as error:
        if not re.search(r"--reference-(?!day|month)", str(error)):
            raise
        raise InputError(f"{error} Write the value as {name}:VALUE, for this file alone.") from None


def _read_reference(name: str, data: Opened, reading: ReadOptions, near_m: float) -> Measurement:
    reference = _read(name, data, reading, near_m)
    step, clock = reference.series.step, reference.reading.clock
    is_centred = step.seconds in (HOUR, DAY) and step.phase == step.seconds // 2
    if is_centred and clock and clock.stamps_source == "assumed" and not is_offset(clock.zone):
        # MERRA-2 stamps its hourly means at half past, and daily means are often stamped at noon.
        read = reference.reading.replace(
            stamps="centre (from where the stamps fall)",
            clock=clock.replace(stamps="centre", stamps_source="inferred"),
        )
        return replace(reference, records=reference.series.shifted(-step.phase), reading=read)
    return reference


def _height_of(site: Mast | None, options: Options) -> float | None:
    return site.reading.height_m if site else options.height


def _references(
    reference: ReferenceData,
    options: Options,
    site: Mast | None,
    position: tuple[float, float] | None,
) -> dict[str, Measurement]:
    named, quantity = _named(reference), options.reference_quantity
    options.check_names([*named, VIA] if options.via else named)
    references = {}
    for name, data in named.items():
        reading = options.for_reference(name, keep=NOT_FOR_REFERENCES, position=position)
        if quantity == "speed":
            with _one_of_several(name) if len(named) > 1 else nullcontext():
                opened = _opened(data, reading)
                near_m = _height_of(site, options) or USUAL_HEIGHT_M
                references[name] = _read_reference(name, opened, reading, near_m)
        else:
            index = load_index(name, data, quantity, reading)
            references[name] = as_wind(name, index, site.series if site else None)
    return references


def load_via(data: Data, options: Options, near_m: float | None) -> Mast:
    """The second mast, at the height nearest the site's."""
    reading = options.for_reference(VIA, shares=False)
    if isinstance(options.reference_day_first, bool):  # its flag has no value to name a file in
        reading = reading.model_copy(update={"day_first": options.reference_day_first})
    with _one_of_several(VIA):
        return _read(VIA, _opened(data, reading), reading, near_m)


def _check_together(options: Options, for_study: bool) -> None:
    if (options.lat is None) != (options.lon is None):
        raise InputError("Give both --lat and --lon, or neither.")

    if options.quantity != "speed" and not for_study:
        raise InputError(
            f"--quantity {options.quantity} has no wind speed to correct. "
            "`longwind study extension` gives its long-term level."
        )


def load_inputs(
    site: Data | Mast | None,
    reference: ReferenceData | None,
    options: Options,
    by_node: bool = True,
    for_study: bool = False,
    period: Period | None = None,
    needs_reference: bool = True,
    with_history: bool = False,
) -> Inputs:
    """Read everything. A lake gives each node around the site, or unless `by_node` one series at
    the site's position from each dataset.
    """
    _check_together(options, for_study)
    if isinstance(reference, Mapping | Sequence) and not isinstance(reference, str):
        check_reference_count(len(reference))
    opened: Opened | None = None
    production, reading = None, options.for_site()
    if site is not None and not isinstance(site, Mast) and options.quantity != "speed":
        production = load_production(site, options)
    elif isinstance(site, pd.DataFrame):
        opened = measurement_of(SITE, site, reading)
    elif site is not None or not for_study:
        opened = _opened(site, reading)
    lat, lon = options.lat, options.lon
    if lat is None and isinstance(opened, Joined | Mast):
        stated = opened.reading if isinstance(opened, Mast) else opened.record.station
        lat, lon = stated.lat, stated.lon

    references: dict[str, Measurement] = {}
    notices: list[Notice] = []
    position = None if lat is None or lon is None else (lat, lon)
    measured = None if opened is None else _read(SITE, opened, reading, None)
    del opened
    if reference is not None:
        references = _references(reference, options, measured, position)
    height_m = _height_of(measured, options)
    if options.asks_for_lake or (reference is None and needs_reference):
        if position is None:
            raise InputError(
                "Finding the reanalysis needs the site's position. Give --lat and --lon, or give "
                "only --reference files."
            )
        from longwind.inputs.lake_references import lake_references

        starts = [period.start] if period else []
        starts += [measured.series.time[0]] if measured else []
        since = min(starts, default=None)
        own, notices = lake_references(
            options, position, height_m, since, by_node, not for_study, with_history
        )
        # A file may have a dataset's name, as era5.csv has.
        taken = {each.origin.archive.dataset for each in own.values() if each.origin.archive} | set(
            own
        )
        references = {
            f"{n} (file)" if n in taken else n: each for n, each in references.items()
        } | own
    if not for_study and not references:
        raise InputError("There is no reference. Give at least one.")
    if not for_study and any(each.span_months > 1 for each in references.values()):
        raise InputError("A yearly or quarterly index cannot correct months. Give a monthly one.")
    curve_file = open_source(options.power_curve).as_file() if options.power_curve else None
    path = options.climate_index
    index = read_index(path, day_first=options.day_first) if path else None
    return Inputs(measured, production, references, lat, lon, curve_file, index, notices)
