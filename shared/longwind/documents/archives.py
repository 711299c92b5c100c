"""What a lake holds, and where a point's series came from."""

from longwind.documents.base import FORMAT_VERSION, Model, field, is_none
from longwind.documents.notices import Noticed


class Gap(Model, frozen=True):
    """A spell with no data."""

    start: str = field("its first moment")
    end: str = field("the first moment after it")
    steps: int = field("its length in steps")


class ArchiveSummary(Model, frozen=True):
    """What an archive holds."""

    dataset: str = field("its name")
    place: str | None = field(
        "which of the dataset's places, after its first", default=None, exclude_if=is_none
    )
    version: str = field("its version")
    written: str | None = field("when that was written")
    title: str = field("the dataset's title")
    credit: str = field("whose data it is")
    grid: str = field("its nodes, in words")
    region: list[float] = field("their south, west, north and east edges", "°")
    heights_m: list[float] = field("the heights of its winds", "m")
    variables: list[str] = field("what it holds")
    step: str = field("the length of a record")
    steps: int = field("how many it has")
    start: str = field("its first moment")
    end: str = field("the first moment after it")
    preliminary_from: str | None = field("from when its provider may still change it")
    gaps: list[Gap] = field("its gaps")
    segments: list[str] = field("its Zarr stores")


class NodeWeight(Model, frozen=True):
    """One of the nodes around a position."""

    lat: float = field("its latitude", "° N")
    lon: float = field("its longitude", "° E")
    weight: float = field("its share in the series")


class PointOrigin(Noticed, frozen=True):
    """Where an extracted series came from: `extract`'s `frame.attrs`."""

    dataset: str = field("the archive")
    version: str = field("its version")
    credit: str = field("whose data it is")
    credits: list[str] = field("what its provider asks to have printed with it", default=[])
    lat: float = field("the position", "° N")
    lon: float = field("the position", "° E")
    height_m: float = field("the height", "m")
    lower_height_m: float | None = field(
        "the height of `lower_speed`, if there is one", "m", default=None, exclude_if=is_none
    )
    interpolation: str = field("how the nodes were mixed")
    averaging_seconds: int | None = field(
        "the length of each record's mean; none for instantaneous values", "s", default=None
    )
    nodes: list[NodeWeight] = field("the nodes")


class Extraction(Model, frozen=True):
    """What the service gives beside an extracted series."""

    format_version: int = field("the document's format", default=FORMAT_VERSION)
    records: int = field("the series' records")
    about: PointOrigin = field("where it came from")
