"""Studies beside a correction, and as documents of their own."""

from typing import Any, NamedTuple, get_args

from longwind.documents.base import FORMAT_VERSION, Json, Model, field, is_none
from longwind.documents.climate_studies import (
    Bootstrap,
    Production,
    ReferencePeriod,
    Representativeness,
    Trend,
    Variability,
    WindHistory,
)
from longwind.documents.farm_study import Extension
from longwind.documents.notices import Noticed
from longwind.documents.provenance import Provenance
from longwind.documents.reference_studies import Bias, Collocation, Consistency, Ranking, Spectra
from longwind.documents.stored import load
from longwind.messages import MessagePart


def _optional(name: str) -> Any:
    return field(
        f"the study `{name}`",
        default=None,
        validation_alias=name,
        serialization_alias=name,
        exclude_if=is_none,
    )


class Skipped(Model, frozen=True):
    """A study that the data did not allow."""

    skipped: str = field("why")
    parts: tuple[MessagePart, ...] | None = field(
        "the same, as a notice has them", default=None, exclude_if=is_none
    )


class Studies(Model, frozen=True):
    """The studies of a correction. One that was not asked for is absent."""

    variability: Variability | Skipped | None = _optional("variability")
    trend: Trend | Skipped | None = _optional("trend")
    reference_period: ReferencePeriod | Skipped | None = _optional("reference-period")
    bootstrap: Bootstrap | Skipped | None = _optional("bootstrap")
    production: Production | Skipped | None = _optional("production")
    extension: Extension | Skipped | None = _optional("extension")
    representativeness: Representativeness | Skipped | None = _optional("representativeness")
    consistency: Consistency | Skipped | None = _optional("consistency")
    ranking: Ranking | Skipped | None = _optional("ranking")
    collocation: Collocation | Skipped | None = _optional("collocation")
    bias: Bias | Skipped | None = _optional("bias")
    spectra: Spectra | Skipped | None = _optional("spectra")


def findings_type(study: str) -> type[Noticed]:
    """The type of what a study finds."""
    return get_args(Studies.model_fields[study.replace("-", "_")].annotation)[0]


def by_name(studies: Studies) -> dict[str, Noticed | Skipped]:
    return {name.replace("_", "-"): each for name, each in studies if each is not None}


class Place(Model, frozen=True):
    """The site."""

    name: str | None = field("its name")
    lat: float | None = field("its latitude", "° N")
    lon: float | None = field("its longitude", "° E")


class StudyProvenance(Provenance, frozen=True):
    """What gave a study."""

    period: str | None = field("the years that were asked for")


class StudyHeading(Noticed, frozen=True):
    """What `longwind study --json` prints beside the study's own fields."""

    format_version: int = field("the document's format", default=FORMAT_VERSION)
    study: str = field("the study's name")
    site: Place = field("the site")
    wind_history: WindHistory | None = field(
        "which of a lake's years a study of the climate took", default=None, exclude_if=is_none
    )
    provenance: StudyProvenance = field("what gave it")


class StudyDocument(NamedTuple):
    """In the JSON, the fields of both stand side by side. The heading has all the notices."""

    heading: StudyHeading
    found: Noticed

    def to_dict(self) -> Json:
        return self.found.to_dict() | self.heading.to_dict()

    @classmethod
    def from_dict(cls, document: Json) -> "StudyDocument":
        heading = load(StudyHeading, document)
        return cls(heading, load(findings_type(heading.study), document))
