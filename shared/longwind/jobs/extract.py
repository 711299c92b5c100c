"""The `extract` job: the series at one position, from a lake."""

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
    """Extract the reanalysis wind at one position from a lake.

    Parameters
    ----------
    lake
        The lake's folder or `s3://` URL. By default the user's own lake is used, and it fetches
        what it lacks.
    dataset
        The dataset's name, or `name@version`. By default it is the first dataset that covers the
        position, with ERA5 before MERRA-2.
    lat, lon
        The position, in degrees north and east. Both are required.
    height
        The height in m. By default it is the archive's level that is nearest to 100 m.
    period
        Whole years, such as "2001-2020", or a first and a last date, such as
        "2016-03-01/2016-04-15". By default the whole archive is returned.
    interpolation
        "bilinear", the default, interpolates speeds as scalars and directions as vectors. "nearest"
        takes the nearest node. "four" adds each node's values to the bilinear ones, as `speed_1`,
        `direction_1` and so on.
    pressure
        Whether to add the column `pressure`, in hPa. The default is False.
    fetch
        Whether a named lake fetches what it lacks. The default is False.
    offline
        Whether the user's own lake must not fetch. The default is False.

    Returns
    -------
    A frame in UTC with `speed` in m/s, `direction` in degrees and, if the archive has it,
    `temperature` in °C. Its `attrs` hold the archive's version, the nodes and any notices.

    Raises
    ------
    InputError
        If an argument is invalid, or the lake does not cover the position or the period.
    StorageError
        If the lake or a provider fails.

    Examples
    --------
    >>> import longwind
    >>> wind = longwind.extract("lake", "merra2", lat=53.3, lon=-6.2, period="2010-2010")
    >>> wind.index.year.unique().tolist()
    [2010]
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
    requirements = Requirements(bounds_of(period)[0] if period else None, height_m=height)
    (around, *_), notices = datasets_at(options, lat, lon, requirements)
    frame, origin = point_frame(
        around,
        lat,
        lon,
        height=height,
        period=period,
        interpolation=interpolation,
        pressure=pressure,
    )
    frame.attrs = origin.replace(
        notices=[*origin.notices, *notices, *dataset_notices(around)]
    ).to_dict()
    return frame
