"""What a study is made of."""

from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np

from longwind.documents.climate_studies import StudiedRecord
from longwind.errors import InputError
from longwind.inputs.indices import Index
from longwind.inputs.production import Production
from longwind.measurements.measurement import Measurement
from longwind.messages import Message
from longwind.spec.options import Options, ReadOptions
from longwind.studies.whole_history import History
from longwind.wind.arrays import Floats, Ints
from longwind.wind.averaging import average, common_step
from longwind.wind.concurrent import concurrent_rows
from longwind.wind.months import Monthly
from longwind.wind.period import Period
from longwind.wind.power_curve import PowerCurve, generic_turbine
from longwind.wind.seasons import yearly_means
from longwind.wind.series import WindSeries
from longwind.wind.steps import HOUR

SITE = "the site"
FEWEST_YEARS = 3


@dataclass(frozen=True)
class Subject:
    site: Measurement | None  # on the references' clock
    production: Production | None  # the site's record, where that is no wind
    nodes: dict[str, Measurement]  # every reference
    references: dict[str, Measurement]  # the best node of each dataset, in the user's order
    lead: str | None
    period: Period | None
    options: Options
    site_options: ReadOptions
    power_curve: PowerCurve | None
    climate_index: Index | None
    sound: Measurement | None = None  # the part of the lead that passed the screening

    @property
    def record(self) -> Measurement:
        """The long record that the climate's studies are of."""
        record = self.sound or (self.nodes[self.lead] if self.lead else self.site)
        if record is None:
            raise InputError(
                Message("This study needs a wind. Give {reference}, or {lat} and {lon}.")
            )
        return record

    @cached_property
    def years(self) -> Period:
        """Those asked for, or else the record's calendar years, of which some may be missing."""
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
        # A yearly index has years of its own, which calendar ones would blur.
        first = int(months[0]) if self.record.span_months == 12 else -(-int(months[0]) // 12) * 12
        return Period(first, max((int(months[-1]) + 1 - first) // 12, 0))

    @cached_property
    def series(self) -> WindSeries:
        """The record within those years, of which there are enough to vary."""
        whole, years = self.record.series, self.years
        if years.years >= FEWEST_YEARS and (held := years.contains(whole.time)).any():
            series = whole.take(held)
            means = yearly_means(
                series.time, series.speed, series.step, years.first_month, years.years
            )
            if np.isfinite(means).sum() >= FEWEST_YEARS and np.nanmin(means) > 0:
                return series
        raise InputError(
            f"{self.lead or 'The record'} has under {FEWEST_YEARS} whole years with wind. "
            + Message("Give a longer record or {period}.")
        )

    @cached_property
    def year_of_record(self) -> Ints:
        starts = self.years.months[::12].astype("M8[M]").astype("M8[s]")
        return np.searchsorted(starts, self.series.time, "right") - 1

    @property
    def year_labels(self) -> Ints:
        """The calendar year in which each starts."""
        return 1970 + self.years.months[::12] // 12

    def yearly(self, values: Floats) -> Floats:
        """Each year's mean of a value for each record; NaN for a year that is thinly covered."""
        series, years = self.series, self.years
        return yearly_means(series.time, values, series.step, years.first_month, years.years)

    @cached_property
    def yearly_speed(self) -> Floats:
        return self.yearly(self.series.speed)

    @cached_property
    def turbine(self) -> tuple[PowerCurve, float]:
        """The power curve, and the factor that takes the record's speeds to the site's."""
        mean, scale = float(np.nanmean(self.yearly_speed)), 1.0
        if self.site and self.lead and not self.options.same_place:
            site, record = replace(self, period=None).together([self.site, self.record])
            scale = float(site.speed.mean() / record.speed.mean())
        return self.power_curve or generic_turbine(mean * scale), scale

    def power_kw(self, series: WindSeries) -> Floats:
        """For each record. Means over more than six hours hide the wind's spread, so a Weibull's
        is put back: of k = 2 for months, and narrower for days.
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

    def over(self, history: History) -> "Subject":
        """The subject whose long record is that history."""
        return replace(self, lead=history.name, sound=history.record)

    def heading(self) -> StudiedRecord:
        """What every study of the climate starts with."""
        return StudiedRecord(
            record=self.lead or SITE,
            height_m=self.record.reading.height_m,
            step=self.series.step.label,
            period=str(self.years),
            years=int(np.isfinite(self.yearly_speed).sum()),
            mean_speed=float(np.nanmean(self.yearly_speed)),
        )

    def sources(self, fewest: int) -> dict[str, Measurement]:
        """The site, if there is one, and then the references."""
        sources = ({SITE: self.site} if self.site else {}) | self.references
        if len(sources) < fewest:
            raise InputError(
                f"This study compares {fewest} or more sources, and has {len(sources)}; a "
                "dataset's nodes count as one. Give a mast, or more references."
            )
        return sources

    def together(self, sources: list[Measurement], fewest: int = 3) -> list[WindSeries]:
        """The sources' concurrent means, at the step that they share and within any period."""
        step = reduce(common_step, (each.series.step for each in sources))
        means = [average(each.series, step, self.options.coverage) for each in sources]
        time = reduce(lambda t, each: t[concurrent_rows(t, each.time)[0]], means, means[0].time)
        time = time[self.period.contains(time)] if self.period else time
        shared = [each.take(concurrent_rows(time, each.time)[1]) for each in means]
        if len(time) < fewest or min(np.ptp(each.speed) for each in shared) == 0:
            raise InputError(
                f"The sources share {len(time)} means of {step.label}, and this study needs "
                f"{fewest} that vary. Give records that overlap for longer."
            )
        return shared
