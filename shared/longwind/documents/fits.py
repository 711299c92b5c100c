"""Each method's fitted parameters. docs/methods.md has the equations."""

from longwind.documents.parts import Figure, Part, part, said


@part
class Parameters(Part):
    """What every method's parameters have."""

    contributions_m_s: dict[str, float] | None = said(
        "for `auto`: how far each group of terms moves the mean", "m/s", default=None
    )


@part
class SunPlace(Part):
    """Where the sun's height was reckoned from."""

    lat: float = said("the latitude", "° N")
    lon: float = said("the longitude, on the references' clock", "° E")
    source: str = said("`position`, or `temperature` for a guess from the references'")


@part
class AutoFit(Parameters):
    """The parameters of `auto`."""

    uses: list[str] = said("the groups of terms")
    terms: int = said("the number of terms")
    reference_weights: dict[str, float] = said("each reference's share in the fit")
    ridge_days: float = said(
        "the penalty on the slope, as the days of data that it is worth", "days"
    )
    held_out_r_squared: float = said("R² on blocks of the campaign that the fit did not see")
    sun: SunPlace | None = said("none where the sun's height is no term", default=None)


@part
class SectorFit(Part):
    """One sector of the reference's direction."""

    centre_deg: float = said("the sector's centre", "°")
    pairs: int = said("its concurrent records")
    veer_deg: float = said("the site's direction less the reference's", "°")


@part
class SectorLine(SectorFit):
    """One sector's line from the reference's speed to the site's."""

    slope: float = said("the line's slope")
    offset: float = said("the line's offset", "m/s")


@part
class LinesFit(Parameters):
    """The parameters of a method that fits a line in each sector."""

    cutoff: float | None = said(
        "the reference speed below which the line bends to the origin", "m/s"
    )
    sectors: list[SectorLine] = said("the lines")


@part
class SpeedTable(Part):
    """A map from the reference's speed to the site's, at every second m/s."""

    reference_speeds: list[float] = said("the reference's speeds", "m/s")
    site_speeds: list[float] = said("the site's at each", "m/s")


@part
class SectorMap(SpeedTable, SectorFit):
    """One sector's quantile map."""


@part
class QuantileFit(Parameters):
    """The parameters of `quantile-mapping`."""

    sectors: list[SectorMap] = said("the maps")


@part
class ArcMap(SpeedTable):
    """The quantile map of one arc of the reference's direction."""

    from_deg: Figure = said("where the arc starts", "°")


@part
class ArcsFit(Parameters):
    """The parameters of `u-and-n`."""

    sectors: list[ArcMap] = said("the maps")


@part
class SectorPolynomials(Part):
    """One sector's polynomials in the reference's speed."""

    centre_deg: float = said("the sector's centre", "°")
    speed_polynomial: list[float] = said("the coefficients of the site's speed")
    residual_polynomial: list[float] = said("the coefficients of the scatter about it")
    veer_polynomial: list[float] = said("the coefficients of the veer")
    speed_polynomial_sd: list[float] | None = said(
        "with `--resample`, σ of the speed's, if residuals were independent",
        default=None,
        omit_if_none=True,
    )


@part
class PolynomialFit(Parameters):
    """The parameters of `regression`."""

    sectors: list[SectorPolynomials] = said("the polynomials; of moving sectors, every 30th")


@part
class VectorFit(Parameters):
    """The parameters of `vector-regression`."""

    matrix: list[list[float]] = said("from the reference's u and v to the site's")
    offset: list[float] = said("what is added to u and v", "m/s")
    residual_covariance: list[list[float]] = said("of the residuals in u and v", "m²/s²")
    speed_scale: float = said("the factor that gives the campaign's mean speed back")


@part
class SectorGaussian(Part):
    """One sector's joint distribution of speed-up and veer."""

    slope: float = said("of the speed-up on the reference's speed")
    offset: float = said("the speed-up in a calm", "m/s")
    speed_up_sd: float = said("the scatter about that line", "m/s")
    veer_deg: float = said("the mean veer", "°")
    veer_sd: float = said("its scatter", "°")
    correlation: float = said("between the speed-up and the veer")


@part
class MatrixFit(Parameters):
    """The parameters of `matrix`."""

    sectors: list[SectorGaussian] = said("what thin bins draw from")


@part
class WeibullFit(Parameters):
    """The parameters of `weibull-scale`: the site's over the reference's, by sector."""

    a_factors: list[Figure] = said("of Weibull A")
    k_factors: list[Figure] = said("of Weibull k")
    frequency_factors: list[Figure] = said("of the sector's frequency")


@part
class IndexFit(Parameters):
    """The parameters of `wind-index`."""

    power_curve: str = said("the curve that makes the index")
    reference_scale: float = said("the factor on the reference's speeds")
    power_ratio: Figure = said("the site's mean power over the reference's")


@part
class TransitionFit(Parameters):
    """The parameters of `t-and-n`."""

    sectors: list[SectorLine] = said("the lines")
    site_sector_given_reference_sector: list[list[Figure]] = said(
        "a row of shares for each of the reference's sectors"
    )


@part
class FactorsFit(Parameters):
    """The parameters of `kh`."""

    factors: list[Figure] = said("the site's speed over the reference's, by sector")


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
