"""The routes' request and response models."""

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
# The documents that a job can return, by their names in `longwind.documents.schema`.
JOB_DOCUMENTS = ("Correction", "Inspection", "Progress", "Study", "Extraction")


def _file_name(name: str) -> str:
    is_plain = name.isprintable() and "${" not in name and len(name.encode()) <= 800
    if not is_plain or any(part in ("", ".", "..") for part in name.split("/")):
        raise ValueError("give a file's name, or its path in a folder, such as 2016/03.csv")
    return name


FileName = Annotated[str, Field(min_length=1, max_length=255), AfterValidator(_file_name)]
Dataset = Annotated[str, Field(max_length=100, description="a name, or NAME@VERSION")]
Interpolation = Literal["bilinear", "nearest", "four"]


class RequestModel(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, str_max_length=500)

    def given(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_unset=True)


# An option that is prefixed with its input's name, as in via:60.
_Named = Annotated[str, Field(pattern=":")]


def _field(keyword: Keyword) -> tuple[Any, Any]:
    """Declare a keyword as an API field. The workbench builds its control from the first type."""
    field, description = keyword.field, keyword.field.description
    kind: Any = Annotated[(field.annotation, *field.metadata)]
    default = field.default
    if keyword.is_file:
        kind, default = (list[FileName] if keyword.is_list else FileName) | None, None
        description = f"{description}; by name, among the site's attachments"
    elif keyword.name == "method":
        kind, default = Literal[methods.METHODS] | None, None
    if keyword.is_for_references:
        kind |= dict[str, kind]
    if keyword.read_option:
        kind |= _Named | list[str | float | bool]
    return kind, Field(default=default, title=keyword.title, description=description)


_OPTIONS: dict[str, Any] = {
    name: _field(keyword) for name, keyword in KEYWORDS.items() if not keyword.traits.is_local
}
_PLACE = SiteOptions.model_fields

CorrectionOptions: Any = create_model("CorrectionOptions", __base__=RequestModel, **_OPTIONS)
StandingOptions: Any = create_model(
    "StandingOptions",
    __base__=RequestModel,
    **{k: v for k, v in _OPTIONS.items() if k not in _PLACE},
)
_Place: Any = create_model(
    "Place", __base__=RequestModel, **{name: _OPTIONS[name] for name in _PLACE}
)


class SiteFields(_Place):  # type: ignore[misc]
    options: StandingOptions = Field(
        default_factory=StandingOptions,
        description="the options of every correction; replaced as a whole",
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
    file_removed: datetime.datetime | None = Field(description="when a mast file was last removed")
    etag: str = Field(description="for If-Match; it changes with the fields that PATCH accepts")
    latest: Latest | None = Field(
        default=None, description="its current result, in a list that was requested with `latest`"
    )


class Page(BaseModel, Generic[T]):
    items: list[T]
    next: str | None = Field(description="the cursor of the next page, if there is one")


class UploadRequest(RequestModel):
    name: FileName
    role: Role = "mast"
    bytes: int | None = Field(
        default=None,
        ge=0,
        le=10**15,
        description="the file's size, so that an oversized file is refused early",
    )


class UploadForm(BaseModel):
    url: str = Field(description="POST a multipart form here: the fields, and last `file`")
    method: Literal["POST", "PUT"] = Field(
        default="POST", description="with If-Match it may be PUT: then send the file as the body"
    )
    fields: dict[str, str]
    headers: dict[str, str] = Field(default={}, description="the headers to send with the upload")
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
        default=None, description="the reason as message parts, like a notice's"
    )
    columns: list[str] = Field(
        default=[], description="a rejected file's columns, as far as it was read"
    )
    url: str | None = Field(
        default=None, description="an attachment's link, which lasts 15 minutes"
    )


class JobRequest(RequestModel):
    options: CorrectionOptions = Field(
        default_factory=CorrectionOptions, description="these override the site's options"
    )


class InspectionRequest(JobRequest):
    record: bool = Field(
        default=False,
        description="also write the workbench's record.bin and preview.json; the next such job "
        "replaces this one",
    )


class _ReportRequest(JobRequest):
    report: bool = Field(default=True, description="also write the report and the exports")


_RUN_NAME: Any = Field(default=None, max_length=100, description="the run's name in lists")


class CorrectionRequest(_ReportRequest):
    name: str | None = _RUN_NAME


class StudyRequest(_ReportRequest):
    site: str | None = Field(
        default=None,
        pattern=f"^{ID_PATTERN}$",
        description="the site whose files and options to use; without one, give lat and lon",
    )


class ExtractionRequest(RequestModel):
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
        default=None, description="what the job is waiting for: a provider, or disk space"
    )
    created: datetime.datetime
    finished: datetime.datetime | None
    error: Failure | None
    summary: Summary | None = Field(description="the summary of a correction that has succeeded")
    files: list[Output]
    options: dict[str, Any] | None = Field(
        default=None, description="the options, if a request started the job"
    )
    pinned: bool = Field(default=False, description="it is kept until it is unpinned")
    expendable: bool = Field(
        default=False, description="newer results replace it, unless it is pinned or named"
    )
    name: str | None = None


class JobChange(RequestModel):
    pinned: bool = False
    name: str | None = _RUN_NAME


class DatasetView(BaseModel):
    """A dataset. One that is declared but still empty has only its name and its freshness."""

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
    age_days: float | None = Field(description="the age of its newest data")
    stale_after_days: float | None
    stale: bool

    @classmethod
    def of(cls, status: "freshness.DatasetStatus") -> "DatasetView":
        summary = (
            vars(status.summary) | {"gaps": len(status.summary.gaps)} if status.summary else {}
        )
        return cls.model_validate(summary | vars(status))


class SeriesView(BaseModel):
    format_version: int = 1
    about: Json = Field(description="the archive's version, the nodes and any notices")
    time: list[str] = Field(description="UTC")
    columns: dict[str, list[float | None]]
