"""What the studies of the wind climate find. docs/studies.md has the methods."""

from longwind.documents.base import Figure, Model, field
from longwind.documents.notices import Noticed


class StudiedRecord(Model, frozen=True):
    """The record that a study of the climate is of."""

    record: str = field("its name")
    height_m: float | None = field("its height", "m")
    step: str = field("the length of its records")
    period: str = field("its years")
    years: int = field("how many of them are well covered")
    mean_speed: float = field("their mean", "m/s")


class HistoryYear(Model, frozen=True):
    """One year of a reference's whole history."""

    year: int = field("the calendar year in which it starts")
    wind_index: Figure = field("its mean speed against that of the years in use", "%")
    used: bool = field("whether it passed the screening")
    in_period: bool = field("whether it lies in the long-term period")


class WindHistory(Model, frozen=True):
    """The years behind the variability and the persistence, and the long-term period among them.
    Its figures are the reference's, and not the site's.
    """

    record: str = field("the reference")
    period: str = field("its years in use")
    years: int = field("how many of them are well covered")
    reason: str = field("why it is those")
    iav_percent: float = field("their inter-annual variability", "%")
    long_term_period: str = field("the years of the long-term mean")
    long_term_mean_speed: Figure = field("the reference's mean over those", "m/s")
    long_term_percent: Figure = field("that against the mean of the years in use", "%")
    reference_period_percent: float = field("σ of that mean as the climate's", "%")
    future_years: int = field("the future's length", "years")
    stated_percent: float = field("σ of a past of the period's length, as that future's mean", "%")
    windows: int = field("how often the history can try such a past")
    missed: int = field("how often that missed its future by more than σ")
    worst_percent: Figure = field("the largest miss", "%")
    yearly: list[HistoryYear] = field("every year, those that were left out too")


class Spread(Model, frozen=True):
    """A figure's spread between years."""

    mean: float = field("its mean")
    sd: float = field("its standard deviation")


class EnergyVariability(Model, frozen=True):
    """How much one turbine's energy varies between years."""

    power_curve: str = field("the turbine")
    iav_percent: float = field("the inter-annual variability", "%")
    interval_95: list[Figure] = field("its 95% interval", "%")


class SectorVariability(Model, frozen=True):
    """How much one sector's frequency varies between years."""

    centre_deg: float = field("the sector's centre", "°")
    frequency_percent: float = field("its mean frequency", "%")
    sd_percent: float = field("the standard deviation", "% points")


class RoseVariability(Model, frozen=True):
    """How much the rose varies between years."""

    moved_percent: float = field("the share of a year that lies in other sectors than usual", "%")
    sectors: list[SectorVariability] = field("each sector")


class YearFigures(Model, frozen=True):
    """One year. A thinly covered one has no figures."""

    year: int = field("the calendar year in which it starts")
    mean_speed: Figure = field("its mean", "m/s")
    wind_index: Figure = field("that against the mean of all years", "%")
    energy_index: Figure = field("the same for energy", "%")
    weibull_k: Figure = field("its Weibull shape")
    shear: Figure = field("its shear exponent")


class Variability(StudiedRecord, Noticed, frozen=True):
    """How much the wind varies between years."""

    iav_percent: float = field("the inter-annual variability of the mean speed", "%")
    interval_95: list[Figure] = field("its 95% interval", "%")
    reference_period_percent: float = field("σ of these years' mean as the climate's", "%")
    future_percent: float = field("σ of the next 20 years' mean about the climate's", "%")
    basis: str = field("what those two rest on")
    energy: EnergyVariability = field("the same for energy")
    weibull_k: Spread | None = field("of the Weibull shape")
    shear: Spread | None = field("of the shear exponent")
    rose: RoseVariability | None = field("of the rose")
    yearly: list[YearFigures] = field("each year")


class IndexCorrelation(Model, frozen=True):
    """The wind's correlation with a climate index."""

    of: str = field("which means of the wind")
    r: Figure = field("R")
    p: Figure = field("the probability of one so large by chance")
    count: int = field("the years")


class IndexTie(Model, frozen=True):
    """The wind against a climate index."""

    name: str = field("the index")
    values: list[Figure] = field("its value in each year")
    correlations: list[IndexCorrelation] = field(
        "with years, winters of December to March, and five-year means"
    )


class TrendYear(Model, frozen=True):
    """One year's mean speed against the mean of all."""

    year: int = field("the calendar year in which it starts")
    wind_index: Figure = field("the year's own", "%")
    five_year_mean: Figure = field("that of the five years around it", "%")


class Trend(StudiedRecord, Noticed, frozen=True):
    """Whether there is a trend, or a tie to a climate index."""

    rate_percent_a_decade: Figure = field("the rate of change of the 12-month mean", "% a decade")
    trend_percent_a_decade: float = field("the trend of the yearly means", "% a decade")
    margin_95: float = field("half its 95% interval", "% a decade")
    p: Figure = field("the probability of one so large by chance")
    significant: bool = field("whether p is under 0.05")
    memory: float = field("the correlation between one year and the next that the test allows for")
    climate_index: IndexTie | None = field("with `climate_index`")
    yearly: list[TrendYear] = field("each year")


class Persistence(Model, frozen=True):
    """How slowly the mean of many years settles: 0 if years are independent."""

    value: float = field("the one in use")
    own: Figure = field("what the record's backtest alone gives")
    years: int = field("the record's length", "years")
    basis: str = field("what it rests on")


class Backtest(Model, frozen=True):
    """How well one length of past predicted the future in this record."""

    years: int = field("the length", "years")
    windows: int = field("how often it was tried")
    mean_error: float = field("the mean absolute error", "%")
    worst_error: float = field("the largest", "%")
    standard_error: float = field("of the mean error", "%")
    random_mean_error: Figure = field("the mean error with years drawn at random", "%")
    empirical: float = field("the root mean square error", "%")
    bias: Figure = field("the mean of the past less its future", "%", default=None)
    correlation: Figure = field("of each past's mean with its future's", default=None)
    near_past_error: Figure = field(
        "the absolute error of the past just before the record's last future", "%", default=None
    )
    far_past_error: Figure = field(
        "the mean one of earlier pasts, for that future", "%", default=None
    )


class PastLength(Model, frozen=True):
    """The standard uncertainty of one length of past, as the future's mean."""

    years: int = field("the length", "years")
    backtest: Backtest | None = field("where the record has room for one")
    independent_percent: float = field("if years are independent", "%")
    albers_percent: float = field("by Albers's formula", "%")
    stated_percent: float = field("as longwind states it", "%")
    spread_percent: Figure = field(
        "the standard deviation of the record's means of this length", "%", default=None
    )


class ReferencePeriod(StudiedRecord, Noticed, frozen=True):
    """How well the past predicts the future."""

    future_years: int = field("the future's length", "years")
    iav_percent: float = field("the inter-annual variability", "%")
    backtested: bool = field("whether a backtest chose the best length")
    best_years: int = field("the best length of past", "years")
    best_because: str = field("why")
    persistence: Persistence = field("behind the stated uncertainty")
    lengths: list[PastLength] = field("each length")


class SampledSector(Model, frozen=True):
    """One sector's censored Weibull fit, over the bootstrap's samples."""

    centre_deg: float | None = field("the sector's centre; none for records with no direction", "°")
    frequency: Figure = field("its share of the time")
    frequency_sd: Figure = field("the standard deviation of that")
    above_threshold: Figure = field("the share of its speeds above the threshold")
    above_threshold_sd: Figure = field("the standard deviation of that")
    weibull_a: Figure = field("the scale", "m/s")
    weibull_a_sd: Figure = field("the standard deviation of that", "m/s")
    weibull_k: Figure = field("the shape")
    weibull_k_sd: Figure = field("the standard deviation of that")


class Ensemble(Model, frozen=True):
    """The bootstrap's samples."""

    w50: float = field("the mean speed that half exceed", "m/s")
    w90: float = field("the one that nine tenths exceed", "m/s")
    w90_over_w50: Figure = field("their ratio")
    p50: Figure = field("the mean power that half exceed", "kW")
    p90: Figure = field("the one that nine tenths exceed", "kW")
    p90_over_p50: Figure = field("their ratio")
    speeds: list[float] = field("the mean speed's 1st to 99th percentiles", "m/s")
    sectors: list[SampledSector] = field("each sector")


class Bootstrap(StudiedRecord, Noticed, frozen=True):
    """How uncertain the climate of some years is."""

    sample_years: int = field("the length of a sample", "years")
    samples: int = field("how many were drawn")
    threshold_m_s: float = field("the speed below which the fits are censored", "m/s")
    power_curve: str = field("the turbine")
    independent: Ensemble = field("of years drawn from the whole record")
    dependent: Ensemble | None = field("of years drawn from one run, where the record has room")


class RoseShift(Model, frozen=True):
    """One decade's rose less the whole record's."""

    years: str = field("the decade")
    shift: list[float] = field("in each sector", "% points")
    moved_percent: float = field("the share of the time that has moved", "%")


class ProductionYear(Model, frozen=True):
    """One year's production."""

    year: int = field("the calendar year in which it starts")
    index: Figure = field("against the mean of all years", "%")


class Production(StudiedRecord, Noticed, frozen=True):
    """How production depends on the base period."""

    power_curve: str | None = field("the turbine; none if the record is an index")
    iav_percent: float = field("the inter-annual variability of production", "%")
    future_years: int = field("the future's length", "years")
    ratios: dict[str, dict[str, Figure]] = field("each period's mean index on each base period")
    lengths: list[PastLength] = field("each length of past")
    rose_shifts: list[RoseShift] = field("each decade")
    yearly: list[ProductionYear] = field("each year")
    monthly: dict[str, float] = field("each month's index", "%")


class SpeedSummary(Model, frozen=True):
    """A record's distribution of speed."""

    mean_speed: float = field("its mean", "m/s")
    calms_percent: float = field("its share under two knots", "%")
    weibull_a: float = field("the scale, without calms", "m/s")
    weibull_k: float = field("the shape, without calms")


class TestOutcome(Model, frozen=True):
    """One statistical test over many samples."""

    statistic: Figure = field("the median statistic")
    p: Figure = field("the median p")
    accepted_percent: float = field("the samples that found no difference", "%")


class Comparison(Model, frozen=True):
    """A short record against a long one."""

    short: SpeedSummary = field("the short record")
    long: SpeedSummary = field("the long record")
    sample: int = field("the records in a sample")
    t_test: TestOutcome = field("of the means")
    ks_weibull: TestOutcome = field("Kolmogorov-Smirnov, against the long record's Weibull fit")
    ks_record: TestOutcome = field("the same, against the long record itself")


class Distributions(Model, frozen=True):
    """Cumulative probabilities, without calms."""

    speed: list[float] = field("the speeds", "m/s")
    short: list[float] = field("the short record's at each")
    long: list[float] = field("the long record's")


class Representativeness(StudiedRecord, Noticed, frozen=True):
    """Whether a short record is a fair sample of the long one."""

    short_record: str = field("its name and dates")
    representative: bool = field("whether most samples pass the tests, and the mean is within 3.8%")
    difference_percent: float = field("its mean speed against the long record's", "%")
    all: Comparison = field("over all seasons")
    seasons: dict[str, Comparison] = field("in each season that has enough")
    distributions: Distributions = field("of both")
