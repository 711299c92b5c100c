"""A portfolio's answers."""

from typing import Literal

from longwind.documents.notices import Noticed
from longwind.documents.parts import FORMAT_VERSION, Figure, part, said

Failure = Literal["input", "storage", "longwind"]
Status = Literal["corrected", "skipped", "failed"]


@part
class SiteRow(Noticed):
    """One site. One that failed has no figures."""

    name: str = said("its name in the table")
    status: Status = said("`skipped` if its last result still stands")
    method: str | None = said("the method", default=None)
    lat: float | None = said("its latitude", "° N", default=None)
    lon: float | None = said("its longitude", "° E", default=None)
    height_m: float | None = said("the result's height", "m", default=None)
    period: str | None = said("the long-term period", default=None)
    measured_mean_speed: Figure = said("the mast's mean", "m/s", default=None)
    mean_speed: Figure = said("the long-term mean", "m/s", default=None)
    weibull_a: Figure = said("the long-term Weibull scale", "m/s", default=None)
    weibull_k: Figure = said("the long-term Weibull shape", default=None)
    iav_percent: Figure = said("the inter-annual variability", "%", default=None)
    correction_percent: Figure = said("the correction's σ", "%", default=None)
    total_percent: Figure = said("the total σ", "%", default=None)
    failure: Failure | None = said("whose fault a failure is", default=None)
    error: str | None = said("its cause and its mend", default=None)
    folder: str | None = said("where the result is", default=None)


@part
class Portfolio(Noticed):
    """What `longwind batch --json` prints."""

    format_version: int = said("the document's format", default=FORMAT_VERSION)
    sites: list[SiteRow] = said("each site, in the table's order")
