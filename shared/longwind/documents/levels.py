"""P-levels, of a wind or of an energy."""

from longwind.documents.parts import Part, part, said


@part
class Exceedance(Part):
    """The levels that the mean over some years exceeds with each probability."""

    years: int = said("the length of that future", "years")
    sigma_percent: float = said("its total σ", "%")
    p50: float = said("exceeded with 50%")
    p75: float = said("exceeded with 75%")
    p90: float = said("exceeded with 90%")
    p99: float = said("exceeded with 99%")
