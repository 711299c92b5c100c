"""The result of a correction."""

from longwind.documents.base import FORMAT_VERSION, Figure, Model, field
from longwind.documents.climate_studies import Persistence, WindHistory
from longwind.documents.fits import MethodFit
from longwind.documents.levels import Exceedance
from longwind.documents.notices import Noticed
from longwind.documents.provenance import Provenance
from longwind.documents.readings import FileReading, MastReading, NodeReading, Reading
from longwind.documents.reference_studies import Finding
from longwind.documents.studies import Place, Studies


class Site(Place, frozen=True):
    """The site, and the height of the result."""

    height_m: float | None = field("the result's height above ground", "m")
    air_density: float = field("for the power density and the power curve", "kg/m³")
    air_density_basis: str | None = field("where that is from", default=None)


class Sector(Model, frozen=True):
    """One sector of the rose."""

    centre_deg: float = field("its centre, where the wind comes from", "°")
    frequency: float = field("its share of the time with a direction, from 0 to 1")
    mean_speed: Figure = field("its mean speed", "m/s")
    weibull_a: Figure = field("its Weibull scale", "m/s")
    weibull_k: Figure = field("its Weibull shape")


class Climate(Model, frozen=True):
    """A wind climate. Each Weibull fit keeps the mean speed and the power density."""

    mean_speed: float = field(
        "the mean speed, with each calendar month weighted by its length", "m/s"
    )
    weibull_a: Figure = field("the Weibull scale", "m/s")
    weibull_k: Figure = field("the Weibull shape")
    power_density_w_m2: Figure = field("the mean power density", "W/m²")
    sectors: list[Sector] | None = field("the rose, from north clockwise")


class YearlyMean(Model, frozen=True):
    """One year of the long-term period."""

    start: str = field("its first month")
    mean_speed: Figure = field("the site's mean speed; none for a thinly covered year", "m/s")


class LongTerm(Climate, frozen=True):
    """The site's long-term wind."""

    period: str = field("the long-term period, as `period` takes it")
    period_reason: str = field("why it is that one")
    years: int = field("its length", "years")
    start: str = field("its first moment")
    end: str = field("the first moment after it")
    distribution_basis: str | None = field("which means the distribution is of")
    yearly_means: list[YearlyMean] = field("each year")
    by_month_and_hour: list[list[Figure]] | None = field(
        "the series' mean in 12 months by 24 hours of UTC; none for steps of a day or more",
        "m/s",
        default=None,
    )


class OtherPeriod(Model, frozen=True):
    """The answer for the period's last years."""

    years: int = field("how many", "years")
    period: str = field("which, as `period` takes them")
    mean_speed: float = field("their mean speed", "m/s")
    difference_percent: float = field("that against the result's", "%")


class OneDataset(Model, frozen=True):
    """The answer from one dataset alone, over the same period."""

    dataset: str = field("a lake's dataset, or a reference file")
    mean_speed: float = field("the long-term mean speed", "m/s")
    difference_percent: float = field("that against the result's", "%")


class Alternatives(Model, frozen=True):
    """What other choices would have given."""

    periods: list[OtherPeriod] = field(
        "the last 10, 15, 20 and 30 years, as far as the period holds them"
    )
    datasets: list[OneDataset] = field("each dataset, where there are several")


class Measured(MastReading, Climate, frozen=True):
    """The mast's own climate, and how its files were read."""


class CorrectionParts(Model, frozen=True):
    """The causes of the correction's error, each as one σ."""

    weather: float = field("the weather in the residuals", "%")
    seasons: float = field("seasons that the campaign missed", "%")
    drift: float = field("drift between the site and the reference", "%")
    reach: float = field("the size of the correction", "%")
    references: float = field("disagreement between references", "%")
    method: float = field("the method's distance from `auto`", "%")
    via: float = field("the correction of the mast of `via`, times its weight", "%", default=0.0)
    unseen: float = field("directions and speeds that the campaign did not see", "%", default=0.0)


class Residuals(Model, frozen=True):
    """What the fit's held-out residuals say of its error."""

    daily_percent: float = field("the spread of their daily means, pooled with the usual", "%")
    monthly_percent: float = field("the spread of their monthly means", "%")
    hurst: float = field("their memory: 0.5 is none, and 1 a wander that no averaging removes")
    explained: float = field("the share of the daily means' variance that the fit explains")
    reach_percent: float = field("how far the correction moves the mean, times √(1 − R²)", "%")
    disagreement_percent: float = field(
        "the spread of the answers from each reference alone, by their weights in the fit", "%"
    )


class FurtherMeasuring(Model, frozen=True):
    """What more measuring would bring the uncertainty to."""

    months: int = field("how much more", "months")
    correction_percent: float = field("the correction's σ then", "%")
    total_percent: float = field("the total σ then", "%")


class Uncertainty(Model, frozen=True):
    """The budget. Each σ is one standard deviation, in percent of the long-term mean speed."""

    iav_percent: float = field("the site's inter-annual variability", "%")
    correction_percent: float = field("σ of the correction", "%")
    reference_period_percent: float = field("σ of the period's mean as the climate's", "%")
    future_years: int = field("the future that the budget is for", "years", default=20)
    future_percent: float = field("σ of that future's mean about the climate's", "%")
    total_percent: float = field("the root sum of squares of those three", "%")
    correction_parts_percent: CorrectionParts = field("the causes of the correction's σ")
    persistence: Persistence = field("behind the period's and the future's σ")
    residuals: Residuals = field("behind the correction's σ")
    lileo_correction_range_percent: list[float] | None = field(
        "what Liléo et al. (2013) expect of the correction; none under a year", "%"
    )
    exceedance: list[Exceedance] = field("of the mean speed", "m/s")
    further_measuring: list[FurtherMeasuring] = field("after 6 and 12 more months")
    height_percent: float = field("σ of the extrapolation in height", "%", default=0.0)
    added_percent: dict[str, float] = field(
        "each σ of `uncertainty` that is of the speed", "%", default={}
    )
    overall_percent: float = field(
        "the root sum of squares of the total, the height's and the added parts", "%"
    )
    overall_exceedance: list[Exceedance] = field("of the mean speed, with that σ", "m/s")


class EnergyBudget(Model, frozen=True):
    """The energy's budget. Each σ is in percent of the energy."""

    iav_percent: float = field("the inter-annual variability of the yearly energies", "%")
    speed_percent: float = field("the correction of the mean speed, times the sensitivity", "%")
    shape_percent: float = field("the shape of the distribution", "%")
    method_percent: float = field("the method's distance from `auto`'s energy", "%")
    reference_period_percent: float = field("the period's mean as the climate's", "%")
    future_percent: float = field("the future's mean about the climate's", "%")
    added_speed_percent: float = field(
        "the speed's parts of the height and of `uncertainty`, times the sensitivity", "%"
    )
    added_percent: dict[str, float] = field("each σ of `uncertainty` that is of the energy", "%")


class Energy(Model, frozen=True):
    """One turbine's gross energy, with no losses."""

    power_curve: str = field("the turbine")
    mean_power_kw: float = field("its mean power", "kW")
    gross_mwh_per_year: float = field("its energy", "MWh a year")
    capacity_factor: float = field("its mean power over its rating")
    sensitivity: float = field("the percent of energy for each percent of speed")
    total_percent: float = field(
        "its σ: the speed's, shape's, method's, period's and future's parts", "%"
    )
    exceedance: list[Exceedance] = field("of the energy", "MWh a year")
    basis: str | None = field("which distribution it rests on")
    overall_percent: float = field("that with the added parts", "%")
    overall_exceedance: list[Exceedance] = field("of the energy, with that σ", "MWh a year")
    budget: EnergyBudget | None = field("the parts of those σ", default=None)
    cut_out_m_s: float | None = field("the highest speed with power", "m/s", default=None)
    air_weighting_percent: float | None = field(
        "what each record's own air density adds, against the mean density", "%", default=None
    )


class TurbulenceBin(Model, frozen=True):
    """The turbulence intensity of ten or more records, of 2.5 m/s or more."""

    centre_deg: float | None = field("their sector; none for all", "°")
    speed: float | None = field("the centre of their bin of 1 m/s; none for all", "m/s")
    records: int = field("how many they are")
    mean_percent: float = field("the mean", "%")
    representative_percent: float = field(
        "IEC 61400-1's representative value: the mean plus 1.28 standard deviations", "%"
    )


class Turbulence(Model, frozen=True):
    """The campaign's turbulence intensity. A lidar's or a sodar's differs from a cup's."""

    basis: str = field("what it is from")
    by_speed: list[TurbulenceBin] = field("each speed")
    by_sector: list[TurbulenceBin] = field("each sector")
    by_sector_and_speed: list[TurbulenceBin] = field("each speed in each sector")


class TimeShift(Model, frozen=True):
    """A shift of the site's clock."""

    start: str = field("from when it holds, on that clock")
    hours: float = field("what is added to the stamps", "h")


class ConcurrentMonth(Model, frozen=True):
    """One month of the concurrent period."""

    month: str = field("the month")
    site: Figure = field("the site's mean", "m/s")
    reference: Figure = field("the lead reference's", "m/s")
    coverage: float = field("the share of the month that is paired")


class Concurrent(Model, frozen=True):
    """The site against its lead reference, over the concurrent period."""

    reference: str = field("the lead reference")
    step: str = field("the step of the pairs")
    pairs: int = field("the concurrent records")
    start: str = field("the start of the first")
    end: str = field("the end of the last")
    months: float = field("the time that they cover", "months")
    r: float = field("their correlation")
    r_squared: float = field("its square")
    slope: float = field("of one least-squares line through them")
    offset: float = field("of that line", "m/s")
    time_shift: list[TimeShift] = field("the shifts of the site's clock")
    monthly_means: list[ConcurrentMonth] = field("each month")


class Reference(Model, frozen=True):
    """One reference."""

    name: str = field("its name")
    used: bool = field("whether the correction uses it")
    left_out_because: str | None = field("why not")
    r: float = field("its correlation with the site")
    pairs: int = field("its concurrent records")
    whole_years: str | None = field("the longest period that it covers")
    filled_records: int = field("its gaps that were filled from the lead reference")
    reading: FileReading | NodeReading | Reading = field(
        "how it was read: from files, from a lake, or as an index"
    )


class MethodAnswer(Model, frozen=True):
    """One method's answer, on the same pairs. Its Weibull fit is of means of the pairs' step."""

    method: str = field("the method")
    mean_speed: float = field("its long-term mean", "m/s")
    difference_percent: float = field("that against the result's", "%")
    weibull_a: Figure = field("its Weibull scale", "m/s")
    weibull_k: Figure = field("its Weibull shape")


class CorrectionProvenance(Provenance, frozen=True):
    """What gave a correction."""

    method: str = field("the method")
    period: str = field("the long-term period")
    period_was_given: bool = field("whether the job asked for that period")


class Correction(Noticed, frozen=True):
    """What `longwind correct --json` prints."""

    format_version: int = field("the document's format", default=FORMAT_VERSION)
    method: str = field("the method")
    site: Site = field("the site")
    long_term: LongTerm = field("the answer")
    uncertainty: Uncertainty = field("its uncertainty")
    wind_history: WindHistory | None = field("the years behind its variability", default=None)
    energy: Energy | None = field("with a power curve")
    turbulence: Turbulence | None = field("where the mast has standard deviations", default=None)
    measured: Measured = field("the mast's own record")
    concurrent: Concurrent = field("the pairs")
    references: list[Reference] = field("those in use, the lead first, and then those left out")
    screening: list[Finding] = field("the breaks found in the references")
    studies: Studies = field("the further studies")
    fit: MethodFit = field("the fitted parameters")
    methods: list[MethodAnswer] = field("every method's answer")
    alternatives: Alternatives | None = field(
        "the answer for other periods and datasets", default=None
    )
    provenance: CorrectionProvenance = field("what gave it")
