"""What the study of an operating farm finds. docs/farm.md has the method."""

from longwind.documents.base import Figure, Model, field
from longwind.documents.climate_studies import StudiedRecord
from longwind.documents.levels import Exceedance
from longwind.documents.notices import Noticed
from longwind.documents.reference_studies import Break


class ExtendedMonth(Model, frozen=True):
    """One month, quarter or year of a production record."""

    start: str = field("its first month")
    index: Figure = field("the longer index", "%")
    measured: Figure = field("the gross record, against its long-term level", "%")
    extended: float = field("the same, from the regression where nothing was measured", "%")


class ReferenceLevel(Model, frozen=True):
    """The answer from one reference alone."""

    name: str = field("the reference")
    weight: float = field("its share in the index that all make together")
    r_squared: float = field("of the record on its index")
    level: float = field("the long-term level, as `long_term_level`")


class LevelBudget(Model, frozen=True):
    """Each σ is in percent of the level."""

    regression_percent: float = field("the line's own error", "%")
    references_percent: float = field(
        "the spread of the references' answers, by their weights", "%"
    )
    left_out_percent: float = field("half of what leaving figures out did", "%")
    losses_percent: float = field("a tenth of the stated losses", "%")
    iav_percent: float = field("the inter-annual variability of production", "%")
    persistence: float = field("behind the next two")
    reference_period_percent: float = field("the period's mean as the climate's", "%")
    future_years: int = field("the future's length", "years")
    future_percent: float = field("that future's mean about the climate's", "%")


class Extension(StudiedRecord, Noticed, frozen=True):
    """The long-term level of a production record."""

    column: str = field("the record's column")
    quantity: str = field("`production` or `index`")
    fitted_on: str = field("such as `months`, `quarters` or `years`")
    pairs: int = field("how many of them")
    slope: float = field("of the record on the longer index")
    offset: float = field("of that line")
    r_squared: float = field("its R²")
    long_term_level: float = field(
        "without the stated losses, in the record's unit; for production, a year's"
    )
    level_percent: Figure = field("its σ: the first four parts of the budget", "%")
    net_level: Figure = field("the same, with the record's share of losses", default=None)
    losses_percent: dict[str, float] = field("each stated loss, of the gross", "%", default={})
    budget: LevelBudget | None = field("the parts of the P-levels' σ", default=None)
    exceedance: list[Exceedance] = field("of the net level", default=[])
    references: list[ReferenceLevel] = field("each reference in use", default=[])
    measured_over_long_term: float = field("the measured level over the long-term one")
    left_out: list[str] = field("the first month of each figure that the fit goes without")
    steps: list[Break] = field("the record's changes against the index")
    series: list[ExtendedMonth] = field("the extended record")
