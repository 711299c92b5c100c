"""What the study of an operating farm finds. docs/farm.md has the method."""

from longwind.documents.climate_studies import StudiedRecord
from longwind.documents.levels import Exceedance
from longwind.documents.notices import Noticed
from longwind.documents.parts import Figure, Part, part, said
from longwind.documents.reference_studies import Break


@part
class ExtendedMonth(Part):
    """One month, quarter or year of a production record."""

    start: str = said("its first month")
    index: Figure = said("the longer index", "%")
    measured: Figure = said("the gross record, against its long-term level", "%")
    extended: float = said("the same, from the regression where nothing was measured", "%")


@part
class ReferenceLevel(Part):
    """The answer from one reference alone."""

    name: str = said("the reference")
    weight: float = said("its share in the index that all make together")
    r_squared: float = said("of the record on its index")
    level: float = said("the long-term level, as `long_term_level`")


@part
class LevelBudget(Part):
    """Each σ is in percent of the level."""

    regression_percent: float = said("the line's own error", "%")
    references_percent: float = said("the spread of the references' answers, by their weights", "%")
    left_out_percent: float = said("half of what leaving figures out did", "%")
    losses_percent: float = said("a tenth of the stated losses", "%")
    iav_percent: float = said("the inter-annual variability of production", "%")
    persistence: float = said("behind the next two")
    reference_period_percent: float = said("the period's mean as the climate's", "%")
    future_years: int = said("the future's length", "years")
    future_percent: float = said("that future's mean about the climate's", "%")


@part
class Extension(StudiedRecord, Noticed):
    """The long-term level of a production record."""

    column: str = said("the record's column")
    quantity: str = said("`production` or `index`")
    fitted_on: str = said("such as `months`, `quarters` or `years`")
    pairs: int = said("how many of them")
    slope: float = said("of the record on the longer index")
    offset: float = said("of that line")
    r_squared: float = said("its R²")
    long_term_level: float = said(
        "without the stated losses, in the record's unit; for production, a year's"
    )
    level_percent: Figure = said("its σ: the first four parts of the budget", "%")
    net_level: Figure = said("the same, with the record's share of losses", default=None)
    losses_percent: dict[str, float] = said("each stated loss, of the gross", "%", default={})
    budget: LevelBudget | None = said("the parts of the P-levels' σ", default=None)
    exceedance: list[Exceedance] = said("of the net level", default=[])
    references: list[ReferenceLevel] = said("each reference in use", default=[])
    measured_over_long_term: float = said("the measured level over the long-term one")
    left_out: list[str] = said("the first month of each figure that the fit goes without")
    steps: list[Break] = said("the record's changes against the index")
    series: list[ExtendedMonth] = said("the extended record")
