"""The result of a correction."""

from longwind.documents.climate_studies import Persistence, WindHistory
from longwind.documents.fits import MethodFit
from longwind.documents.levels import Exceedance
from longwind.documents.notices import Noticed
from longwind.documents.parts import FORMAT_VERSION, Figure, Part, part, said
from longwind.documents.provenance import Provenance
from longwind.documents.readings import FileReading, MastReading, NodeReading, Reading
from longwind.documents.reference_studies import Finding
from longwind.documents.studies import Place, Studies


@part
class Site(Place):
    """The site, and the height of the result."""

    height_m: float | None = said("the result's height above ground", "m")
    air_density: float = said("for the power density and the power curve", "kg/m³")
    air_density_basis: str | None = said("where that is from", default=None)


@part
class Sector(Part):
    """One sector of the rose."""

    centre_deg: float = said("its centre, where the wind comes from", "°")
    frequency: float = said("its share of the time with a direction, from 0 to 1")
    mean_speed: Figure = said("its mean speed", "m/s")
    weibull_a: Figure = said("its Weibull scale", "m/s")
    weibull_k: Figure = said("its Weibull shape")


@part
class Climate(Part):
    """A wind climate. Each Weibull fit keeps the mean speed and the power density."""

    mean_speed: float = said(
        "the mean speed, with each calendar month weighted by its length", "m/s"
    )
    weibull_a: Figure = said("the Weibull scale", "m/s")
    weibull_k: Figure = said("the Weibull shape")
    power_density_w_m2: Figure = said("the mean power density", "W/m²")
    sectors: list[Sector] | None = said("the rose, from north clockwise")


@part
class YearlyMean(Part):
    """One year of the long-term period."""

    start: str = said("its first month")
    mean_speed: Figure = said("the site's mean speed; none for a thinly covered year", "m/s")


@part
class LongTerm(Climate):
    """The site's long-term wind."""

    period: str = said("the long-term period, as `--period` takes it")
    period_reason: str = said("why it is that one")
    years: int = said("its length", "years")
    start: str = said("its first moment")
    end: str = said("the first moment after it")
    distribution_basis: str | None = said("which means the distribution is of")
    yearly_means: list[YearlyMean] = said("each year")
    by_month_and_hour: list[list[Figure]] | None = said(
        "the series' mean in 12 months by 24 hours of UTC; none for steps of a day or more",
        "m/s",
        default=None,
    )


@part
class OtherPeriod(Part):
    """The answer for the period's last years."""

    years: int = said("how many", "years")
    period: str = said("which, as `--period` takes them")
    mean_speed: float = said("their mean speed", "m/s")
    difference_percent: float = said("that against the result's", "%")


@part
class OneDataset(Part):
    """The answer from one dataset alone, over the same period."""

    dataset: str = said("a lake's dataset, or a reference file")
    mean_speed: float = said("the long-term mean speed", "m/s")
    difference_percent: float = said("that against the result's", "%")


@part
class Alternatives(Part):
    """What other choices would have given."""

    periods: list[OtherPeriod] = said(
        "the last 10, 15, 20 and 30 years, as far as the period holds them"
    )
    datasets: list[OneDataset] = said("each dataset, where there are several")


@part
class Measured(MastReading, Climate):
    """The mast's own climate, and how its files were read."""


@part
class CorrectionParts(Part):
    """The causes of the correction's error, each as one σ."""

    weather: float = said("the weather in the residuals", "%")
    seasons: float = said("seasons that the campaign missed", "%")
    drift: float = said("drift between the site and the reference", "%")
    reach: float = said("the size of the correction", "%")
    references: float = said("disagreement between references", "%")
    method: float = said("the method's distance from `auto`", "%")
    via: float = said("the correction of the mast of `--via`, times its weight", "%", default=0.0)
    unseen: float = said("directions and speeds that the campaign did not see", "%", default=0.0)


@part
class Residuals(Part):
    """What the fit's held-out residuals say of its error."""

    daily_percent: float = said("the spread of their daily means, pooled with the usual", "%")
    monthly_percent: float = said("the spread of their monthly means", "%")
    hurst: float = said("their memory: 0.5 is none, and 1 a wander that no averaging removes")
    explained: float = said("the share of the daily means' variance that the fit explains")
    reach_percent: float = said("how far the correction moves the mean, times √(1 − R²)", "%")
    disagreement_percent: float = said(
        "the spread of the answers from each reference alone, by their weights in the fit", "%"
    )


@part
class FurtherMeasuring(Part):
    """What more measuring would bring the uncertainty to."""

    months: int = said("how much more", "months")
    correction_percent: float = said("the correction's σ then", "%")
    total_percent: float = said("the total σ then", "%")


@part
class Uncertainty(Part):
    """The budget. Each σ is one standard deviation, in percent of the long-term mean speed."""

    iav_percent: float = said("the site's inter-annual variability", "%")
    correction_percent: float = said("σ of the correction", "%")
    reference_period_percent: float = said("σ of the period's mean as the climate's", "%")
    future_years: int = said("the future that the budget is for", "years", default=20)
    future_percent: float = said("σ of that future's mean about the climate's", "%")
    total_percent: float = said("the root sum of squares of those three", "%")
    correction_parts_percent: CorrectionParts = said("the causes of the correction's σ")
    persistence: Persistence = said("behind the period's and the future's σ")
    residuals: Residuals = said("behind the correction's σ")
    lileo_correction_range_percent: list[float] | None = said(
        "what Liléo et al. (2013) expect of the correction; none under a year", "%"
    )
    exceedance: list[Exceedance] = said("of the mean speed", "m/s")
    further_measuring: list[FurtherMeasuring] = said("after 6 and 12 more months")
    height_percent: float = said("σ of the extrapolation in height", "%", default=0.0)
    added_percent: dict[str, float] = said(
        "each σ of `--uncertainty` that is of the speed", "%", default={}
    )
    overall_percent: float | None = said(
        "the root sum of squares of the total, the height's and the added parts", "%", default=None
    )
    overall_exceedance: list[Exceedance] = said("of the mean speed, with that σ", "m/s", default=[])


@part
class EnergyBudget(Part):
    """The energy's budget. Each σ is in percent of the energy."""

    iav_percent: float = said("the inter-annual variability of the yearly energies", "%")
    speed_percent: float = said("the correction of the mean speed, times the sensitivity", "%")
    shape_percent: float = said("the shape of the distribution", "%")
    method_percent: float = said("the method's distance from `auto`'s energy", "%")
    reference_period_percent: float = said("the period's mean as the climate's", "%")
    future_percent: float = said("the future's mean about the climate's", "%")
    added_speed_percent: float = said(
        "the speed's parts of the height and of `--uncertainty`, times the sensitivity", "%"
    )
    added_percent: dict[str, float] = said("each σ of `--uncertainty` that is of the energy", "%")


@part
class Energy(Part):
    """One turbine's gross energy, with no losses."""

    power_curve: str = said("the turbine")
    mean_power_kw: float = said("its mean power", "kW")
    gross_mwh_per_year: float = said("its energy", "MWh a year")
    capacity_factor: float = said("its mean power over its rating")
    sensitivity: float = said("the percent of energy for each percent of speed")
    total_percent: float = said(
        "its σ: the speed's, shape's, method's, period's and future's parts", "%"
    )
    exceedance: list[Exceedance] = said("of the energy", "MWh a year")
    basis: str | None = said("which distribution it rests on")
    overall_percent: float | None = said("that with the added parts", "%", default=None)
    overall_exceedance: list[Exceedance] = said(
        "of the energy, with that σ", "MWh a year", default=[]
    )
    budget: EnergyBudget | None = said("the parts of those σ", default=None)
    cut_out_m_s: float | None = said("the highest speed with power", "m/s", default=None)
    air_weighting_percent: float | None = said(
        "what each record's own air density adds, against the mean density", "%", default=None
    )


@part
class TurbulenceBin(Part):
    """The turbulence intensity of ten or more records, of 2.5 m/s or more."""

    centre_deg: float | None = said("their sector; none for all", "°")
    speed: float | None = said("the centre of their bin of 1 m/s; none for all", "m/s")
    records: int = said("how many they are")
    mean_percent: float = said("the mean", "%")
    representative_percent: float = said(
        "IEC 61400-1's representative value: the mean plus 1.28 standard deviations", "%"
    )


@part
class Turbulence(Part):
    """The campaign's turbulence intensity. A lidar's or a sodar's differs from a cup's."""

    basis: str = said("what it is from")
    by_speed: list[TurbulenceBin] = said("each speed")
    by_sector: list[TurbulenceBin] = said("each sector")
    by_sector_and_speed: list[TurbulenceBin] = said("each speed in each sector")


@part
class TimeShift(Part):
    """A shift of the site's clock."""

    start: str = said("from when it holds, on that clock")
    hours: float = said("what is added to the stamps", "h")


@part
class ConcurrentMonth(Part):
    """One month of the concurrent period."""

    month: str = said("the month")
    site: Figure = said("the site's mean", "m/s")
    reference: Figure = said("the lead reference's", "m/s")
    coverage: float = said("the share of the month that is paired")


@part
class Concurrent(Part):
    """The site against its lead reference, over the concurrent period."""

    reference: str = said("the lead reference")
    step: str = said("the step of the pairs")
    pairs: int = said("the concurrent records")
    start: str = said("the start of the first")
    end: str = said("the end of the last")
    months: float = said("the time that they cover", "months")
    r: float = said("their correlation")
    r_squared: float = said("its square")
    slope: float = said("of one least-squares line through them")
    offset: float = said("of that line", "m/s")
    time_shift: list[TimeShift] = said("the shifts of the site's clock")
    monthly_means: list[ConcurrentMonth] = said("each month")


@part
class Reference(Part):
    """One reference."""

    name: str = said("its name")
    used: bool = said("whether the correction uses it")
    left_out_because: str | None = said("why not")
    r: float = said("its correlation with the site")
    pairs: int = said("its concurrent records")
    whole_years: str | None = said("the longest period that it covers")
    filled_records: int = said("its gaps that were filled from the lead reference")
    reading: FileReading | NodeReading | Reading = said(
        "how it was read: from files, from a lake, or as an index"
    )


@part
class MethodAnswer(Part):
    """One method's answer, on the same pairs. Its Weibull fit is of means of the pairs' step."""

    method: str = said("the method")
    mean_speed: float = said("its long-term mean", "m/s")
    difference_percent: float = said("that against the result's", "%")
    weibull_a: Figure = said("its Weibull scale", "m/s")
    weibull_k: Figure = said("its Weibull shape")


@part
class CorrectionProvenance(Provenance):
    """What gave a correction."""

    method: str = said("the method")
    period: str = said("the long-term period")


@part
class Correction(Noticed):
    """What `longwind correct --json` prints."""

    format_version: int = said("the document's format", default=FORMAT_VERSION)
    method: str = said("the method")
    site: Site = said("the site")
    long_term: LongTerm = said("the answer")
    uncertainty: Uncertainty = said("its uncertainty")
    wind_history: WindHistory | None = said("the years behind its variability", default=None)
    energy: Energy | None = said("with a power curve")
    turbulence: Turbulence | None = said("where the mast has standard deviations", default=None)
    measured: Measured = said("the mast's own record")
    concurrent: Concurrent = said("the pairs")
    references: list[Reference] = said("those in use, the lead first, and then those left out")
    screening: list[Finding] = said("the breaks found in the references")
    studies: Studies = said("the further studies")
    fit: MethodFit = said("the fitted parameters")
    methods: list[MethodAnswer] = said("every method's answer")
    alternatives: Alternatives | None = said(
        "the answer for other periods and datasets", default=None
    )
    provenance: CorrectionProvenance = said("what gave it")
