"""How a campaign's answer has moved as its months arrived."""

from longwind.documents.base import FORMAT_VERSION, Model, field
from longwind.documents.correction import FurtherMeasuring
from longwind.documents.notices import Notice


class Milestone(Model, frozen=True):
    """`auto`'s answer from the campaign up to one month."""

    until: str = field("the last month")
    months: float = field("the concurrent time by then", "months")
    mean_speed: float = field("the long-term mean speed", "m/s")
    correction_percent: float = field("σ of the correction", "%")
    total_percent: float = field("the total σ", "%")
    serious: list[str] = field("the codes of its serious notices on the overlap", default=[])


class Progress(Model, frozen=True):
    """A campaign's answer, month by month. The cleaning and the period are those of the whole."""

    format_version: int = field("the document's format", default=FORMAT_VERSION)
    period: str = field("the long-term period")
    milestones: list[Milestone] = field("the first first")
    further_measuring: list[FurtherMeasuring] = field("after 6 and 12 more months")
    height_m: float | None = field("the series' height above ground", "m", default=None)
    references: list[str] = field("the datasets and the files that are in use", default=[])
    notices: list[Notice] = field("what to check in the whole record and its pairing", default=[])
