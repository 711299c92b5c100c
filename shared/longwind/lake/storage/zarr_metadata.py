"""Writing a segment's Zarr metadata and coordinates by the CF conventions, for other readers."""

import json
import warnings
from typing import Any

import numpy as np

from longwind.lake.storage.block_reader import chunk_shape, months_in
from longwind.lake.storage.catalog import FORMAT_VERSION, Archive, Segment
from longwind.lake.storage.chunks import COMPRESSION_LEVEL, FILL, MONTHLY, VARIABLES
from longwind.lake.storage.spans import slots_of
from longwind.system.netcdf_files import COORDINATE_ATTRIBUTES
from longwind.wind.steps import month_starts, seconds_of

_TIME = {"units": "seconds since 1970-01-01 00:00:00", "calendar": "proleptic_gregorian"}


def spatial_coordinates(
    archive: Archive,
) -> tuple[tuple[str, str], dict[str, tuple[Any, Any, Any]]]:
    """Return the grid's two dimensions, and each coordinate's dimensions, values and attributes."""
    grid = archive.grid
    space = ("lat", "lon") if grid.is_regular else ("y", "x")
    values = {"height": np.array(archive.catalog.heights_m), "lat": grid.lat, "lon": grid.lon}
    return space, {
        name: ((name,) if values[name].ndim == 1 else space, values[name], attributes)
        for name, attributes in COORDINATE_ATTRIBUTES.items()
    }


def attributes_of(variable: str) -> dict[str, str]:
    spec = VARIABLES[variable]
    attributes = {"long_name": variable.replace("_", " "), "units": spec.units}
    if spec.standard_name:
        attributes["standard_name"] = spec.standard_name
    return attributes | ({"cell_methods": "month: mean"} if variable == "monthly_speed" else {})


def archive_attributes(archive: Archive) -> dict[str, Any]:
    description = archive.catalog.description
    stamps = "instants" if description.stamps == "instant" else "the starts of averaging periods"
    return {
        "Conventions": "CF-1.10",
        "title": description.title,
        "institution": description.credit,
        "comment": f"Times are UTC, and mark {stamps}.",
        "format_version": FORMAT_VERSION,
    }


def _compact_json(key: str, data: bytes) -> bytes:
    """Remove a JSON object's indentation, which would outweigh a small place's nightly data."""
    is_document = key.endswith(".json")
    return json.dumps(json.loads(data), separators=(",", ":")).encode() if is_document else data


def write_metadata(archive: Archive, segment: Segment) -> None:
    import zarr
    from zarr.codecs import BloscCodec, Crc32cCodec, TransposeCodec

    objects: dict[str, Any] = {}
    store = zarr.storage.MemoryStore(objects)
    group = zarr.create_group(store, attributes=archive_attributes(archive))
    space, coordinates = spatial_coordinates(archive)
    times = {
        "time": archive.step.start(slots_of(segment.spans)),
        "month": month_starts(months_in(archive, segment)),
    }
    for name, values in times.items():
        coordinates[name] = ((name,), seconds_of(values), _TIME | {"standard_name": "time"})
    for name, (dimensions, values, attributes) in coordinates.items():
        group.create_array(
            name,
            data=values,
            chunks=values.shape,
            dimension_names=dimensions,
            attributes=attributes,
            compressors=BloscCodec(cname="zstd", shuffle="shuffle", typesize=8),
        )
    for name in (*segment.variables, *MONTHLY):
        spec = VARIABLES[name]
        rows, columns, heights, length = chunk_shape(archive, segment, name)
        leading = (length, heights)[: 1 + spec.by_height]
        packing: dict[str, Any] = {"scale_factor": spec.scale, "add_offset": spec.offset}
        packing |= {"_FillValue": FILL} | (
            {} if archive.grid.is_regular else {"coordinates": "lat lon"}
        )
        group.create_array(
            name,
            shape=(*leading, *archive.grid.shape),
            chunks=(*leading, rows, columns),
            dtype="int16",
            fill_value=FILL,
            filters=TransposeCodec(order=(2, 3, 1, 0) if spec.by_height else (1, 2, 0)),
            compressors=[
                BloscCodec(cname="zstd", clevel=COMPRESSION_LEVEL, shuffle="shuffle", typesize=2),
                Crc32cCodec(),
            ],
            dimension_names=(
                *("month" if name in MONTHLY else "time", "height")[: len(leading)],
                *space,
            ),
            attributes=attributes_of(name) | packing,
        )
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Consolidated metadata")  # readers without it ignore it
        zarr.consolidate_metadata(store)
    prefix = archive.key("segments", segment.name)
    archive.store.put_many(
        {f"{prefix}/{key}": _compact_json(key, each.to_bytes()) for key, each in objects.items()}
    )
