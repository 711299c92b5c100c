"""P-levels, of a wind or of an energy."""

from longwind.documents.base import Model, field


class Exceedance(Model, frozen=True):
    """The levels that the mean over some years exceeds with each probability."""

    years: int = field("the length of that future", "years")
    sigma_percent: float = field("its total σ", "%")
    p50: float = field("exceeded with 50%")
    p75: float = field("exceeded with 75%")
    p90: float = field("exceeded with 90%")
    p99: float = field("exceeded with 99%")
