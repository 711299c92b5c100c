"""Each reference's distribution against the site's (de Valk and Wijnant 2019, 2.4)."""

import numpy as np

from longwind.diagnostics.quantile_bias import BLOCK_DAYS, LEVELS, quantile_bias
from longwind.documents.reference_studies import Bias, ReferenceBias, SectorSlope, ShearBias
from longwind.measurements.measurement import Measurement
from longwind.studies.inputs import StudyInputs
from longwind.wind.arrays import Floats
from longwind.wind.sectors import sector_centres, sector_of
from longwind.wind.series import WindSeries
from longwind.wind.steps import DAY

_MIN_RECORDS = 40


def _heights(source: Measurement) -> Floats:
    return np.array([source.reading.lower_height_m, source.reading.height_m], float)


def _levels(series: WindSeries, heights: Floats, wanted: Floats) -> Floats:
    """Return the lower and the upper speed, extrapolated to the wanted heights if all are known."""
    lower, upper = np.maximum([series.extras["lower_speed"], series.speed], 0.05)
    if not np.isfinite([heights, wanted]).all():
        return np.array([lower, upper])
    exponent = np.clip(np.log(upper / lower) / np.log(heights[1] / heights[0]), -0.5, 1.0)
    return upper * (wanted[:, None] / heights[1]) ** exponent


def _shear(
    pair: list[WindSeries], heights: list[Floats], block: int, random: np.random.Generator
) -> ShearBias | None:
    if any("lower_speed" not in each.extras for each in pair):
        return None
    site, reference = (_levels(*each, heights[0]) for each in zip(pair, heights, strict=True))
    known = np.isfinite([site, reference]).all(axis=(0, 1))
    if known.sum() < _MIN_RECORDS:
        return None
    site, reference = site[:, known], reference[:, known]
    return ShearBias(
        heights_m=heights[0].tolist() if np.isfinite(heights).all() else None,
        site=(quantile_bias(site[0], site[1], block, random)),
        reference=(quantile_bias(reference[0], reference[1], block, random)),
        difference=(quantile_bias(reference[1] - reference[0], site[1] - site[0], block, random)),
    )


def _compared(
    inputs: StudyInputs, name: str, site: Measurement, reference: Measurement
) -> ReferenceBias:
    y, x = pair = inputs.concurrent_means([site, reference], _MIN_RECORDS)
    block, random = x.step.count(BLOCK_DAYS * DAY), np.random.default_rng(inputs.options.seed)
    sectors, sector = [], sector_of(x.direction)
    for index, centre in enumerate(sector_centres()):
        inside = sector == index
        if inside.sum() >= _MIN_RECORDS:
            bias = quantile_bias(
                x.speed[inside], y.speed[inside], int(block * inside.mean()), random
            )
            sectors.append(SectorSlope(centre_deg=centre, slope=bias.slope, slope_sd=bias.slope_sd))
    return ReferenceBias(
        name=name,
        step=x.step.label,
        pairs=len(x),
        **vars(quantile_bias(x.speed, y.speed, block, random)),
        sectors=sectors,
        shear=_shear(pair, [_heights(site), _heights(reference)], block, random),
    )


def run(inputs: StudyInputs) -> Bias:
    """Compare each reference's quantiles with the site's, in m/s.

    The slopes come from orthogonal regression, and their σ from a block bootstrap (de Valk and
    Wijnant 2019, 2.4).
    """
    (name, first), *others = inputs.sources(2).items()
    return Bias(
        against=name,
        levels=LEVELS.tolist(),
        references=[_compared(inputs, other_name, first, each) for other_name, each in others],
    )
