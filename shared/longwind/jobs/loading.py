"""Read a job's site and references, from frames, files or a lake."""

from dataclasses import replace

from longwind.documents.notices import Notice, notice_for_input
from longwind.errors import InputError
from longwind.inputs.file_sources import with_source_details
from longwind.inputs.index_references import as_wind, load_index
from longwind.inputs.indices import read_index
from longwind.inputs.loaded import Inputs
from longwind.inputs.production import load_production
from longwind.jobs.reading import NOT_FOR_REFERENCES, read_input, without_checks
from longwind.measurements.measurement import Mast, Measurement
from longwind.measurements.parsing import Position
from longwind.messages import Message
from longwind.spec.job import VIA, Input, JobSpec
from longwind.spec.keywords import options_for
from longwind.tables.clock.zones import is_offset
from longwind.tables.files import open_source
from longwind.wind.period import Period
from longwind.wind.shear import DEFAULT_HEIGHT_M
from longwind.wind.steps import DAY, HOUR

SITE = "the site"


def _read_other(
    name: str, data: Input, near_m: float | None, position: Position | None, is_alone: bool = False
) -> Mast:
    # A station's record may span a relocation or a long pause, which its operator has assessed.
    data = (
        without_checks(data, "position")
        if name == VIA
        else without_checks(data, "position", "files")
    )
    read = read_input(name, data, near_m, position, is_site=False, is_mast=name == VIA)
    # Every method scales a reference to the site, so an effect on its mean is not the result's.
    notices = tuple(
        notice_for_input(each, name, is_alone).replace(effect_percent=None) for each in read.notices
    )
    return with_source_details(name, replace(read, notices=notices))


def _with_centred_timestamps(reference: Mast) -> Mast:
    step, clock = reference.series.step, reference.reading.clock
    is_centred = step.seconds in (HOUR, DAY) and step.phase == step.seconds // 2
    if is_centred and clock and clock.stamps_source == "assumed" and not is_offset(clock.zone):
        # MERRA-2 has the timestamps of its hourly means at half past. Daily means are often at
        # noon.
        read = reference.reading.replace(
            stamps="centre (from where the stamps fall)",
            clock=clock.replace(stamps="centre", stamps_source="inferred"),
        )
        return replace(reference, records=reference.series.shifted(-step.phase), reading=read)
    return reference


def _references(
    job: JobSpec, site: Mast | None, near_m: float, position: Position | None
) -> dict[str, Measurement]:
    references: dict[str, Measurement] = {}
    is_alone = len(job.references) == 1
    for name, data in job.references.items():
        with options_for(name, is_alone):
            if data.options.quantity == "speed":
                data = without_checks(data, *NOT_FOR_REFERENCES)
                height_m = None if data.options.hub_height else near_m
                read = _read_other(
                    name, data, near_m=height_m, position=position, is_alone=is_alone
                )
                references[name] = _with_centred_timestamps(read)
            else:
                index = load_index(name, data.data, data.options)
                references[name] = as_wind(name, index, site.series if site else None)
    return references


def _merge_references(
    files: dict[str, Measurement], from_lake: dict[str, Measurement]
) -> dict[str, Measurement]:
    """Join both kinds of reference. A file with a dataset's name, as era5.csv, gets a suffix."""
    lake_names = {
        *from_lake,
        *(each.origin.archive.dataset for each in from_lake.values() if each.origin.archive),
    }
    return {
        f"{name} (file)" if name in lake_names else name: each for name, each in files.items()
    } | from_lake


def load_inputs(
    job: JobSpec,
    site: Mast | None = None,
    *,
    by_node: bool = True,
    for_study: bool = False,
    needs_reference: bool = True,
    with_history: bool = False,
) -> Inputs:
    """Read all of the job's inputs. `site` is its mast, if that has already been read.

    With `by_node`, the lake gives a series for each node around the site. Otherwise it gives one
    series for each dataset, interpolated to the site's position.
    """
    options, production = job.options, None
    period = period_of(job)
    if site is None and job.site.is_empty and not for_study:
        raise InputError("There is no mast. Give its files, or a frame.")
    if site is None and not job.site.is_empty:
        if job.site.options.quantity == "speed":
            site = read_input(SITE, job.site)
        else:
            production = load_production(job.site.data, job.site.options)
    lat, lon = options.lat, options.lon
    if lat is None and site:
        lat, lon = site.reading.lat, site.reading.lon
    position = None if lat is None or lon is None else (lat, lon)
    height_m = site.reading.height_m if site else job.site.options.height

    references = _references(job, site, height_m or DEFAULT_HEIGHT_M, position)
    notices: list[Notice] = []
    if options.asks_for_lake or (needs_reference and not references):
        if position is None:
            raise InputError(
                Message(
                    "Finding the reanalysis needs the site's position. Give {lat} and {lon}, or "
                    "give only {reference}."
                )
            )
        from longwind.inputs.lake_references import lake_references

        starts = [period.start] if period else []
        starts += [site.series.time[0]] if site else []
        since = min(starts, default=None)
        from_lake, notices = lake_references(
            options,
            position,
            height_m,
            since,
            by_node,
            cites=not for_study,
            with_history=with_history,
        )
        references = _merge_references(references, from_lake)
    if not for_study and any(each.span_months > 1 for each in references.values()):
        raise InputError("A yearly or quarterly index cannot correct months. Give a monthly one.")
    via = None
    if job.via:
        with options_for(VIA):
            near_m = None if job.via.options.hub_height else height_m
            via = _read_other(VIA, job.via, near_m, None)
    index_path, day_first = options.climate_index, job.site.options.day_first
    return Inputs(
        site=site,
        via=via,
        production=production,
        references=references,
        lat=lat,
        lon=lon,
        power_curve_file=open_source(options.power_curve).as_file()
        if options.power_curve
        else None,
        climate_index=read_index(index_path, day_first) if index_path else None,
        notices=notices,
    )


def period_of(job: JobSpec) -> Period | None:
    """Validate all of the job's periods, and return its long-term period if it gives one."""
    options = job.options
    for text in options.base:
        Period.parse(text, "base")
    if options.window is not None:
        Period.parse(options.window, "window")
    return None if options.period is None else Period.parse(options.period)
