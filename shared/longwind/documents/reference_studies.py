"""What the studies of the references find. docs/studies.md has the methods."""

from typing import Literal

from longwind.documents.base import Figure, Model, field
from longwind.documents.notices import Noticed


class Break(Model, frozen=True):
    """A step or a drift in a record."""

    kind: Literal["step", "drift"] = field("a drift runs on to the record's end")
    month: str = field("when it starts")
    percent: float = field("its size", "%")
    p: float = field("the probability of one so large by chance")


class Finding(Model, frozen=True):
    """The breaks of one source."""

    source: str = field("the source")
    against: list[str] = field("the sources that show them; none if its own record does")
    blamed: bool = field("false if the fault may as well be the other's")
    breaks: list[Break] = field("the breaks")
    words: str = field("the same, as a phrase")


class SourceCourse(Model, frozen=True):
    """One source over the years."""

    name: str = field("the source")
    months: int = field("its well-covered months")
    rate_percent_a_decade: Figure = field("the rate of change of its 12-month mean", "% a decade")
    moving_mean_percent: list[Figure] = field(
        "that mean from `first_month` on, against its level", "%"
    )


class Consistency(Noticed, frozen=True):
    """Whether a reference has a break or a spurious trend."""

    first_month: str = field("of any source")
    last_month: str = field("of any source")
    findings: list[Finding] = field("the breaks")
    sources: list[SourceCourse] = field("each source")


class RankedReference(Model, frozen=True):
    """One reference's correlation with the site. Rank 1 is the best."""

    name: str = field("the reference")
    step: str = field("the step of the pairs")
    pairs: int = field("the concurrent records")
    months: int = field("the concurrent months")
    r: float = field("R of the pairs")
    monthly_r: Figure = field("R of the monthly means")
    deseasonalised_r: Figure = field("the same, without the seasons")
    r_rank: int | None = field("its rank by `r`", default=None)
    monthly_r_rank: int | None = field("its rank by `monthly_r`", default=None)
    deseasonalised_r_rank: int | None = field("its rank by `deseasonalised_r`", default=None)


class Ranking(Noticed, frozen=True):
    """Which dataset and node follow the site best."""

    references: list[RankedReference] = field("the best first")


class Anomaly(Model, frozen=True):
    """A spell in which one source left the others."""

    source: str = field("the source")
    first: str = field("its first day", validation_alias="from", serialization_alias="from")
    last: str = field("its last day", validation_alias="to", serialization_alias="to")
    percent: Figure = field("how far it was off", "%")


class Precision(Model, frozen=True):
    """Each source's random error, in one class of winds."""

    of: str = field("`speed` or `vector`")
    winds: str = field("the class")
    count: int = field("its records")
    sigma_m_s: dict[str, float | Literal["inconsistent"]] = field(
        "by source; `inconsistent` is a variance below zero", "m/s"
    )


class MinorComponents(Model, frozen=True):
    """The principal components in which the sources differ."""

    time: list[str] = field("the times shown")
    scores: list[list[Figure]] = field("the two largest, in their usual spreads")


class Collocation(Noticed, frozen=True):
    """How precise each source is."""

    sources: list[str] = field("the sources")
    measured: list[str] = field("those that are taken for measurements", default=[])
    step: str = field("the step that they share")
    count: int = field("the concurrent records in use")
    anomalies: list[Anomaly] = field("the spells that were left out")
    triples: list[list[Precision]] = field("two measurements with each other source")
    quadruple: list[Precision] | None = field("two measurements and two models together")
    minor_components: MinorComponents = field("what shows the anomalies")


class Quantiles(Model, frozen=True):
    """One series' quantiles against another's."""

    slope: float = field("of the line through the origin")
    slope_sd: float = field("its standard deviation")
    x: list[float] = field("the first one's quantiles", "m/s")
    y: list[float] = field("the second one's", "m/s")
    low: list[float] = field("the foot of y's 90% band", "m/s")
    high: list[float] = field("its top", "m/s")


class SectorSlope(Model, frozen=True):
    """The quantiles' slope in one of the reference's sectors."""

    centre_deg: float = field("the sector's centre", "°")
    slope: float = field("the slope")
    slope_sd: float = field("its standard deviation")


class ShearBias(Model, frozen=True):
    """The upper speed against the lower."""

    heights_m: list[float] | None = field("the two heights, where all are known", "m")
    site: Quantiles = field("at the site")
    reference: Quantiles = field("in the reference")
    difference: Quantiles = field(
        "the site's difference between the heights against the reference's"
    )


class ReferenceBias(Quantiles, frozen=True):
    """The site's quantiles, y, against one reference's, x."""

    name: str = field("the reference")
    step: str = field("the step of the pairs")
    pairs: int = field("the concurrent records")
    sectors: list[SectorSlope] = field("the slope by sector")
    shear: ShearBias | None = field("where both have two heights")


class Bias(Noticed, frozen=True):
    """How each reference's distribution differs from the site's."""

    against: str = field("the site, or else the first reference")
    levels: list[float] = field("the quantiles' probabilities")
    references: list[ReferenceBias] = field("each reference")


class Spectrum(Model, frozen=True):
    """One reference's spectrum, and its coherence with the site."""

    name: str = field("the reference")
    step: str = field("the step of the pairs")
    segments: int = field("the stretches that were averaged")
    real_above_hours: Figure = field("the shortest period with a coherence of 0.6", "h")
    cycles_an_hour: list[float] = field("the frequencies", "1/h")
    site: list[Figure] = field("the site's spectral density", "(m/s)² h")
    reference: list[Figure] = field("the reference's", "(m/s)² h")
    noise: list[Figure] = field("its part that the site does not share", "(m/s)² h")
    coherence: list[Figure] = field("from 0 to 1")


class Spectra(Noticed, frozen=True):
    """Which of a reference's fluctuations are real."""

    against: str = field("the site, or else the first reference")
    references: list[Spectrum] = field("each reference")
