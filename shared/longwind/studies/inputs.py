"""The inputs of a study, and the yearly values that several studies share."""

from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np

from longwind.documents.climate_studies import StudiedRecord
from longwind.errors import InputError
from longwind.inputs.indices import PeriodValues
from longwind.inputs.production import ProductionRecord
from longwind.measurements.measurement import Measurement
from longwind.messages import Message
from longwind.spec.options import Options, ReadOptions
from longwind.studies.whole_history import ReferenceHistory
from longwind.wind.arrays import Floats, Ints
from longwind.wind.averaging import average, common_step
from longwind.wind.concurrent import concurrent_rows
from longwind.wind.months import Monthly
from longwind.wind.period import Period
from longwind.wind.power_curve import PowerCurve, generic_turbine
from longwind.wind.seasons import yearly_means
from longwind.wind.series import WindSeries
from longwind.wind.steps import HOUR, step_adjective

SITE = "the site"
MIN_YEARS = 3


@dataclass(frozen=True)
class StudyInputs:
    site: Measurement | None  # with its timestamps matched to the references'
    production: ProductionRecord | None  # the site's record, if that is production and not wind
    nodes: dict[str, Measurement]  # every reference
    references: dict[str, Measurement]  # the best node of each dataset, in the user's order
    lead: str | None
    period: Period | None
    options: Options
    site_options: ReadOptions
    power_curve: PowerCurve | None
    climate_index: PeriodValues | None
    screened: Measurement | None = None  # the part of the lead reference that passed the screening

    @property
    def record(self) -> Measurement:
        """The long record that the climate studies analyse."""
        record = self.screened or (self.nodes[self.lead] if self.lead else self.site)
        if record is None:
            raise InputError(
                Message("This study needs a wind. Give {reference}, or {lat} and {lon}.")
            )
        return record

    @cached_property
    def years(self) -> Period:
        """The requested years, or else the record's calendar years, which may have gaps."""
        months = Monthly.of(self.record.series).months
        if self.period:
            if not len(months) or set(self.period.months[[2, -3]]) - set(range(*months[[0, -1]])):
                start, end = self.record.reading.start[:7], self.record.reading.end[:7]
                raise InputError(
                    Message("{period:{}}: ", self.period)
                    + f"the record runs from {start} to {end}. Choose years within that."
                )
            return self.period
        if not len(months):
            return Period(0, 0)
        # A yearly index has its own years, which calendar years would blur.
        first = int(months[0]) if self.record.span_months == 12 else -(-int(months[0]) // 12) * 12
        return Period(first, max((int(months[-1]) + 1 - first) // 12, 0))

    @cached_property
    def series(self) -> WindSeries:
        """The record within those years. Too few years are an error."""
        full_series, years = self.record.series, self.years
        in_years = (
            years.contains(full_series.time) if years.years >= MIN_YEARS else np.zeros(0, bool)
        )
        if in_years.any():
            series = full_series.take(in_years)
            means = yearly_means(
                series.time,
                values=series.speed,
                step=series.step,
                first_month=years.first_month,
                years=years.years,
            )
            if np.isfinite(means).sum() >= MIN_YEARS and np.nanmin(means) > 0:
                return series
        raise InputError(
            f"{self.lead or 'The record'} has under {MIN_YEARS} whole years with wind. "
            + Message("Give a longer record or {period}.")
        )

    @cached_property
    def year_of_record(self) -> Ints:
        starts = self.years.months[::12].astype("M8[M]").astype("M8[s]")
        return np.searchsorted(starts, self.series.time, "right") - 1

    @property
    def year_labels(self) -> Ints:
        """The calendar year in which each year starts."""
        return 1970 + self.years.months[::12] // 12

    def yearly(self, values: Floats) -> Floats:
        """Average one value for each record by year. A year with too few data is NaN."""
        series, years = self.series, self.years
        return yearly_means(series.time, values, series.step, years.first_month, years.years)

    @cached_property
    def yearly_speed(self) -> Floats:
        return self.yearly(self.series.speed)

    @cached_property
    def turbine(self) -> tuple[PowerCurve, float]:
        """The power curve, and the factor from the record's speeds to the site's."""
        mean, scale = float(np.nanmean(self.yearly_speed)), 1.0
        if self.site and self.lead and not self.options.same_place:
            site, record = replace(self, period=None).concurrent_means([self.site, self.record])
            scale = float(site.speed.mean() / record.speed.mean())
        return self.power_curve or generic_turbine(mean * scale), scale

    def power_kw(self, series: WindSeries) -> Floats:
        """Return the power of each record, in kW.

        A mean over more than six hours hides the wind's variation, so a Weibull distribution is
        assumed within it: k = 2 for months, and a narrower one for days.
        """
        curve, scale = self.turbine
        if series.step.seconds <= 6 * HOUR:
            return curve.power_kw(scale * series.speed)
        spread = (-np.log1p(-(np.arange(200) + 0.5) / 200)) ** (
            1 / (2 if series.step.monthly else 3.6)
        )
        means = np.linspace(0, scale * series.speed.max(), 300)
        powers = curve.power_kw(np.outer(means, spread / spread.mean())).mean(axis=1)
        return np.interp(scale * series.speed, means, powers)

    def with_history(self, history: ReferenceHistory) -> "StudyInputs":
        """Return a copy whose long record is this history."""
        return replace(self, lead=history.name, screened=history.record)

    def heading(self) -> StudiedRecord:
        """Return the fields that every climate study starts with."""
        return StudiedRecord(
            record=self.lead or SITE,
            height_m=self.record.reading.height_m,
            step=self.series.step.label,
            period=str(self.years),
            years=int(np.isfinite(self.yearly_speed).sum()),
            mean_speed=float(np.nanmean(self.yearly_speed)),
        )

    def sources(self, min_count: int) -> dict[str, Measurement]:
        """Return the site, if there is one, and then the references."""
        sources = ({SITE: self.site} if self.site else {}) | self.references
        if len(sources) < min_count:
            raise InputError(
                f"This study compares {min_count} or more sources, and has {len(sources)}; a "
                "dataset's nodes count as one. Give a mast, or more references."
            )
        return sources

    def concurrent_means(self, sources: list[Measurement], min_count: int = 3) -> list[WindSeries]:
        """Return the sources' concurrent means at their common time step, within any period."""
        step = reduce(common_step, (each.series.step for each in sources))
        means = [average(each.series, step, self.options.coverage) for each in sources]
        time = reduce(lambda t, each: t[concurrent_rows(t, each.time)[0]], means, means[0].time)
        time = time[self.period.contains(time)] if self.period else time
        shared = [each.take(concurrent_rows(time, each.time)[1]) for each in means]
        if len(time) < min_count or min(np.ptp(each.speed) for each in shared) == 0:
            raise InputError(
                f"The sources share {len(time)} {step_adjective(step.label)} means, and this "
                f"study needs {min_count} that vary. Give records that overlap for longer."
            )
        return shared
