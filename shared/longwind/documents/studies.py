"""The documents of studies, either inside a correction or on their own."""

from typing import Any, NamedTuple, get_args

from longwind.documents.base import FORMAT_VERSION, Json, Model, field, is_none
from longwind.documents.climate_studies import (
    Bootstrap,
    ProductionStudy,
    ReferencePeriod,
    Representativeness,
    Trend,
    Variability,
    WindHistory,
)
from longwind.documents.farm_study import Extension
from longwind.documents.notices import WithNotices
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

    skipped: str = field("why it was skipped")
    parts: tuple[MessagePart, ...] | None = field(
        "the reason split into texts and options, as in a notice", default=None, exclude_if=is_none
    )


class Studies(Model, frozen=True):
    """The studies of a correction. One that was not asked for is absent."""

    variability: Variability | Skipped | None = _optional("variability")
    trend: Trend | Skipped | None = _optional("trend")
    reference_period: ReferencePeriod | Skipped | None = _optional("reference-period")
    bootstrap: Bootstrap | Skipped | None = _optional("bootstrap")
    production: ProductionStudy | Skipped | None = _optional("production")
    extension: Extension | Skipped | None = _optional("extension")
    representativeness: Representativeness | Skipped | None = _optional("representativeness")
    consistency: Consistency | Skipped | None = _optional("consistency")
    ranking: Ranking | Skipped | None = _optional("ranking")
    collocation: Collocation | Skipped | None = _optional("collocation")
    bias: Bias | Skipped | None = _optional("bias")
    spectra: Spectra | Skipped | None = _optional("spectra")


def findings_type(study: str) -> type[WithNotices]:
    """Return the type of a study's result."""
    return get_args(Studies.model_fields[study.replace("-", "_")].annotation)[0]


def by_name(studies: Studies) -> dict[str, WithNotices | Skipped]:
    return {name.replace("_", "-"): each for name, each in studies if each is not None}


class SiteLocation(Model, frozen=True):
    """The site."""

    name: str | None = field("its name")
    lat: float | None = field("its latitude", "° N")
    lon: float | None = field("its longitude", "° E")


class StudyProvenance(Provenance, frozen=True):
    """The inputs and options that produced a study."""

    period: str | None = field("the years that were asked for")


class StudyHeading(WithNotices, frozen=True):
    """What `longwind study --json` prints beside the study's own fields."""

    format_version: int = field("the document's format", default=FORMAT_VERSION)
    study: str = field("the study's name")
    site: SiteLocation = field("the site")
    wind_history: WindHistory | None = field(
        "the years of a lake's dataset that a climate study used", default=None, exclude_if=is_none
    )
    provenance: StudyProvenance = field("the inputs and options")


class StudyDocument(NamedTuple):
    """A study's heading and result. The JSON merges their fields into one object.

    The heading holds all the notices.
    """

    heading: StudyHeading
    findings: WithNotices

    def to_dict(self) -> Json:
        return self.findings.to_dict() | self.heading.to_dict()

    @classmethod
    def from_dict(cls, document: Json) -> "StudyDocument":
        heading = load(StudyHeading, document)
        return cls(heading, load(findings_type(heading.study), document))
