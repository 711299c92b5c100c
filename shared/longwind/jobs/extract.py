"""`extract`: a point's series from a lake."""

import os

import pandas as pd

from longwind.errors import InputError
from longwind.inputs.lake_references import dataset_notices, datasets_at
from longwind.lake.extract.point_series import INTERPOLATIONS, Interpolation, bounds_of, point_frame
from longwind.lake.fetch.points.requirements import Requirements
from longwind.messages import Message
from longwind.spec.options import HeightOptions, LakeOptions, SiteOptions


def extract(
    lake: str | os.PathLike[str] | None = None,
    dataset: str | None = None,
    lat: float | None = None,
    lon: float | None = None,
    height: float | None = None,
    period: str | None = None,
    interpolation: Interpolation = "bilinear",
    pressure: bool = False,
    *,
    fetch: bool = False,
    offline: bool = False,
) -> pd.DataFrame:
    """A point's `speed` and `direction` and, where the archive has it, `temperature` in °C.

    With no `lake`, the user's own is taken and fetches what it lacks, unless `offline`. A named one
    does so with `fetch`. `dataset` is a name, or `name@version`; by default the first that holds
    the position, so ERA5 before MERRA-2. `height` is in m, by default the archive's level nearest
    100. `period` is years, as in "2001-2020", or a first and a last date, as in
    "2016-03-01/2016-04-15". "bilinear" mixes speeds as scalars and directions as vectors; "four"
    adds each node's own, as `speed_1`, `direction_1` and so on. `pressure` adds that, in hPa.

    `frame.attrs` has the archive's version, the nodes and any warnings and notices.
    """
    options = LakeOptions.checked(lake=lake, dataset=dataset or (), fetch=fetch, offline=offline)
    SiteOptions.checked(lat=lat, lon=lon)
    HeightOptions.checked(height=height)
    if lat is None or lon is None:
        raise InputError(Message("Give the position, as {lat} and {lon}."))
    if interpolation not in INTERPOLATIONS:
        raise InputError(
            Message("{interpolation:{}}: use one of {}.", interpolation, ", ".join(INTERPOLATIONS))
        )
    need = Requirements(bounds_of(period)[0] if period else None, height_m=height)
    (around, *_), notices = datasets_at(options, lat, lon, need)
    frame, origin = point_frame(around, lat, lon, height, period, interpolation, pressure)
    frame.attrs = origin.replace(
        notices=[*origin.notices, *notices, *dataset_notices(around)]
    ).to_dict()
    return frame
