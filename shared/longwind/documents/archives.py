"""What a lake holds, and where a point's series came from."""

from longwind.documents.notices import Noticed
from longwind.documents.parts import FORMAT_VERSION, Part, part, said


@part
class Gap(Part):
    """A spell with no data."""

    start: str = said("its first moment")
    end: str = said("the first moment after it")
    steps: int = said("its length in steps")


@part
class ArchiveSummary(Part):
    """What an archive holds."""

    dataset: str = said("its name")
    place: str | None = said(
        "which of the dataset's places, after its first", default=None, omit_if_none=True
    )
    version: str = said("its version")
    written: str | None = said("when that was written")
    title: str = said("the dataset's title")
    credit: str = said("whose data it is")
    grid: str = said("its nodes, in words")
    region: list[float] = said("their south, west, north and east edges", "°")
    heights_m: list[float] = said("the heights of its winds", "m")
    variables: list[str] = said("what it holds")
    step: str = said("the length of a record")
    steps: int = said("how many it has")
    start: str = said("its first moment")
    end: str = said("the first moment after it")
    preliminary_from: str | None = said("from when its provider may still change it")
    gaps: list[Gap] = said("its gaps")
    segments: list[str] = said("its Zarr stores")


@part
class NodeWeight(Part):
    """One of the nodes around a position."""

    lat: float = said("its latitude", "° N")
    lon: float = said("its longitude", "° E")
    weight: float = said("its share in the series")


@part
class PointOrigin(Noticed):
    """Where an extracted series came from: `extract`'s `frame.attrs`."""

    dataset: str = said("the archive")
    version: str = said("its version")
    credit: str = said("whose data it is")
    credits: list[str] = said("what its provider asks to have printed with it", default=[])
    lat: float = said("the position", "° N")
    lon: float = said("the position", "° E")
    height_m: float = said("the height", "m")
    lower_height_m: float | None = said(
        "the height of `lower_speed`, if there is one", "m", default=None, omit_if_none=True
    )
    interpolation: str = said("how the nodes were mixed")
    averaging_seconds: int | None = said(
        "the length of each record's mean; none for instantaneous values", "s", default=None
    )
    nodes: list[NodeWeight] = said("the nodes")


@part
class Extraction(Part):
    """What the service gives beside an extracted series."""

    format_version: int = said("the document's format", default=FORMAT_VERSION)
    records: int = said("the series' records")
    about: PointOrigin = said("where it came from")
