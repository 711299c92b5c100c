"""How a campaign's answer has moved as its months arrived."""

from longwind.documents.correction import FurtherMeasuring
from longwind.documents.notices import Notice
from longwind.documents.parts import FORMAT_VERSION, Part, part, said


@part
class Milestone(Part):
    """`auto`'s answer from the campaign up to one month."""

    until: str = said("the last month")
    months: float = said("the concurrent time by then", "months")
    mean_speed: float = said("the long-term mean speed", "m/s")
    correction_percent: float = said("σ of the correction", "%")
    total_percent: float = said("the total σ", "%")
    serious: list[str] = said("the codes of its serious notices on the overlap", default=[])


@part
class Progress(Part):
    """A campaign's answer, month by month. The cleaning and the period are those of the whole."""

    format_version: int = said("the document's format", default=FORMAT_VERSION)
    period: str = said("the long-term period")
    milestones: list[Milestone] = said("the first first")
    further_measuring: list[FurtherMeasuring] = said("after 6 and 12 more months")
    height_m: float | None = said("the series' height above ground", "m", default=None)
    references: list[str] = said("the datasets and the files that are in use", default=[])
    notices: list[Notice] = said("what to check in the whole record and its pairing", default=[])
