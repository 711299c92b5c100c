"""What the studies of the wind climate find. docs/studies.md has the methods."""

from longwind.documents.notices import Noticed
from longwind.documents.parts import Figure, Part, part, said


@part
class StudiedRecord(Part):
    """The record that a study of the climate is of."""

    record: str = said("its name")
    height_m: float | None = said("its height", "m")
    step: str = said("the length of its records")
    period: str = said("its years")
    years: int = said("how many of them are well covered")
    mean_speed: float = said("their mean", "m/s")


@part
class HistoryYear(Part):
    """One year of a reference's whole history."""

    year: int = said("the calendar year in which it starts")
    wind_index: Figure = said("its mean speed against that of the years in use", "%")
    used: bool = said("whether it passed the screening")
    in_period: bool = said("whether it lies in the long-term period")


@part
class WindHistory(Part):
    """The years behind the variability and the persistence, and the long-term period among them.
    Its figures are the reference's, and not the site's.
    """

    record: str = said("the reference")
    period: str = said("its years in use")
    years: int = said("how many of them are well covered")
    reason: str = said("why it is those")
    iav_percent: float = said("their inter-annual variability", "%")
    long_term_period: str = said("the years of the long-term mean")
    long_term_mean_speed: Figure = said("the reference's mean over those", "m/s")
    long_term_percent: Figure = said("that against the mean of the years in use", "%")
    reference_period_percent: float = said("σ of that mean as the climate's", "%")
    future_years: int = said("the future's length", "years")
    stated_percent: float = said("σ of a past of the period's length, as that future's mean", "%")
    windows: int = said("how often the history can try such a past")
    missed: int = said("how often that missed its future by more than σ")
    worst_percent: Figure = said("the largest miss", "%")
    yearly: list[HistoryYear] = said("every year, those that were left out too")


@part
class Spread(Part):
    """A figure's spread between years."""

    mean: float = said("its mean")
    sd: float = said("its standard deviation")


@part
class EnergyVariability(Part):
    """How much one turbine's energy varies between years."""

    power_curve: str = said("the turbine")
    iav_percent: float = said("the inter-annual variability", "%")
    interval_95: list[Figure] = said("its 95% interval", "%")


@part
class SectorVariability(Part):
    """How much one sector's frequency varies between years."""

    centre_deg: float = said("the sector's centre", "°")
    frequency_percent: float = said("its mean frequency", "%")
    sd_percent: float = said("the standard deviation", "% points")


@part
class RoseVariability(Part):
    """How much the rose varies between years."""

    moved_percent: float = said("the share of a year that lies in other sectors than usual", "%")
    sectors: list[SectorVariability] = said("each sector")


@part
class YearFigures(Part):
    """One year. A thinly covered one has no figures."""

    year: int = said("the calendar year in which it starts")
    mean_speed: Figure = said("its mean", "m/s")
    wind_index: Figure = said("that against the mean of all years", "%")
    energy_index: Figure = said("the same for energy", "%")
    weibull_k: Figure = said("its Weibull shape")
    shear: Figure = said("its shear exponent")


@part
class Variability(StudiedRecord, Noticed):
    """How much the wind varies between years."""

    iav_percent: float = said("the inter-annual variability of the mean speed", "%")
    interval_95: list[Figure] = said("its 95% interval", "%")
    reference_period_percent: float = said("σ of these years' mean as the climate's", "%")
    future_percent: float = said("σ of the next 20 years' mean about the climate's", "%")
    basis: str = said("what those two rest on")
    energy: EnergyVariability = said("the same for energy")
    weibull_k: Spread | None = said("of the Weibull shape")
    shear: Spread | None = said("of the shear exponent")
    rose: RoseVariability | None = said("of the rose")
    yearly: list[YearFigures] = said("each year")


@part
class IndexCorrelation(Part):
    """The wind's correlation with a climate index."""

    of: str = said("which means of the wind")
    r: Figure = said("R")
    p: Figure = said("the probability of one so large by chance")
    count: int = said("the years")


@part
class IndexTie(Part):
    """The wind against a climate index."""

    name: str = said("the index")
    values: list[Figure] = said("its value in each year")
    correlations: list[IndexCorrelation] = said(
        "with years, winters of December to March, and five-year means"
    )


@part
class TrendYear(Part):
    """One year's mean speed against the mean of all."""

    year: int = said("the calendar year in which it starts")
    wind_index: Figure = said("the year's own", "%")
    five_year_mean: Figure = said("that of the five years around it", "%")


@part
class Trend(StudiedRecord, Noticed):
    """Whether there is a trend, or a tie to a climate index."""

    rate_percent_a_decade: Figure = said("the rate of change of the 12-month mean", "% a decade")
    trend_percent_a_decade: float = said("the trend of the yearly means", "% a decade")
    margin_95: float = said("half its 95% interval", "% a decade")
    p: Figure = said("the probability of one so large by chance")
    significant: bool = said("whether p is under 0.05")
    memory: float = said("the correlation between one year and the next that the test allows for")
    climate_index: IndexTie | None = said("with `--climate-index`")
    yearly: list[TrendYear] = said("each year")


@part
class Persistence(Part):
    """How slowly the mean of many years settles: 0 if years are independent."""

    value: float = said("the one in use")
    own: Figure = said("what the record's backtest alone gives")
    years: int = said("the record's length", "years")
    basis: str = said("what it rests on")


@part
class Backtest(Part):
    """How well one length of past predicted the future in this record."""

    years: int = said("the length", "years")
    windows: int = said("how often it was tried")
    mean_error: float = said("the mean absolute error", "%")
    worst_error: float = said("the largest", "%")
    standard_error: float = said("of the mean error", "%")
    random_mean_error: Figure = said("the mean error with years drawn at random", "%")
    empirical: float = said("the root mean square error", "%")
    bias: Figure = said("the mean of the past less its future", "%", default=None)
    correlation: Figure = said("of each past's mean with its future's", default=None)
    near_past_error: Figure = said(
        "the absolute error of the past just before the record's last future", "%", default=None
    )
    far_past_error: Figure = said(
        "the mean one of earlier pasts, for that future", "%", default=None
    )


@part
class PastLength(Part):
    """The standard uncertainty of one length of past, as the future's mean."""

    years: int = said("the length", "years")
    backtest: Backtest | None = said("where the record has room for one")
    independent_percent: float = said("if years are independent", "%")
    albers_percent: float = said("by Albers's formula", "%")
    stated_percent: float = said("as longwind states it", "%")
    spread_percent: Figure = said(
        "the standard deviation of the record's means of this length", "%", default=None
    )


@part
class ReferencePeriod(StudiedRecord, Noticed):
    """How well the past predicts the future."""

    future_years: int = said("the future's length", "years")
    iav_percent: float = said("the inter-annual variability", "%")
    backtested: bool = said("whether a backtest chose the best length")
    best_years: int = said("the best length of past", "years")
    best_because: str = said("why")
    persistence: Persistence = said("behind the stated uncertainty")
    lengths: list[PastLength] = said("each length")


@part
class SampledSector(Part):
    """One sector's censored Weibull fit, over the bootstrap's samples."""

    centre_deg: float | None = said("the sector's centre; none for records with no direction", "°")
    frequency: Figure = said("its share of the time")
    frequency_sd: Figure = said("the standard deviation of that")
    above_threshold: Figure = said("the share of its speeds above the threshold")
    above_threshold_sd: Figure = said("the standard deviation of that")
    weibull_a: Figure = said("the scale", "m/s")
    weibull_a_sd: Figure = said("the standard deviation of that", "m/s")
    weibull_k: Figure = said("the shape")
    weibull_k_sd: Figure = said("the standard deviation of that")


@part
class Ensemble(Part):
    """The bootstrap's samples."""

    w50: float = said("the mean speed that half exceed", "m/s")
    w90: float = said("the one that nine tenths exceed", "m/s")
    w90_over_w50: Figure = said("their ratio")
    p50: Figure = said("the mean power that half exceed", "kW")
    p90: Figure = said("the one that nine tenths exceed", "kW")
    p90_over_p50: Figure = said("their ratio")
    speeds: list[float] = said("the mean speed's 1st to 99th percentiles", "m/s")
    sectors: list[SampledSector] = said("each sector")


@part
class Bootstrap(StudiedRecord, Noticed):
    """How uncertain the climate of some years is."""

    sample_years: int = said("the length of a sample", "years")
    samples: int = said("how many were drawn")
    threshold_m_s: float = said("the speed below which the fits are censored", "m/s")
    power_curve: str = said("the turbine")
    independent: Ensemble = said("of years drawn from the whole record")
    dependent: Ensemble | None = said("of years drawn from one run, where the record has room")


@part
class RoseShift(Part):
    """One decade's rose less the whole record's."""

    years: str = said("the decade")
    shift: list[float] = said("in each sector", "% points")
    moved_percent: float = said("the share of the time that has moved", "%")


@part
class ProductionYear(Part):
    """One year's production."""

    year: int = said("the calendar year in which it starts")
    index: Figure = said("against the mean of all years", "%")


@part
class Production(StudiedRecord, Noticed):
    """How production depends on the base period."""

    power_curve: str | None = said("the turbine; none if the record is an index")
    iav_percent: float = said("the inter-annual variability of production", "%")
    future_years: int = said("the future's length", "years")
    ratios: dict[str, dict[str, Figure]] = said("each period's mean index on each base period")
    lengths: list[PastLength] = said("each length of past")
    rose_shifts: list[RoseShift] = said("each decade")
    yearly: list[ProductionYear] = said("each year")
    monthly: dict[str, float] = said("each month's index", "%")


@part
class SpeedSummary(Part):
    """A record's distribution of speed."""

    mean_speed: float = said("its mean", "m/s")
    calms_percent: float = said("its share under two knots", "%")
    weibull_a: float = said("the scale, without calms", "m/s")
    weibull_k: float = said("the shape, without calms")


@part
class TestOutcome(Part):
    """One statistical test over many samples."""

    statistic: Figure = said("the median statistic")
    p: Figure = said("the median p")
    accepted_percent: float = said("the samples that found no difference", "%")


@part
class Comparison(Part):
    """A short record against a long one."""

    short: SpeedSummary = said("the short record")
    long: SpeedSummary = said("the long record")
    sample: int = said("the records in a sample")
    t_test: TestOutcome = said("of the means")
    ks_weibull: TestOutcome = said("Kolmogorov-Smirnov, against the long record's Weibull fit")
    ks_record: TestOutcome = said("the same, against the long record itself")


@part
class Distributions(Part):
    """Cumulative probabilities, without calms."""

    speed: list[float] = said("the speeds", "m/s")
    short: list[float] = said("the short record's at each")
    long: list[float] = said("the long record's")


@part
class Representativeness(StudiedRecord, Noticed):
    """Whether a short record is a fair sample of the long one."""

    short_record: str = said("its name and dates")
    representative: bool = said("whether most samples pass the tests, and the mean is within 3.8%")
    difference_percent: float = said("its mean speed against the long record's", "%")
    all: Comparison = said("over all seasons")
    seasons: dict[str, Comparison] = said("in each season that has enough")
    distributions: Distributions = said("of both")
