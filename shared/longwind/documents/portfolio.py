"""A portfolio's answers."""

from typing import Literal

from longwind.documents.base import FORMAT_VERSION, Figure, field
from longwind.documents.notices import Noticed

Failure = Literal["input", "storage", "longwind"]
Status = Literal["corrected", "skipped", "failed"]


class SiteRow(Noticed, frozen=True):
    """One site. One that failed has no figures."""

    name: str = field("its name in the table")
    status: Status = field("`skipped` if its last result still stands")
    method: str | None = field("the method", default=None)
    lat: float | None = field("its latitude", "° N", default=None)
    lon: float | None = field("its longitude", "° E", default=None)
    height_m: float | None = field("the result's height", "m", default=None)
    period: str | None = field("the long-term period", default=None)
    measured_mean_speed: Figure = field("the mast's mean", "m/s", default=None)
    mean_speed: Figure = field("the long-term mean", "m/s", default=None)
    weibull_a: Figure = field("the long-term Weibull scale", "m/s", default=None)
    weibull_k: Figure = field("the long-term Weibull shape", default=None)
    iav_percent: Figure = field("the inter-annual variability", "%", default=None)
    correction_percent: Figure = field("the correction's σ", "%", default=None)
    total_percent: Figure = field("the total σ", "%", default=None)
    failure: Failure | None = field("whose fault a failure is", default=None)
    error: str | None = field("its cause and its mend", default=None)
    folder: str | None = field("where the result is", default=None)


class Portfolio(Noticed, frozen=True):
    """What `longwind batch --json` prints."""

    format_version: int = field("the document's format", default=FORMAT_VERSION)
    sites: list[SiteRow] = field("each site, in the table's order")
