"""The uncertainty of a climate of some years (de Valk and Wijnant 2019, chapter 3)."""

import numpy as np

from longwind.documents.climate_studies import Bootstrap, Ensemble, SampledSector
from longwind.documents.notices import notice
from longwind.errors import InputError
from longwind.studies.subject import Subject
from longwind.uncertainty.bootstrap import CENSOR_M_S, SAMPLES, censored_weibull, year_counts
from longwind.wind.arrays import Floats, group_mean, group_sum, ratio
from longwind.wind.sectors import ROSE_SECTORS, sector_centres, sector_of
from longwind.wind.steps import HOUR

_BIN_M_S = 0.2
_WIDTH = ROSE_SECTORS + 1


def _histograms(subject: Subject) -> tuple[Floats, Floats]:
    """The count by year, sector and bin, and each bin's mean speed. Bin 0 is the censored."""
    series, years = subject.series, subject.years.years
    speed_bin = np.maximum((series.speed - CENSOR_M_S) // _BIN_M_S + 1, 0).astype(np.int64)
    means, counts = group_mean(speed_bin, series.speed)
    cell = (subject.year_of_record * _WIDTH + sector_of(series.direction)) * len(means) + speed_bin
    table = group_sum(cell, np.ones(len(cell)), years * _WIDTH * len(means))
    kept = (counts > 0) | (np.arange(len(means)) == 0)
    table = table.reshape(years, _WIDTH, -1)[np.isfinite(subject.yearly_speed)]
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


def _ensemble(subject: Subject, draws: Floats) -> Ensemble:
    whole, (curve, scale) = np.isfinite(subject.yearly_speed), subject.turbine
    shares = draws / draws.sum(axis=1, keepdims=True)
    speeds, power, sectors = shares @ subject.yearly_speed[whole], None, []
    table, bins = _histograms(subject)
    if not subject.series.step.monthly and len(bins) > 5:
        counts = np.tensordot(draws, table, 1)
        a, k = censored_weibull(bins[1:], counts[..., 1:], counts[..., 0])
        frequency = counts.sum(axis=2) / counts.sum(axis=(1, 2))[:, None]
        above = ratio(counts[..., 1:].sum(axis=2), counts.sum(axis=2))
        edges = np.arange(0, 50.1, 0.25)
        shape = np.diff(-np.exp(-((edges / a[..., None]) ** np.minimum(k, 20)[..., None])))
        fitted = shape @ curve.power_kw(scale * (edges[1:] + edges[:-1]) / 2)
        # A sector with too little to fit counts as it was recorded.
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
    if power is None or subject.series.step.seconds > 6 * HOUR:
        power = shares @ subject.yearly(subject.power_kw(subject.series))[whole]
    return Ensemble(
        **_levels(speeds, "w"),
        **_levels(power, "p"),
        speeds=np.quantile(speeds, np.arange(1, 100) / 100).tolist(),
        sectors=sectors,
    )


def run(subject: Subject) -> Bootstrap:
    heading, years = subject.heading(), subject.options.sample_years
    held, random = heading.years, np.random.default_rng(subject.options.seed)
    if held < min(years, 5):
        raise InputError(f"{held} years are too few to draw from. Give five or more.")
    independent = _ensemble(subject, year_counts(held, years, False, random))
    dependent, notices = None, []
    if held >= 2 * years:
        dependent = _ensemble(subject, year_counts(held, years, True, random))
    else:
        needs = f"that needs {2 * years}, and there are {held}"
        notices.append(notice("record-short", f"Dependence between years is left out: {needs}."))
    return Bootstrap(
        **vars(heading),
        sample_years=years,
        samples=SAMPLES,
        threshold_m_s=CENSOR_M_S,
        power_curve=subject.turbine[0].name,
        independent=independent,
        dependent=dependent,
        notices=notices,
    )
