"""Each method's fitted parameters. docs/methods.md has the equations."""

from longwind.documents.base import Model, OptionalFloat, field, is_none


class Parameters(Model, frozen=True):
    """The parameters that all methods share."""

    contributions_m_s: dict[str, float] | None = field(
        "for `auto`: how far each group of terms moves the mean", "m/s", default=None
    )


class SunLocation(Model, frozen=True):
    """The location for which the solar elevation was computed."""

    lat: float = field("the latitude", "° N")
    lon: float = field("the longitude, on the references' clock", "° E")
    source: str = field(
        "`position`, or `temperature` if it was estimated from the references' temperature"
    )


class AutoFit(Parameters, frozen=True):
    """The parameters of `auto`."""

    uses: list[str] = field("the groups of terms")
    terms: int = field("the number of terms")
    reference_weights: dict[str, float] = field("each reference's share in the fit")
    ridge_days: float = field("the ridge penalty, as an equivalent number of days of data", "days")
    held_out_r_squared: float = field(
        "the cross-validated R², on blocks of the campaign that were not fitted"
    )
    sun: SunLocation | None = field(
        "the location for the solar terms; none if the fit has no such terms", default=None
    )


class SectorFit(Model, frozen=True):
    """One sector of the reference's direction."""

    centre_deg: float = field("the sector's centre", "°")
    pairs: int = field("the number of concurrent records")
    veer_deg: float = field("the site's direction minus the reference's", "°")


class SectorLine(SectorFit, frozen=True):
    """One sector's line from the reference's speed to the site's."""

    slope: float = field("the line's slope")
    offset: float = field("the line's offset", "m/s")


class LinesFit(Parameters, frozen=True):
    """The parameters of a method that fits a line in each sector."""

    cutoff: float | None = field(
        "the reference speed below which the line bends to the origin", "m/s"
    )
    sectors: list[SectorLine] = field("the lines")


class SpeedTable(Model, frozen=True):
    """A map from the reference's speed to the site's, at every second m/s."""

    reference_speeds: list[float] = field("the reference's speeds", "m/s")
    site_speeds: list[float] = field("the site's speed at each of them", "m/s")


class SectorMap(SpeedTable, SectorFit, frozen=True):
    """One sector's quantile map."""


class QuantileFit(Parameters, frozen=True):
    """The parameters of `quantile-mapping`."""

    sectors: list[SectorMap] = field("the maps")


class ArcMap(SpeedTable, frozen=True):
    """The quantile map of one arc of the reference's direction."""

    from_deg: OptionalFloat = field("where the arc starts", "°")


class ArcsFit(Parameters, frozen=True):
    """The parameters of `u-and-n`."""

    sectors: list[ArcMap] = field("the maps")


class SectorPolynomials(Model, frozen=True):
    """One sector's polynomials in the reference's speed."""

    centre_deg: float = field("the sector's centre", "°")
    speed_polynomial: list[float] = field("the coefficients of the site's speed")
    residual_polynomial: list[float] = field("the coefficients of the scatter about that speed")
    veer_polynomial: list[float] = field("the coefficients of the veer")
    speed_polynomial_sd: list[float] | None = field(
        "with `resample`, σ of the speed's coefficients, assuming independent residuals",
        default=None,
        exclude_if=is_none,
    )


class PolynomialFit(Parameters, frozen=True):
    "the polynomials; for moving sectors, every 30th sector"

    sectors: list[SectorPolynomials] = field("the polynomials; of moving sectors, every 30th")


class VectorFit(Parameters, frozen=True):
    "the matrix from the reference's u and v to the site's"

    matrix: list[list[float]] = field("from the reference's u and v to the site's")
    offset: list[float] = field("the covariance of the residuals in u and v", "m/s")
    residual_covariance: list[list[float]] = field(
        "the factor that reproduces the campaign's mean speed", "m²/s²"
    )
    speed_scale: float = field("the factor that gives the campaign's mean speed back")


class SectorGaussian(Model, frozen=True):
    "the slope of the speed-up against the reference's speed"

    slope: float = field("the speed-up at a reference speed of zero")
    offset: float = field("the speed-up in a calm", "m/s")
    speed_up_sd: float = field("the scatter about that line", "m/s")
    veer_deg: float = field("the standard deviation of the veer", "°")
    veer_sd: float = field("the correlation between the speed-up and the veer", "°")
    correlation: float = field("between the speed-up and the veer")


class MatrixFit(Parameters, frozen=True):
    "the distributions for bins that have too few records"

    sectors: list[SectorGaussian] = field("what thin bins draw from")


class WeibullFit(Parameters, frozen=True):
    """The parameters of `weibull-scale`: the ratios of site to reference, by sector."""

    a_factors: list[OptionalFloat] = field("the ratios of Weibull A")
    k_factors: list[OptionalFloat] = field("the ratios of Weibull k")
    frequency_factors: list[OptionalFloat] = field("the ratios of the sector's frequency")


class IndexFit(Parameters, frozen=True):
    """The parameters of `wind-index`."""

    power_curve: str = field("the power curve of the index")
    reference_scale: float = field("the factor on the reference's speeds")
    power_ratio: OptionalFloat = field("the site's mean power divided by the reference's")


class TransitionFit(Parameters, frozen=True):
    """The parameters of `t-and-n`."""

    sectors: list[SectorLine] = field("the lines")
    site_sector_given_reference_sector: list[list[OptionalFloat]] = field(
        "a row of shares for each of the reference's sectors"
    )


class FactorsFit(Parameters, frozen=True):
    """The parameters of `kh`."""

    factors: list[OptionalFloat] = field(
        "the ratio of the site's speed to the reference's, by sector"
    )


MethodFit = (
    AutoFit
    | LinesFit
    | QuantileFit
    | ArcsFit
    | PolynomialFit
    | VectorFit
    | MatrixFit
    | WeibullFit
    | IndexFit
    | TransitionFit
    | FactorsFit
)
