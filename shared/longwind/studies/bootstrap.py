"""The bootstrap uncertainty of a wind climate (de Valk and Wijnant 2019, chapter 3)."""

import numpy as np

from longwind.documents.climate_studies import Bootstrap, Ensemble, SampledSector
from longwind.documents.notices import notice
from longwind.errors import InputError
from longwind.studies.inputs import StudyInputs
from longwind.uncertainty.bootstrap import CENSOR_M_S, SAMPLES, censored_weibull, year_counts
from longwind.wind.arrays import Floats, group_mean, group_sum, ratio
from longwind.wind.sectors import ROSE_SECTORS, sector_centres, sector_of
from longwind.wind.steps import HOUR

_BIN_M_S = 0.2
_WIDTH = ROSE_SECTORS + 1


def _histograms(inputs: StudyInputs) -> tuple[Floats, Floats]:
    """Return the counts by year, sector and bin, and each bin's mean speed. Bin 0 is censored."""
    series, years = inputs.series, inputs.years.years
    speed_bin = np.maximum((series.speed - CENSOR_M_S) // _BIN_M_S + 1, 0).astype(np.int64)
    means, counts = group_mean(speed_bin, series.speed)
    cell = (inputs.year_of_record * _WIDTH + sector_of(series.direction)) * len(means) + speed_bin
    table = group_sum(cell, np.ones(len(cell)), years * _WIDTH * len(means))
    kept = (counts > 0) | (np.arange(len(means)) == 0)
    table = table.reshape(years, _WIDTH, -1)[np.isfinite(inputs.yearly_speed)]
    return table[..., kept], np.nan_to_num(means[kept])


def _levels(values: Floats, letter: str) -> dict[str, float]:
    low, middle = np.quantile(values, [0.1, 0.5])
    share = float(low / middle) if middle > 0 else np.nan
    return {f"{letter}50": middle, f"{letter}90": low, f"{letter}90_over_{letter}50": share}


def _mean_and_sd(name: str, values: Floats) -> dict[str, float]:
    known = values[np.isfinite(values)]
    is_known = len(known) > SAMPLES / 2
    return {
        name: known.mean() if is_known else np.nan,
        f"{name}_sd": known.std() if is_known else np.nan,
    }


def _ensemble(inputs: StudyInputs, draws: Floats) -> Ensemble:
    has_data, (curve, scale) = np.isfinite(inputs.yearly_speed), inputs.turbine
    shares = draws / draws.sum(axis=1, keepdims=True)
    speeds, power, sectors = shares @ inputs.yearly_speed[has_data], None, []
    table, bins = _histograms(inputs)
    if not inputs.series.step.monthly and len(bins) > 5:
        counts = np.tensordot(draws, table, 1)
        a, k = censored_weibull(bins[1:], counts[..., 1:], counts[..., 0])
        frequency = counts.sum(axis=2) / counts.sum(axis=(1, 2))[:, None]
        above = ratio(counts[..., 1:].sum(axis=2), counts.sum(axis=2))
        edges = np.arange(0, 50.1, 0.25)
        shape = np.diff(-np.exp(-((edges / a[..., None]) ** np.minimum(k, 20)[..., None])))
        fitted = shape @ curve.power_kw(scale * (edges[1:] + edges[:-1]) / 2)
        # A sector with too few data to fit is counted as it was recorded.
        counted = ratio(counts @ curve.power_kw(scale * bins), counts.sum(axis=2), 0.0)
        power = (frequency * np.where(np.isfinite(fitted), fitted, counted)).sum(axis=1)
        sectors = [
            SampledSector(
                centre_deg=centre,
                **_mean_and_sd("frequency", frequency[:, index]),
                **_mean_and_sd("above_threshold", above[:, index]),
                **_mean_and_sd("weibull_a", a[:, index]),
                **_mean_and_sd("weibull_k", k[:, index]),
            )
            for index, centre in enumerate([*sector_centres(), None])
            if frequency[:, index].any()
        ]
    if power is None or inputs.series.step.seconds > 6 * HOUR:
        power = shares @ inputs.yearly(inputs.power_kw(inputs.series))[has_data]
    return Ensemble(
        **_levels(speeds, "w"),
        **_levels(power, "p"),
        speeds=np.quantile(speeds, np.arange(1, 100) / 100).tolist(),
        sectors=sectors,
    )


def run(inputs: StudyInputs) -> Bootstrap:
    """Bootstrap the mean speed in m/s, the mean power in kW and each sector's Weibull fit.

    Years are drawn independently, and from one run (de Valk and Wijnant 2019, 3.2 and 3.3).
    """
    heading, years = inputs.heading(), inputs.options.sample_years
    record_years, random = heading.years, np.random.default_rng(inputs.options.seed)
    if record_years < min(years, 5):
        raise InputError(f"{record_years} years are too few to draw from. Give five or more.")
    independent = _ensemble(
        inputs, year_counts(record_years, years, dependent=False, random=random)
    )
    dependent, notices = None, []
    if record_years >= 2 * years:
        dependent = _ensemble(
            inputs, year_counts(record_years, years, dependent=True, random=random)
        )
    else:
        needs = f"that needs {2 * years}, and there are {record_years}"
        notices.append(notice("record-short", f"Dependence between years is left out: {needs}."))
    return Bootstrap(
        **vars(heading),
        sample_years=years,
        samples=SAMPLES,
        threshold_m_s=CENSOR_M_S,
        power_curve=inputs.turbine[0].name,
        independent=independent,
        dependent=dependent,
        notices=notices,
    )
