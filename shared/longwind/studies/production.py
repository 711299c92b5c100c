"""A production index, and the effect of its base period (Albers, 3.1, 4, 5 and 6.1)."""

import numpy as np

from longwind.documents.climate_studies import ProductionStudy, ProductionYear, RoseShift
from longwind.errors import InputError
from longwind.messages import Message
from longwind.studies.inputs import StudyInputs
from longwind.studies.reference_period import lengths_of
from longwind.studies.variability import yearly_roses
from longwind.uncertainty.persistence import fit_persistence
from longwind.uncertainty.variability import iav_percent
from longwind.wind.arrays import Bools, Floats
from longwind.wind.months import Monthly, month_label
from longwind.wind.period import Period
from longwind.wind.series import WindSeries

_DEFAULT_BASES = (5, 10, 15, 20, 30)


def production_of(inputs: StudyInputs, series: WindSeries) -> Floats:
    """Return each record's power in kW, or the index itself if the series is an index."""
    return series.extras["index"] if "index" in series.extras else inputs.power_kw(series)


def _bases(inputs: StudyInputs) -> dict[str, Bools]:
    """Select each base period's years: those requested or the latest 5 to 30, and all years."""
    all_years = inputs.years
    end, starts = all_years.end_month, all_years.months[::12]
    periods = [Period.parse(text, "base") for text in inputs.options.base] or [
        Period(end - 12 * years, years) for years in _DEFAULT_BASES if years < all_years.years
    ]
    for period in periods:
        in_base = np.isin(starts, period.months[::12]) & np.isfinite(inputs.yearly_speed)
        if in_base.sum() < 0.8 * period.years and inputs.options.base:
            raise InputError(Message("{base:{}}: choose whole years within {}.", period, all_years))
    return {str(period): np.isin(starts, period.months[::12]) for period in (*periods, all_years)}


def _rose_shifts(inputs: StudyInputs) -> list[RoseShift]:
    """Return each decade's wind rose minus that of all years, in percentage points."""
    roses = yearly_roses(inputs)
    if roses is None:
        return []
    known, labels = np.isfinite(roses[:, 0]), inputs.year_labels
    roses, labels = 100 * roses[known], labels[known]
    shifts = []
    for decade in np.unique(labels // 10):
        in_decade = labels // 10 == decade
        if in_decade.sum() >= 3:
            years = f"{labels[in_decade][0]}-{labels[in_decade][-1]}"
            shift = roses[in_decade].mean(axis=0) - roses.mean(axis=0)
            shifts.append(
                RoseShift(years=years, shift=shift, moved_percent=np.abs(shift).sum() / 2)
            )
    return shifts


def run(inputs: StudyInputs) -> ProductionStudy:
    """Compute a production index in percent, its uncertainty, and the ratios of base periods.

    The index follows Albers (3.1), its uncertainty section 4, and the ratios section 6.1.
    """
    power, options = production_of(inputs, inputs.series), inputs.options
    yearly = inputs.yearly(power)
    mean = np.nanmean(yearly)
    if not mean > 0:
        raise InputError(
            Message("The turbine never runs in this wind. Check {power_curve} and {height}.")
        )
    index, monthly = 100 * yearly / mean, Monthly.of(inputs.series, power)
    means = {
        name: float(np.nanmean(index[own]))
        for name, own in _bases(inputs).items()
        if np.isfinite(index[own]).any()
    }
    is_index = "index" in inputs.series.extras
    return ProductionStudy(
        **vars(inputs.heading()),
        power_curve=None if is_index else inputs.turbine[0].name,
        iav_percent=iav_percent(index),
        future_years=options.future_years,
        ratios={
            name: {base: own / each for base, each in means.items()} for name, own in means.items()
        },
        lengths=lengths_of(index, options.future_years, options.seed, fit_persistence(index).value),
        rose_shifts=_rose_shifts(inputs),
        yearly=[
            ProductionYear(year=y, index=i) for y, i in zip(inputs.year_labels, index, strict=True)
        ],
        monthly=dict(
            zip(map(month_label, monthly.months), 100 * monthly.values / mean, strict=True)
        ),
    )
