"""The routes for datasets and points. Only these import the scientific libraries, on demand."""

from typing import Annotated

from aws_lambda_powertools.event_handler.openapi.params import Path, Query

import longwind
from longwind.documents.base import Json
from longwind.errors import InputError
from longwind.service import limits
from longwind.service.api.app import Limit, app, current_team, paged
from longwind.service.api.models import SCHEMAS, DatasetView, Interpolation, Page, SeriesView
from longwind.service.backend import settings

Dataset = Annotated[str, Path(max_length=100, description="a name, or NAME@VERSION")]
Lat = Annotated[float, Query(ge=-90, le=90)]
Lon = Annotated[float, Query(ge=-180, le=360)]
Height = Annotated[float | None, Query(gt=0, le=1000, description="by default, nearest 100 m")]
Years = Annotated[str | None, Query(max_length=50, description="such as 2001-2020")]


def _lake(dataset: str, lat: float, lon: float) -> str:
    """Choose among the existing lakes. A route must respond at once, so only a job fetches."""
    from longwind.lake.extract.surroundings import find_surroundings
    from longwind.lake.storage.store import LakeStore
    from longwind.service.state.lakes import lake_for

    lake = lake_for(current_team(), [dataset], lat, lon)
    if lake == settings().lake_url or find_surroundings(LakeStore.at(lake), dataset, lat, lon):
        return lake
    return settings().lake_url


@app.get("/v1/datasets", summary="List the datasets, with their extent and freshness")
def list_datasets(
    limit: Limit = 50, cursor: Annotated[str | None, Query(max_length=100)] = None
) -> Page[DatasetView]:
    from longwind.lake.fetch.freshness import lake_status
    from longwind.lake.storage.store import LakeStore

    current_team()
    views = (
        DatasetView.of(each)
        for each in lake_status(LakeStore.at(settings().lake_url))
        if each.dataset > (cursor or "")
    )
    return Page(**paged(views, limit, lambda view: view.dataset))


@app.get("/v1/datasets/<dataset>/series", summary="Get up to 20,000 records of a point's series")
def get_series(
    dataset: Dataset,
    lat: Lat,
    lon: Lon,
    height: Height = None,
    period: Annotated[
        str | None, Query(max_length=50, description="such as 2016 or 2016-03-01/2016-04-15")
    ] = None,
    interpolation: Interpolation = "bilinear",
    pressure: bool = False,
) -> SeriesView:
    """A longer series needs a job: see /v1/extractions."""
    frame = longwind.extract(
        _lake(dataset, lat, lon),
        dataset=dataset,
        lat=lat,
        lon=lon,
        height=height,
        period=period,
        interpolation=interpolation,
        pressure=pressure,
    )
    if len(frame) > limits.SERIES_RECORDS:
        raise InputError(
            f"That is {len(frame):,} records, and a response is limited to "
            f"{limits.SERIES_RECORDS:,}. Give a shorter period, or POST to /v1/extractions."
        )
    rounded = frame.round(3).astype(object).where(frame.notna(), None)
    time = frame.index.strftime("%Y-%m-%dT%H:%M:%SZ").tolist()
    return SeriesView(about=frame.attrs, time=time, columns=rounded.to_dict("list"))


@app.get(
    "/v1/datasets/<dataset>/variability",
    summary="Get a point's inter-annual variability and reference-period uncertainty",
    responses={
        200: {
            "description": "The study",
            "content": {"application/json": {"schema": {"$ref": SCHEMAS + "Study"}}},
        }
    },
)
def get_variability(
    dataset: Dataset, lat: Lat, lon: Lon, height: Height = None, period: Years = None
) -> Json:
    """Runs the study `variability` at once, on the whole history if that has been fetched."""
    point: Json = {"dataset": dataset, "lat": lat, "lon": lon, "height": height}
    return longwind.study("variability", period=period, lake=_lake(dataset, lat, lon), **point)
