"""A production index, and what the choice of its base period does (Albers, 3.1, 4, 5 and 6.1)."""

import numpy as np

from longwind.documents.climate_studies import ProductionStudy, ProductionYear, RoseShift
from longwind.errors import InputError
from longwind.messages import Message
from longwind.studies.reference_period import lengths_of
from longwind.studies.subject import Subject
from longwind.studies.variability import yearly_roses
from longwind.uncertainty.persistence import fit_persistence
from longwind.uncertainty.variability import iav_percent
from longwind.wind.arrays import Bools, Floats
from longwind.wind.months import Monthly, month_label
from longwind.wind.period import Period
from longwind.wind.series import WindSeries

_USUAL_BASES = (5, 10, 15, 20, 30)


def production_of(subject: Subject, series: WindSeries) -> Floats:
    """For each record: the turbine's power, or the index itself where the record is one."""
    return series.extras["index"] if "index" in series.extras else subject.power_kw(series)


def _bases(subject: Subject) -> dict[str, Bools]:
    """Each base period's years: those asked for, or the latest 5 to 30; and the whole."""
    whole = subject.years
    end, starts = whole.end_month, whole.months[::12]
    periods = [Period.parse(text, "base") for text in subject.options.base] or [
        Period(end - 12 * years, years) for years in _USUAL_BASES if years < whole.years
    ]
    for period in periods:
        own = np.isin(starts, period.months[::12]) & np.isfinite(subject.yearly_speed)
        if own.sum() < 0.8 * period.years and subject.options.base:
            raise InputError(Message("{base:{}}: choose whole years within {}.", period, whole))
    return {str(period): np.isin(starts, period.months[::12]) for period in (*periods, whole)}


def _rose_shifts(subject: Subject) -> list[RoseShift]:
    """Each decade's rose less the whole's, in percentage points."""
    roses = yearly_roses(subject)
    if roses is None:
        return []
    known, labels = np.isfinite(roses[:, 0]), subject.year_labels
    roses, labels = 100 * roses[known], labels[known]
    return [
        RoseShift(years=f"{own[0]}-{own[-1]}", shift=shift, moved_percent=np.abs(shift).sum() / 2)
        for decade in np.unique(labels // 10)
        if len(own := labels[labels // 10 == decade]) >= 3
        for shift in [roses[labels // 10 == decade].mean(axis=0) - roses.mean(axis=0)]
    ]


def run(subject: Subject) -> ProductionStudy:
    power, options = production_of(subject, subject.series), subject.options
    yearly = subject.yearly(power)
    usual = np.nanmean(yearly)
    if not usual > 0:
        raise InputError(
            Message("The turbine never runs in this wind. Check {power_curve} and {height}.")
        )
    index, monthly = 100 * yearly / usual, Monthly.of(subject.series, power)
    means = {
        name: float(np.nanmean(index[own]))
        for name, own in _bases(subject).items()
        if np.isfinite(index[own]).any()
    }
    is_index = "index" in subject.series.extras
    return ProductionStudy(
        **vars(subject.heading()),
        power_curve=None if is_index else subject.turbine[0].name,
        iav_percent=iav_percent(index),
        future_years=options.future_years,
        ratios={
            name: {base: own / each for base, each in means.items()} for name, own in means.items()
        },
        lengths=lengths_of(index, options.future_years, options.seed, fit_persistence(index).value),
        rose_shifts=_rose_shifts(subject),
        yearly=[
            ProductionYear(year=y, index=i) for y, i in zip(subject.year_labels, index, strict=True)
        ],
        monthly=dict(
            zip(map(month_label, monthly.months), 100 * monthly.values / usual, strict=True)
        ),
    )
