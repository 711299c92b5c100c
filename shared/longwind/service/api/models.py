"""What the routes take and give."""

import datetime
from typing import TYPE_CHECKING, Annotated, Any, Generic, Literal, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, create_model

from longwind import methods
from longwind.documents.base import Json
from longwind.messages import MessagePart
from longwind.service.state.files import Role
from longwind.service.state.jobs import Failure, Stage, Status, Summary, Trigger
from longwind.service.state.sites import ID_PATTERN
from longwind.spec.keywords import KEYWORDS, Keyword
from longwind.spec.options import SiteOptions

if TYPE_CHECKING:
    from longwind.lake.fetch import freshness

T = TypeVar("T")
SCHEMAS = "#/components/schemas/"
# What a job's result may be, by the names of `longwind.documents.schema`.
JOB_DOCUMENTS = ("Correction", "Inspection", "Progress", "Study", "Extraction")


def _file_name(name: str) -> str:
    is_plain = name.isprintable() and "${" not in name and len(name.encode()) <= 800
    if not is_plain or any(part in ("", ".", "..") for part in name.split("/")):
        raise ValueError("give a file's name, or its path in a folder, such as 2016/03.csv")
    return name


FileName = Annotated[str, Field(min_length=1, max_length=255), AfterValidator(_file_name)]
Dataset = Annotated[str, Field(max_length=100, description="a name, or NAME@VERSION")]
Interpolation = Literal["bilinear", "nearest", "four"]


class Asked(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, str_max_length=500)

    def given(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_unset=True)


# An input's option after its name, as in via:60.
_Named = Annotated[str, Field(pattern=":")]


def _field(keyword: Keyword) -> tuple[Any, Any]:
    """Declare a keyword as the API takes it. Its first type is the one of the page's control."""
    field, words = keyword.field, keyword.field.description
    kind: Any = Annotated[(field.annotation, *field.metadata)]
    default = field.default
    if keyword.is_file:
        kind, default = (list[FileName] if keyword.is_list else FileName) | None, None
        words = f"{words}; by name, among the site's attachments"
    elif keyword.name == "method":
        kind, default = Literal[methods.METHODS] | None, None
    if keyword.is_for_references:
        kind |= dict[str, kind]
    if keyword.read_option:
        kind |= _Named | list[str | float | bool]
    return kind, Field(default=default, title=keyword.title, description=words)


_OPTIONS: dict[str, Any] = {
    name: _field(keyword) for name, keyword in KEYWORDS.items() if not keyword.traits.is_local
}
_PLACE = SiteOptions.model_fields

CorrectionOptions: Any = create_model("CorrectionOptions", __base__=Asked, **_OPTIONS)
StandingOptions: Any = create_model(
    "StandingOptions", __base__=Asked, **{k: v for k, v in _OPTIONS.items() if k not in _PLACE}
)
_Place: Any = create_model("Place", __base__=Asked, **{name: _OPTIONS[name] for name in _PLACE})


class SiteFields(_Place):  # type: ignore[misc]
    options: StandingOptions = Field(
        default_factory=StandingOptions, description="those of each correction; replaced whole"
    )
    automatic: bool = Field(default=True, description="correct whenever the mast files change")


class Latest(BaseModel):
    job: str
    finished: datetime.datetime | None
    summary: Summary


class SiteView(BaseModel):
    id: str
    name: str | None
    lat: float | None
    lon: float | None
    options: dict[str, Any]
    automatic: bool
    created: datetime.datetime
    mast_prefix: str = Field(description="where a logger may drop this site's files")
    file_removed: datetime.datetime | None = Field(description="when a mast file last went")
    etag: str = Field(description="for If-Match; it changes with the fields that PATCH takes")
    latest: Latest | None = Field(default=None, description="in a list with `latest`, its result")


class Page(BaseModel, Generic[T]):
    items: list[T]
    next: str | None = Field(description="the cursor of the next page, if there is one")


class UploadRequest(Asked):
    name: FileName
    role: Role = "mast"
    bytes: int | None = Field(default=None, ge=0, le=10**15, description="to be refused early")


class UploadForm(BaseModel):
    url: str = Field(description="POST a multipart form here: the fields, and last `file`")
    method: Literal["POST", "PUT"] = Field(
        default="POST", description="with If-Match it may be PUT: then send the file as the body"
    )
    fields: dict[str, str]
    headers: dict[str, str] = Field(default={}, description="to send with it")
    expires_in_seconds: int
    max_bytes: int


class FileView(BaseModel):
    name: str
    bytes: int
    etag: str = Field(description="for If-Match")
    landed: datetime.datetime
    state: Literal["unread", "accepted", "rejected"]
    reason: str | None
    parts: tuple[MessagePart, ...] | None = Field(
        default=None, description="the reason, as a notice has them"
    )
    columns: list[str] = Field(default=[], description="of a rejected file, as far as it was read")
    url: str | None = Field(default=None, description="of an attachment; it lasts 15 minutes")


class JobRequest(Asked):
    options: CorrectionOptions = Field(
        default_factory=CorrectionOptions, description="these go over the site's own"
    )


class InspectionRequest(JobRequest):
    record: bool = Field(
        default=False,
        description="add the web page's record.bin and preview.json; the next such job replaces it",
    )


class _Reported(JobRequest):
    report: bool = Field(default=True, description="make the report and the exports too")


_RUN_NAME: Any = Field(default=None, max_length=100, description="what lists call the run")


class CorrectionRequest(_Reported):
    name: str | None = _RUN_NAME


class StudyRequest(_Reported):
    site: str | None = Field(
        default=None,
        pattern=f"^{ID_PATTERN}$",
        description="whose files and options to use; without one, give lat and lon",
    )


class ExtractionRequest(Asked):
    dataset: Dataset
    lat: float = Field(ge=-90, le=90)
    lon: float = Field(ge=-180, le=360)
    height: float | None = Field(default=None, gt=0, le=1000)
    period: str | None = None
    interpolation: Interpolation = "bilinear"
    pressure: bool = False
    format: Literal["csv", "csv.gz", "parquet", "nc"] = "csv"


class Output(BaseModel):
    name: str
    bytes: int
    url: str = Field(description="needs no token, and lasts 15 minutes")


class JobView(BaseModel):
    id: str
    site: str | None
    kind: str
    trigger: Trigger
    status: Status
    stage: Stage | None = Field(
        default=None, description="what the job waits for: a provider, or room on the disk"
    )
    created: datetime.datetime
    finished: datetime.datetime | None
    error: Failure | None
    summary: Summary | None = Field(description="of a correction that has succeeded")
    files: list[Output]
    options: dict[str, Any] | None = Field(default=None, description="those of a request")
    pinned: bool = Field(default=False, description="it is kept until it is unpinned")
    expendable: bool = Field(
        default=False, description="newer ones push it out, unless it is pinned or named"
    )
    name: str | None = None


class JobChange(Asked):
    pinned: bool = False
    name: str | None = _RUN_NAME


class DatasetView(BaseModel):
    """One that is declared and still empty has only its name and its freshness."""

    dataset: str
    version: str | None = None
    written: str | None = None
    title: str | None = None
    credit: str | None = None
    grid: str | None = None
    region: list[float] | None = Field(default=None, description="south, west, north and east")
    heights_m: list[float] = []
    variables: list[str] = []
    step: str | None = None
    start: str | None = None
    end: str | None = None
    preliminary_from: str | None = None
    gaps: int = 0
    source: str | None = Field(description="where the nightly refresh fetches it")
    age_days: float | None = Field(description="of its newest data")
    stale_after_days: float | None
    stale: bool

    @classmethod
    def of(cls, status: "freshness.DatasetStatus") -> "DatasetView":
        held = vars(status.held) | {"gaps": len(status.held.gaps)} if status.held else {}
        return cls.model_validate(held | vars(status))


class SeriesView(BaseModel):
    format_version: int = 1
    about: Json = Field(description="the archive's version, the nodes and any warnings")
    time: list[str] = Field(description="UTC")
    columns: dict[str, list[float | None]]
