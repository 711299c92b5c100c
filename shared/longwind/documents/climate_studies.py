"""The results of the studies of the wind climate. docs/studies.md describes the methods."""

from longwind.documents.base import Model, OptionalFloat, field
from longwind.documents.notices import WithNotices


class StudiedRecord(Model, frozen=True):
    """The time series that a climate study analysed."""

    record: str = field("its name")
    height_m: float | None = field("its height", "m")
    step: str = field("its time step")
    period: str = field("its years")
    years: int = field("the number of those years with enough data")
    mean_speed: float = field("the mean speed of those years", "m/s")


class HistoryYear(Model, frozen=True):
    """One year of a reference's whole history."""

    year: int = field("the calendar year in which it starts")
    wind_index: OptionalFloat = field("its mean speed relative to that of the years in use", "%")
    used: bool = field("whether it passed the screening")
    in_period: bool = field("whether it lies in the long-term period")


class WindHistory(Model, frozen=True):
    """The reference's years from which the variability and the persistence are estimated.

    These figures describe the reference, and not the site.
    """

    record: str = field("the reference")
    period: str = field("its years in use")
    years: int = field("the number of those years with enough data")
    reason: str = field("why these years were chosen")
    iav_percent: float = field("their inter-annual variability", "%")
    long_term_period: str = field("the years of the long-term mean")
    long_term_mean_speed: OptionalFloat = field(
        "the reference's mean speed in the long-term period", "m/s"
    )
    long_term_percent: OptionalFloat = field(
        "that mean relative to the mean of the years in use", "%"
    )
    reference_period_percent: float = field(
        "σ of that mean as an estimate of the climate's mean", "%"
    )
    future_years: int = field("the length of the future period", "years")
    stated_percent: float = field(
        "σ of the long-term period's mean as a prediction of the future period's mean", "%"
    )
    windows: int = field("the number of backtests that fit in the history")
    missed: int = field("the number of backtests whose error exceeded σ")
    worst_percent: OptionalFloat = field("the largest error in a backtest", "%")
    yearly: list[HistoryYear] = field("every year, including those that were left out")


class Spread(Model, frozen=True):
    """The mean and standard deviation of a yearly quantity."""

    mean: float = field("its mean")
    sd: float = field("its standard deviation")


class EnergyVariability(Model, frozen=True):
    """How much one turbine's energy varies between years."""

    power_curve: str = field("the turbine")
    iav_percent: float = field("the inter-annual variability", "%")
    interval_95: list[OptionalFloat] = field("its 95% interval", "%")


class SectorVariability(Model, frozen=True):
    """How much one sector's frequency varies between years."""

    centre_deg: float = field("the sector's centre", "°")
    frequency_percent: float = field("its mean frequency", "%")
    sd_percent: float = field("the standard deviation", "% points")


class RoseVariability(Model, frozen=True):
    """How much the wind rose varies between years."""

    moved_percent: float = field(
        "the share of a year's time that lies in other sectors than in the mean wind rose", "%"
    )
    sectors: list[SectorVariability] = field("each sector")


class YearFigures(Model, frozen=True):
    """The statistics of one year. They are empty if the year has too few data."""

    year: int = field("the calendar year in which it starts")
    mean_speed: OptionalFloat = field("its mean speed", "m/s")
    wind_index: OptionalFloat = field("its mean speed relative to the mean of all years", "%")
    energy_index: OptionalFloat = field("its energy relative to the mean of all years", "%")
    weibull_k: OptionalFloat = field("its Weibull shape")
    shear: OptionalFloat = field("its shear exponent")


class Variability(StudiedRecord, WithNotices, frozen=True):
    """How much the wind varies between years."""

    iav_percent: float = field("the inter-annual variability of the mean speed", "%")
    interval_95: list[OptionalFloat] = field("its 95% interval", "%")
    reference_period_percent: float = field(
        "σ of these years' mean as an estimate of the climate's mean", "%"
    )
    future_percent: float = field("σ of the next 20 years' mean about the climate's mean", "%")
    basis: str = field("what those two σ are based on")
    energy: EnergyVariability = field("the variability of the energy")
    weibull_k: Spread | None = field("the variability of the Weibull shape")
    shear: Spread | None = field("the variability of the shear exponent")
    rose: RoseVariability | None = field("the variability of the wind rose")
    yearly: list[YearFigures] = field("each year")


class IndexCorrelation(Model, frozen=True):
    """The wind's correlation with a climate index."""

    of: str = field("the means of the wind speed that were correlated")
    r: OptionalFloat = field("the correlation coefficient")
    p: OptionalFloat = field("the two-sided p-value")
    count: int = field("the number of years")


class IndexComparison(Model, frozen=True):
    """The comparison of the wind with a climate index."""

    name: str = field("the index")
    values: list[OptionalFloat] = field("its value in each year")
    correlations: list[IndexCorrelation] = field(
        "the correlations of yearly, winter (December to March) and five-year means"
    )


class TrendYear(Model, frozen=True):
    """One year's mean speed relative to the mean of all years."""

    year: int = field("the calendar year in which it starts")
    wind_index: OptionalFloat = field("the wind index of this year", "%")
    five_year_mean: OptionalFloat = field(
        "the mean wind index of the five years centred on it", "%"
    )


class Trend(StudiedRecord, WithNotices, frozen=True):
    """The trend of the wind speed, and its correlation with a climate index."""

    rate_percent_a_decade: OptionalFloat = field(
        "the rate of change of the 12-month mean", "% a decade"
    )
    trend_percent_a_decade: float = field("the trend of the yearly means", "% a decade")
    margin_95: float = field("half its 95% interval", "% a decade")
    p: OptionalFloat = field("the two-sided p-value of the trend")
    significant: bool = field("whether p is under 0.05")
    memory: float = field(
        "the lag-1 autocorrelation of the yearly means, which the test allows for"
    )
    climate_index: IndexComparison | None = field(
        "the comparison with `climate_index`, if one was given"
    )
    yearly: list[TrendYear] = field("each year")


class Persistence(Model, frozen=True):
    """How slowly the mean of many years converges. It is 0 if years are independent."""

    value: float = field("the persistence that is used")
    own: OptionalFloat = field("the estimate from this record's backtest alone")
    years: int = field("the record's length", "years")
    basis: str = field("what the value is based on")


class Backtest(Model, frozen=True):
    """How well past periods of one length predicted the future within this record."""

    years: int = field("the length of the past period", "years")
    windows: int = field("the number of periods that were tested")
    mean_error: float = field("the mean absolute error", "%")
    worst_error: float = field("the largest absolute error", "%")
    standard_error: float = field("the standard error of the mean absolute error", "%")
    random_mean_error: OptionalFloat = field("the mean error with years drawn at random", "%")
    empirical: float = field("the root mean square error", "%")
    bias: OptionalFloat = field(
        "the mean difference of the past's mean minus the future's mean", "%", default=None
    )
    correlation: OptionalFloat = field(
        "the correlation between the past's mean and the future's mean", default=None
    )
    near_past_error: OptionalFloat = field(
        "the absolute error of the period just before the record's last future period",
        "%",
        default=None,
    )
    far_past_error: OptionalFloat = field(
        "the mean absolute error of earlier periods for that same future period", "%", default=None
    )


class PastLength(Model, frozen=True):
    """The standard uncertainty of a past period's mean as a prediction of the future mean."""

    years: int = field("the length of the past period", "years")
    backtest: Backtest | None = field("the backtest, if the record is long enough")
    independent_percent: float = field("σ if years are independent", "%")
    albers_percent: float = field("σ by Albers's formula", "%")
    stated_percent: float = field("the σ that longwind uses", "%")
    spread_percent: OptionalFloat = field(
        "the standard deviation of the record's means of this length", "%", default=None
    )


class ReferencePeriod(StudiedRecord, WithNotices, frozen=True):
    """How well the past predicts the future."""

    future_years: int = field("the length of the future period", "years")
    iav_percent: float = field("the inter-annual variability", "%")
    backtested: bool = field("whether a backtest chose the best length")
    best_years: int = field("the best length of the past period", "years")
    best_because: str = field("why that length is best")
    persistence: Persistence = field("the persistence that the uncertainty assumes")
    lengths: list[PastLength] = field("each length")


class SampledSector(Model, frozen=True):
    """One sector's censored Weibull fit, over the bootstrap's samples."""

    centre_deg: float | None = field("the sector's centre; none for records with no direction", "°")
    frequency: OptionalFloat = field("its share of the time")
    frequency_sd: OptionalFloat = field("the standard deviation of that share")
    above_threshold: OptionalFloat = field("the share of its speeds above the threshold")
    above_threshold_sd: OptionalFloat = field("the standard deviation of that share")
    weibull_a: OptionalFloat = field("the scale", "m/s")
    weibull_a_sd: OptionalFloat = field("the standard deviation of the scale", "m/s")
    weibull_k: OptionalFloat = field("the shape")
    weibull_k_sd: OptionalFloat = field("the standard deviation of the shape")


class Ensemble(Model, frozen=True):
    """The bootstrap's samples."""

    w50: float = field("the mean speed that 50% of the samples exceed", "m/s")
    w90: float = field("the mean speed that 90% of the samples exceed", "m/s")
    w90_over_w50: OptionalFloat = field("W90 divided by W50")
    p50: OptionalFloat = field("the mean power that 50% of the samples exceed", "kW")
    p90: OptionalFloat = field("the mean power that 90% of the samples exceed", "kW")
    p90_over_p50: OptionalFloat = field("P90 divided by P50")
    speeds: list[float] = field("the mean speed's 1st to 99th percentiles", "m/s")
    sectors: list[SampledSector] = field("each sector")


class Bootstrap(StudiedRecord, WithNotices, frozen=True):
    """The bootstrap uncertainty of the wind climate over a number of years."""

    sample_years: int = field("the length of a sample", "years")
    samples: int = field("the number of samples")
    threshold_m_s: float = field("the speed below which the fits are censored", "m/s")
    power_curve: str = field("the turbine")
    independent: Ensemble = field("samples of years drawn from the whole record")
    dependent: Ensemble | None = field(
        "samples of years drawn from one run of consecutive years, if the record is long enough"
    )


class RoseShift(Model, frozen=True):
    """The difference between one decade's wind rose and that of the whole record."""

    years: str = field("the decade")
    shift: list[float] = field("the change of frequency in each sector", "% points")
    moved_percent: float = field("the share of the time that has moved to other sectors", "%")


class ProductionYear(Model, frozen=True):
    """One year's production."""

    year: int = field("the calendar year in which it starts")
    index: OptionalFloat = field("its production relative to the mean of all years", "%")


class ProductionStudy(StudiedRecord, WithNotices, frozen=True):
    """How production depends on the base period."""

    power_curve: str | None = field("the turbine; none if the record is an index")
    iav_percent: float = field("the inter-annual variability of production", "%")
    future_years: int = field("the length of the future period", "years")
    ratios: dict[str, dict[str, OptionalFloat]] = field(
        "each period's mean index on each base period"
    )
    lengths: list[PastLength] = field("the uncertainty for each length of the past period")
    rose_shifts: list[RoseShift] = field("each decade")
    yearly: list[ProductionYear] = field("each year")
    monthly: dict[str, float] = field("each month's index", "%")


class SpeedSummary(Model, frozen=True):
    """A summary of a record's wind speed distribution."""

    mean_speed: float = field("its mean", "m/s")
    calms_percent: float = field("its share under two knots", "%")
    weibull_a: float = field("the scale, without calms", "m/s")
    weibull_k: float = field("the shape, without calms")


class TestOutcome(Model, frozen=True):
    """One statistical test over many samples."""

    statistic: OptionalFloat = field("the median statistic")
    p: OptionalFloat = field("the median p")
    accepted_percent: float = field("the samples that found no difference", "%")


class Comparison(Model, frozen=True):
    """A short record against a long one."""

    short: SpeedSummary = field("the statistics of the short record")
    long: SpeedSummary = field("the statistics of the long record")
    sample: int = field("the number of records in a sample")
    t_test: TestOutcome = field("the t-test of the means")
    ks_weibull: TestOutcome = field(
        "the Kolmogorov-Smirnov test against the long record's Weibull fit"
    )
    ks_record: TestOutcome = field("the Kolmogorov-Smirnov test against the long record itself")


class Distributions(Model, frozen=True):
    """Cumulative probabilities, without calms."""

    speed: list[float] = field("the speeds", "m/s")
    short: list[float] = field("the short record's probability at each speed")
    long: list[float] = field("the long record's probability at each speed")


class Representativeness(StudiedRecord, WithNotices, frozen=True):
    """Whether a short record is representative of the long one."""

    short_record: str = field("its name and dates")
    representative: bool = field("whether most samples pass the tests, and the mean is within 3.8%")
    difference_percent: float = field("its mean speed relative to the long record's", "%")
    all: Comparison = field("the comparison over all seasons")
    seasons: dict[str, Comparison] = field("the comparison in each season that has enough data")
    distributions: Distributions = field("the distributions of both records")
