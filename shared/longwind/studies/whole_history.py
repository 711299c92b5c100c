"""A reference over all of its sound years, from which the variability and the persistence come."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from longwind.diagnostics.sound_years import SoundYears, without_breaks, without_early_years
from longwind.documents.climate_studies import HistoryYear, WindHistory
from longwind.documents.notices import Notice, notice
from longwind.measurements.measurement import Measurement
from longwind.messages import Message, Text
from longwind.uncertainty.backtest import finite_mean, prediction_errors
from longwind.uncertainty.persistence import fit_persistence, mean_sigma, past_and_future
from longwind.uncertainty.variability import ReferenceYears, iav_percent
from longwind.wind.arrays import Floats
from longwind.wind.concurrent import concurrent_rows
from longwind.wind.months import Monthly
from longwind.wind.period import BACKTEST_YEARS, Period
from longwind.wind.seasons import yearly_means
from longwind.wind.series import WindSeries
from longwind.wind.steps import YEAR
from longwind.wind.vectors import angle_difference, circular_mean, wrap

_QUANTILES = np.linspace(0, 1, 401)


def _extended(own: WindSeries, longer: WindSeries) -> WindSeries:
    """The series, after the earlier years of another node or height. Those get its distribution,
    its mean and its veer, as the years that both have show them.
    """
    earlier = longer.take(longer.time < own.time[0])
    here, there = concurrent_rows(own.time, longer.time)
    if not len(earlier) or not len(here):
        return own
    ours, theirs = own.speed[here], longer.speed[there]
    levels = np.quantile(theirs, _QUANTILES), np.quantile(ours, _QUANTILES)
    speed = np.interp(earlier.speed, *levels) * ours.mean() / np.interp(theirs, *levels).mean()
    veer = circular_mean(angle_difference(longer.direction[there], own.direction[here]))
    extras = {}
    if "lower_speed" in own.extras:
        extras["lower_speed"] = np.append(np.full(len(earlier), np.nan), own.extras["lower_speed"])
    return WindSeries(
        np.append(earlier.time, own.time),
        np.append(speed, own.speed),
        np.append(wrap(earlier.direction + veer), own.direction),
        own.step,
        extras,
    )


def _yearly(series: WindSeries, years: Period) -> Floats:
    return yearly_means(series.time, series.speed, series.step, years.first_month, years.years)


def _span(series: WindSeries, period: Period) -> Period:
    """The period, with every whole year that the series has before and after it."""
    months = np.append(Monthly.of(series).months, period.months)
    first = period.first_month - (period.first_month - int(months.min())) // 12 * 12
    return Period(first, (int(months.max()) + 1 - first) // 12)


@dataclass(frozen=True)
class History:
    name: str
    reference: Measurement
    series: WindSeries  # with its unsound years too
    span: Period  # all of its whole years
    sound: SoundYears
    period: Period  # the long-term one

    @cached_property
    def record(self) -> Measurement:
        """The sound years. Where that is all of them, the odd months at the ends stay."""
        series, years = self.series, self.sound.years
        if years != self.span:
            series = series.take(years.contains(series.time))
        return replace(self.reference, records=series)

    @cached_property
    def years(self) -> ReferenceYears:
        return ReferenceYears(
            _yearly(self.series, self.sound.years), _yearly(self.series, self.period)
        )

    @property
    def notices(self) -> list[Notice]:
        used, why = self.sound.years, " ".join(self.sound.reasons)
        if used.first_month > self.period.first_month:
            words: Text = (
                f"The period {self.period} starts in the early years of {self.name}. {why} They "
                "still count in the mean. " + Message("A {period} within {} leaves them out.", used)
            )
            return [notice("period-early", words)]
        if used.years < min(self.span.years, BACKTEST_YEARS) and used != self.period:
            words = f"The variability rests on only {used} of {self.name}. {why}"
            return [notice("history-cut", words)]
        return []

    def document(self, future_years: int) -> WindHistory:
        used, span = self.sound.years, self.span
        yearly, of_period = self.years
        iav, persistence = iav_percent(yearly), fit_persistence(yearly).value
        sigma = past_and_future(iav, self.period.years, future_years, persistence)
        errors = prediction_errors(yearly, self.period.years, future_years)
        errors, mean = errors[np.isfinite(errors)], float(finite_mean(yearly))
        longer, reasons = self.reference.history, list(self.sound.reasons)
        if longer and self.series is not self.reference.series:
            node = longer.reading
            reasons.append(
                f"Before {self.reference.reading.start[:7]} the wind is that of the node at "
                f"{node.lat:g}, {node.lon:g} and {node.height_m:g} m, brought to this one's level."
            )
        return WindHistory(
            record=self.name,
            period=str(used),
            years=int(np.isfinite(yearly).sum()),
            reason=" ".join(reasons) or "Every whole year of the record counts.",
            iav_percent=iav,
            long_term_period=str(self.period),
            long_term_mean_speed=float(finite_mean(of_period)),
            long_term_percent=100 * (float(finite_mean(of_period)) / mean - 1),
            reference_period_percent=mean_sigma(iav, self.period.years, persistence),
            future_years=future_years,
            stated_percent=sigma,
            windows=len(errors),
            missed=int((np.abs(errors) > sigma).sum()),
            worst_percent=np.abs(errors).max() if len(errors) else None,
            yearly=[
                HistoryYear(
                    year=1970 + month // 12,
                    wind_index=100 * speed / mean,
                    used=used.first_month <= month < used.end_month,
                    in_period=self.period.first_month <= month < self.period.end_month,
                )
                for month, speed in zip(span.months[::12], _yearly(self.series, span), strict=True)
            ],
        )


def _is_long(reference: Measurement) -> bool:
    series = (reference.history or reference).series
    return len(series) * series.step.seconds >= BACKTEST_YEARS * YEAR


def history_of(
    references: dict[str, Measurement], period: Period, screens: bool, is_cut: bool = False
) -> History:
    """`references` are one of each dataset, the lead first. If the lead is too short for a backtest
    and a fetched one is not, that one stands in. A period that `is_cut` has lost the rest already.
    """
    name, *others = references
    if not _is_long(references[name]):
        name = next((n for n in others if references[n].history and _is_long(references[n])), name)
    reference = references[name]
    series = reference.series
    if reference.history:
        series = _extended(series, reference.history.series)
    span = _span(series, period)
    if not screens:
        sound = SoundYears(span).noting("The years were not screened.")
    elif is_cut:
        sound = SoundYears(period).noting("The years beyond the period failed its screening.")
    else:
        sound = SoundYears(span)
        if reference.is_measured is False:
            sound = without_early_years(span, _yearly(series, span))
        sources = {n: Monthly.of((each.history or each).series) for n, each in references.items()}
        sound = without_breaks(sound, name, sources, period)
    return History(name, reference, series, span, sound, period)
