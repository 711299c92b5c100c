"""The results of the studies of the references. docs/studies.md describes the methods."""

from typing import Literal

from longwind.documents.base import Model, OptionalFloat, field
from longwind.documents.notices import WithNotices


class Break(Model, frozen=True):
    """A step or a drift in a record."""

    kind: Literal["step", "drift"] = field("a drift continues to the end of the record")
    month: str = field("when it starts")
    percent: float = field("its size", "%")
    p: float = field("the p-value")


class Finding(Model, frozen=True):
    """The breaks of one source."""

    source: str = field("the source")
    against: list[str] = field(
        "the sources that it was compared with; none if its own record shows the breaks"
    )
    blamed: bool = field(
        "whether the breaks are attributed to this source, and could not be another's"
    )
    breaks: list[Break] = field("the breaks")
    words: str = field("a description of the breaks")


class SourceHistory(Model, frozen=True):
    """One source over the years."""

    name: str = field("the source")
    months: int = field("the number of months with enough data")
    rate_percent_a_decade: OptionalFloat = field(
        "the rate of change of its 12-month mean", "% a decade"
    )
    moving_mean_percent: list[OptionalFloat] = field(
        "its 12-month mean from `first_month` on, relative to its overall mean", "%"
    )


class Consistency(WithNotices, frozen=True):
    """Whether a reference has a break or a spurious trend."""

    first_month: str = field("the first month of any source")
    last_month: str = field("the last month of any source")
    findings: list[Finding] = field("the breaks")
    sources: list[SourceHistory] = field("each source")


class RankedReference(Model, frozen=True):
    """One reference's correlation with the site. Rank 1 is the best."""

    name: str = field("the reference")
    step: str = field("the time step of the concurrent records")
    pairs: int = field("the number of concurrent records")
    months: int = field("the number of concurrent months")
    r: float = field("R of the concurrent records")
    monthly_r: OptionalFloat = field("R of the monthly means")
    deseasonalised_r: OptionalFloat = field(
        "R of the monthly means with the seasonal cycle removed"
    )
    r_rank: int | None = field("its rank by `r`", default=None)
    monthly_r_rank: int | None = field("its rank by `monthly_r`", default=None)
    deseasonalised_r_rank: int | None = field("its rank by `deseasonalised_r`", default=None)


class Ranking(WithNotices, frozen=True):
    """The references, ranked by their correlation with the site."""

    references: list[RankedReference] = field("the references, with the best first")


class Anomaly(Model, frozen=True):
    """An interval in which one source deviated from the others."""

    source: str = field("the source")
    first: str = field("its first day", validation_alias="from", serialization_alias="from")
    last: str = field("its last day", validation_alias="to", serialization_alias="to")
    percent: OptionalFloat = field("the size of the deviation", "%")


class Precision(Model, frozen=True):
    """Each source's random error, in one class of winds."""

    of: str = field("`speed` or `vector`")
    winds: str = field("the class of wind speeds")
    count: int = field("the number of records")
    sigma_m_s: dict[str, float | Literal["inconsistent"]] = field(
        "σ by source; `inconsistent` if the estimated variance is negative", "m/s"
    )


class MinorComponents(Model, frozen=True):
    """The principal components in which the sources differ."""

    time: list[str] = field("the times shown")
    scores: list[list[OptionalFloat]] = field(
        "the scores of the two largest, in units of their typical spread"
    )


class Collocation(WithNotices, frozen=True):
    """How precise each source is."""

    sources: list[str] = field("the sources")
    measured: list[str] = field("the sources that count as measurements", default=[])
    step: str = field("their common time step")
    count: int = field("the number of concurrent records in use")
    anomalies: list[Anomaly] = field("the intervals that were left out")
    triples: list[list[Precision]] = field(
        "the triple collocation of two measurements with each other source"
    )
    quadruple: list[Precision] | None = field(
        "the quadruple collocation of two measurements and two models"
    )
    minor_components: MinorComponents = field("the components that reveal the anomalies")


class Quantiles(Model, frozen=True):
    """One series' quantiles against another's."""

    slope: float = field("the slope of the line through the origin")
    slope_sd: float = field("its standard deviation")
    x: list[float] = field("the first series' quantiles", "m/s")
    y: list[float] = field("the second series' quantiles", "m/s")
    low: list[float] = field("the lower limit of y's 90% confidence band", "m/s")
    high: list[float] = field("the upper limit of that band", "m/s")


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
    step: str = field("the time step of the concurrent records")
    pairs: int = field("the number of concurrent records")
    sectors: list[SectorSlope] = field("the slope by sector")
    shear: ShearBias | None = field("the bias of the shear, if both have two heights")


class Bias(WithNotices, frozen=True):
    """How each reference's distribution differs from the site's."""

    against: str = field("the site, or else the first reference")
    levels: list[float] = field("the quantiles' probabilities")
    references: list[ReferenceBias] = field("each reference")


class Spectrum(Model, frozen=True):
    """One reference's spectrum, and its coherence with the site."""

    name: str = field("the reference")
    step: str = field("the time step of the concurrent records")
    segments: int = field("the number of segments that were averaged")
    real_above_hours: OptionalFloat = field("the shortest period with a coherence of 0.6", "h")
    cycles_an_hour: list[float] = field("the frequencies", "1/h")
    site: list[OptionalFloat] = field("the site's spectral density", "(m/s)² h")
    reference: list[OptionalFloat] = field("the reference's spectral density", "(m/s)² h")
    noise: list[OptionalFloat] = field(
        "the part of the reference's density that is not coherent with the site", "(m/s)² h"
    )
    coherence: list[OptionalFloat] = field("the coherence, from 0 to 1")


class Spectra(WithNotices, frozen=True):
    """The time scales on which each reference agrees with the site."""

    against: str = field("the site, or else the first reference")
    references: list[Spectrum] = field("each reference")
