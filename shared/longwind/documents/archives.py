"""Descriptions of a lake's archives and of the series that are extracted from them."""

from longwind.documents.base import FORMAT_VERSION, Model, field, is_none
from longwind.documents.notices import WithNotices


class Gap(Model, frozen=True):
    """An interval with no data."""

    start: str = field("its start")
    end: str = field("its end, exclusive")
    steps: int = field("its length in time steps")


class ArchiveSummary(Model, frozen=True):
    """What an archive holds."""

    dataset: str = field("the dataset's name")
    place: str | None = field(
        "the name of the place, for each of a dataset's places after the first",
        default=None,
        exclude_if=is_none,
    )
    version: str = field("its version")
    written: str | None = field("when this version was written")
    title: str = field("the dataset's title")
    credit: str = field("the credit to the data's provider")
    grid: str = field("a description of its grid")
    region: list[float] = field("the grid's south, west, north and east edges", "°")
    heights_m: list[float] = field("the heights of its winds", "m")
    variables: list[str] = field("what it holds")
    step: str = field("its time step")
    steps: int = field("the number of time steps")
    start: str = field("its start")
    end: str = field("its end, exclusive")
    preliminary_from: str | None = field("the start of the data that the provider may still revise")
    gaps: list[Gap] = field("its gaps")
    segments: list[str] = field("its Zarr stores")


class NodeWeight(Model, frozen=True):
    """One of the grid nodes around a position."""

    lat: float = field("its latitude", "° N")
    lon: float = field("its longitude", "° E")
    weight: float = field("its weight in the interpolation")


class PointOrigin(WithNotices, frozen=True):
    """The origin of an extracted series. `extract` returns it as `frame.attrs`."""

    dataset: str = field("the archive")
    version: str = field("its version")
    credit: str = field("the credit to the data's provider")
    credits: list[str] = field("the attributions that the provider requires", default=[])
    lat: float = field("the latitude", "° N")
    lon: float = field("the longitude", "° E")
    height_m: float = field("the height", "m")
    lower_height_m: float | None = field(
        "the height of `lower_speed`, if there is one", "m", default=None, exclude_if=is_none
    )
    interpolation: str = field("the method of horizontal interpolation")
    averaging_seconds: int | None = field(
        "the averaging period; none for instantaneous values", "s", default=None
    )
    nodes: list[NodeWeight] = field("the nodes")


class Extraction(Model, frozen=True):
    """The document that the service returns with an extracted series."""

    format_version: int = field("the document's format", default=FORMAT_VERSION)
    records: int = field("the number of records in the series")
    about: PointOrigin = field("where it came from")
