"""What the studies of the references find. docs/studies.md has the methods."""

from typing import Literal

from longwind.documents.notices import Noticed
from longwind.documents.parts import Figure, Part, part, said


@part
class Break(Part):
    """A step or a drift in a record."""

    kind: Literal["step", "drift"] = said("a drift runs on to the record's end")
    month: str = said("when it starts")
    percent: float = said("its size", "%")
    p: float = said("the probability of one so large by chance")


@part
class Finding(Part):
    """The breaks of one source."""

    source: str = said("the source")
    against: list[str] = said("the sources that show them; none if its own record does")
    blamed: bool = said("false if the fault may as well be the other's")
    breaks: list[Break] = said("the breaks")
    words: str = said("the same, as a phrase")


@part
class SourceCourse(Part):
    """One source over the years."""

    name: str = said("the source")
    months: int = said("its well-covered months")
    rate_percent_a_decade: Figure = said("the rate of change of its 12-month mean", "% a decade")
    moving_mean_percent: list[Figure] = said(
        "that mean from `first_month` on, against its level", "%"
    )


@part
class Consistency(Noticed):
    """Whether a reference has a break or a spurious trend."""

    first_month: str = said("of any source")
    last_month: str = said("of any source")
    findings: list[Finding] = said("the breaks")
    sources: list[SourceCourse] = said("each source")


@part
class RankedReference(Part):
    """One reference's correlation with the site. Rank 1 is the best."""

    name: str = said("the reference")
    step: str = said("the step of the pairs")
    pairs: int = said("the concurrent records")
    months: int = said("the concurrent months")
    r: float = said("R of the pairs")
    monthly_r: Figure = said("R of the monthly means")
    deseasonalised_r: Figure = said("the same, without the seasons")
    r_rank: int | None = said("its rank by `r`", default=None)
    monthly_r_rank: int | None = said("its rank by `monthly_r`", default=None)
    deseasonalised_r_rank: int | None = said("its rank by `deseasonalised_r`", default=None)


@part
class Ranking(Noticed):
    """Which dataset and node follow the site best."""

    references: list[RankedReference] = said("the best first")


@part
class Anomaly(Part):
    """A spell in which one source left the others."""

    source: str = said("the source")
    first: str = said("its first day", key="from")
    last: str = said("its last day", key="to")
    percent: Figure = said("how far it was off", "%")


@part
class Precision(Part):
    """Each source's random error, in one class of winds."""

    of: str = said("`speed` or `vector`")
    winds: str = said("the class")
    count: int = said("its records")
    sigma_m_s: dict[str, float | Literal["inconsistent"]] = said(
        "by source; `inconsistent` is a variance below zero", "m/s"
    )


@part
class MinorComponents(Part):
    """The principal components in which the sources differ."""

    time: list[str] = said("the times shown")
    scores: list[list[Figure]] = said("the two largest, in their usual spreads")


@part
class Collocation(Noticed):
    """How precise each source is."""

    sources: list[str] = said("the sources")
    measured: list[str] = said("those that are taken for measurements", default=[])
    step: str = said("the step that they share")
    count: int = said("the concurrent records in use")
    anomalies: list[Anomaly] = said("the spells that were left out")
    triples: list[list[Precision]] = said("two measurements with each other source")
    quadruple: list[Precision] | None = said("two measurements and two models together")
    minor_components: MinorComponents = said("what shows the anomalies")


@part
class Quantiles(Part):
    """One series' quantiles against another's."""

    slope: float = said("of the line through the origin")
    slope_sd: float = said("its standard deviation")
    x: list[float] = said("the first one's quantiles", "m/s")
    y: list[float] = said("the second one's", "m/s")
    low: list[float] = said("the foot of y's 90% band", "m/s")
    high: list[float] = said("its top", "m/s")


@part
class SectorSlope(Part):
    """The quantiles' slope in one of the reference's sectors."""

    centre_deg: float = said("the sector's centre", "°")
    slope: float = said("the slope")
    slope_sd: float = said("its standard deviation")


@part
class ShearBias(Part):
    """The upper speed against the lower."""

    heights_m: list[float] | None = said("the two heights, where all are known", "m")
    site: Quantiles = said("at the site")
    reference: Quantiles = said("in the reference")
    difference: Quantiles = said(
        "the site's difference between the heights against the reference's"
    )


@part
class ReferenceBias(Quantiles):
    """The site's quantiles, y, against one reference's, x."""

    name: str = said("the reference")
    step: str = said("the step of the pairs")
    pairs: int = said("the concurrent records")
    sectors: list[SectorSlope] = said("the slope by sector")
    shear: ShearBias | None = said("where both have two heights")


@part
class Bias(Noticed):
    """How each reference's distribution differs from the site's."""

    against: str = said("the site, or else the first reference")
    levels: list[float] = said("the quantiles' probabilities")
    references: list[ReferenceBias] = said("each reference")


@part
class Spectrum(Part):
    """One reference's spectrum, and its coherence with the site."""

    name: str = said("the reference")
    step: str = said("the step of the pairs")
    segments: int = said("the stretches that were averaged")
    real_above_hours: Figure = said("the shortest period with a coherence of 0.6", "h")
    cycles_an_hour: list[float] = said("the frequencies", "1/h")
    site: list[Figure] = said("the site's spectral density", "(m/s)² h")
    reference: list[Figure] = said("the reference's", "(m/s)² h")
    noise: list[Figure] = said("its part that the site does not share", "(m/s)² h")
    coherence: list[Figure] = said("from 0 to 1")


@part
class Spectra(Noticed):
    """Which of a reference's fluctuations are real."""

    against: str = said("the site, or else the first reference")
    references: list[Spectrum] = said("each reference")
