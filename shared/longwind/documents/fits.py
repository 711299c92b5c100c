"""Each method's fitted parameters. docs/methods.md has the equations."""

from longwind.documents.base import Figure, Model, field, is_none


class Parameters(Model, frozen=True):
    """What every method's parameters have."""

    contributions_m_s: dict[str, float] | None = field(
        "for `auto`: how far each group of terms moves the mean", "m/s", default=None
    )


class SunPlace(Model, frozen=True):
    """Where the sun's height was reckoned from."""

    lat: float = field("the latitude", "° N")
    lon: float = field("the longitude, on the references' clock", "° E")
    source: str = field("`position`, or `temperature` for a guess from the references'")


class AutoFit(Parameters, frozen=True):
    """The parameters of `auto`."""

    uses: list[str] = field("the groups of terms")
    terms: int = field("the number of terms")
    reference_weights: dict[str, float] = field("each reference's share in the fit")
    ridge_days: float = field(
        "the penalty on the slope, as the days of data that it is worth", "days"
    )
    held_out_r_squared: float = field("R² on blocks of the campaign that the fit did not see")
    sun: SunPlace | None = field("none where the sun's height is no term", default=None)


class SectorFit(Model, frozen=True):
    """One sector of the reference's direction."""

    centre_deg: float = field("the sector's centre", "°")
    pairs: int = field("its concurrent records")
    veer_deg: float = field("the site's direction less the reference's", "°")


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
    site_speeds: list[float] = field("the site's at each", "m/s")


class SectorMap(SpeedTable, SectorFit, frozen=True):
    """One sector's quantile map."""


class QuantileFit(Parameters, frozen=True):
    """The parameters of `quantile-mapping`."""

    sectors: list[SectorMap] = field("the maps")


class ArcMap(SpeedTable, frozen=True):
    """The quantile map of one arc of the reference's direction."""

    from_deg: Figure = field("where the arc starts", "°")


class ArcsFit(Parameters, frozen=True):
    """The parameters of `u-and-n`."""

    sectors: list[ArcMap] = field("the maps")


class SectorPolynomials(Model, frozen=True):
    """One sector's polynomials in the reference's speed."""

    centre_deg: float = field("the sector's centre", "°")
    speed_polynomial: list[float] = field("the coefficients of the site's speed")
    residual_polynomial: list[float] = field("the coefficients of the scatter about it")
    veer_polynomial: list[float] = field("the coefficients of the veer")
    speed_polynomial_sd: list[float] | None = field(
        "with `resample`, σ of the speed's, if residuals were independent",
        default=None,
        exclude_if=is_none,
    )


class PolynomialFit(Parameters, frozen=True):
    """The parameters of `regression`."""

    sectors: list[SectorPolynomials] = field("the polynomials; of moving sectors, every 30th")


class VectorFit(Parameters, frozen=True):
    """The parameters of `vector-regression`."""

    matrix: list[list[float]] = field("from the reference's u and v to the site's")
    offset: list[float] = field("what is added to u and v", "m/s")
    residual_covariance: list[list[float]] = field("of the residuals in u and v", "m²/s²")
    speed_scale: float = field("the factor that gives the campaign's mean speed back")


class SectorGaussian(Model, frozen=True):
    """One sector's joint distribution of speed-up and veer."""

    slope: float = field("of the speed-up on the reference's speed")
    offset: float = field("the speed-up in a calm", "m/s")
    speed_up_sd: float = field("the scatter about that line", "m/s")
    veer_deg: float = field("the mean veer", "°")
    veer_sd: float = field("its scatter", "°")
    correlation: float = field("between the speed-up and the veer")


class MatrixFit(Parameters, frozen=True):
    """The parameters of `matrix`."""

    sectors: list[SectorGaussian] = field("what thin bins draw from")


class WeibullFit(Parameters, frozen=True):
    """The parameters of `weibull-scale`: the site's over the reference's, by sector."""

    a_factors: list[Figure] = field("of Weibull A")
    k_factors: list[Figure] = field("of Weibull k")
    frequency_factors: list[Figure] = field("of the sector's frequency")


class IndexFit(Parameters, frozen=True):
    """The parameters of `wind-index`."""

    power_curve: str = field("the curve that makes the index")
    reference_scale: float = field("the factor on the reference's speeds")
    power_ratio: Figure = field("the site's mean power over the reference's")


class TransitionFit(Parameters, frozen=True):
    """The parameters of `t-and-n`."""

    sectors: list[SectorLine] = field("the lines")
    site_sector_given_reference_sector: list[list[Figure]] = field(
        "a row of shares for each of the reference's sectors"
    )


class FactorsFit(Parameters, frozen=True):
    """The parameters of `kh`."""

    factors: list[Figure] = field("the site's speed over the reference's, by sector")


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
