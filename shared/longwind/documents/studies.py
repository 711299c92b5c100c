"""Studies beside a correction, and as documents of their own."""

from dataclasses import fields
from typing import Any, NamedTuple, get_args, get_type_hints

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
from longwind.documents.parts import FORMAT_VERSION, Json, Part, from_json, part, said, to_json
from longwind.documents.provenance import Provenance
from longwind.documents.reference_studies import Bias, Collocation, Consistency, Ranking, Spectra


def _optional(name: str) -> Any:
    return said(f"the study `{name}`", default=None, key=name, omit_if_none=True)


@part
class Skipped(Part):
    """A study that the data did not allow."""

    skipped: str = said("why")


@part
class Studies(Part):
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
    return get_args(get_type_hints(Studies)[study.replace("-", "_")])[0]


def by_name(studies: Studies) -> dict[str, Noticed | Skipped]:
    found = {each.name.replace("_", "-"): getattr(studies, each.name) for each in fields(studies)}
    return {name: each for name, each in found.items() if each is not None}


@part
class Place(Part):
    """The site."""

    name: str | None = said("its name")
    lat: float | None = said("its latitude", "° N")
    lon: float | None = said("its longitude", "° E")


@part
class StudyProvenance(Provenance):
    """What gave a study."""

    period: str | None = said("the years that were asked for")


@part
class StudyHeading(Noticed):
    """What `longwind study --json` prints beside the study's own fields."""

    format_version: int = said("the document's format", default=FORMAT_VERSION)
    study: str = said("the study's name")
    site: Place = said("the site")
    wind_history: WindHistory | None = said(
        "which of a lake's years a study of the climate took", default=None, omit_if_none=True
    )
    provenance: StudyProvenance = said("what gave it")


class StudyDocument(NamedTuple):
    """In the JSON, the fields of both stand side by side. The heading has all the notices."""

    heading: StudyHeading
    found: Noticed

    def to_json(self) -> Json:
        return to_json(self.found) | to_json(self.heading)

    @classmethod
    def from_json(cls, document: Json) -> "StudyDocument":
        heading = from_json(StudyHeading, document)
        return cls(heading, from_json(findings_type(heading.study), document))
