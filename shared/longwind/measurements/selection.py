"""Step 4 of reading a record: selecting one series, and extrapolating it if requested."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from longwind.documents.notices import Notice
from longwind.errors import InputError
from longwind.measurements.cleaning.clean_record import CleanRecord
from longwind.measurements.cleaning.flags import (
    DEAD_SHARE,
    CheckedChannel,
    best_of_kind,
    fastest_of,
    of_kind,
)
from longwind.measurements.record.timeline import MastRecord
from longwind.measurements.series.anemometers import Level, levels_of
from longwind.measurements.series.hub_height import (
    CANOPY_PER_DISPLACEMENT,
    ShearModel,
    measure_shear,
)
from longwind.measurements.series.resampling import on_grid
from longwind.measurements.series.sensor_choice import choose_level, no_speed_error
from longwind.measurements.series.vane_choice import choose_vanes
from longwind.measurements.series.vanes import Direction, direction_of_vanes
from longwind.messages import Message
from longwind.spec.options import ReadOptions
from longwind.wind.arrays import Bools, Floats, Ints, ratio
from longwind.wind.series import AIR, WindSeries

# A sensor that gives a smaller share of the records only fills a few gaps.
_MINOR_SHARE = 0.05


@dataclass(frozen=True)
class SelectedSeries:
    """The sensors that were selected from a record, and the series that they give."""

    cleaned: CleanRecord
    options: ReadOptions
    near_m: float | None
    levels: Sequence[Level]
    level: Level
    lower: Level | None
    direction: Direction
    shear: ShearModel | None
    measured_shear: ShearModel | None  # the same as `shear`, unless an exponent was given
    height_m: float | None
    records: WindSeries
    series: WindSeries  # one record for each step
    notices: list[Notice]  # about the choice of sensors

    @property
    def record(self) -> MastRecord:
        return self.cleaned.record

    @property
    def checked(self) -> list[CheckedChannel]:
        return self.cleaned.checked

    def without(self, reason: str, masks: Mapping[str, Bools]) -> "SelectedSeries":
        """Select again, with these records of each named channel flagged."""
        if not any(mask.any() for mask in masks.values()):
            return self
        checked = [replace(each, flags=dict(each.flags)) for each in self.checked]
        for each in checked:
            if each.name in masks:
                each.flag(reason, masks[each.name])
        return select_series(replace(self.cleaned, checked=checked), self.options, self.near_m)

    @property
    def vane(self) -> CheckedChannel | None:
        return self.direction.vane

    @property
    def anemometer(self) -> CheckedChannel:
        return next(each for each in self.checked if each.name == self.level.names[0])

    def is_shadowed(self, rows: Ints) -> Bools:
        """Return whether the tower shelters an anemometer at any height, in these records."""
        return np.any([each.shadowed[rows] for each in (self.level, *self.levels)], axis=0)

    @property
    def is_extrapolated(self) -> bool:
        return self.height_m != self.level.height_m

    @property
    def level_weights(self) -> list[tuple[Level, float]]:
        """Each level whose error would move the series, with the share of it that would.

        Beside the selected level, these are the ones that give the shear for an extrapolation.
        """
        shear, base_m = self.shear, self.level.height_m
        if not (shear and base_m and self.height_m) or shear is not self.measured_shear:
            return [(self.level, 1.0)]
        others = [
            each
            for each in self.levels
            if each.height_m in shear.heights_m and each.height_m != base_m and self.is_extrapolated
        ]
        heights_m = np.array([base_m, *(each.height_m for each in others), self.height_m])
        *log_heights, target = np.log(heights_m - shear.displacement_m)
        centred = np.array(log_heights) - np.mean(log_heights)
        weights = (target - log_heights[0]) * ratio(centred, centred @ centred, 0.0)
        weights[0] += 1
        return list(zip([self.level, *others], weights.tolist(), strict=True))

    @property
    def sensors_in_use(self) -> list[CheckedChannel]:
        """The sensors whose errors would affect the result. One that fills a few gaps would not."""
        used = {
            name: rows for level, _ in self.level_weights for name, rows in level.sources.items()
        }
        used |= self.direction.sources
        least = _MINOR_SHARE * self.level.valid
        return [each for each in self.checked if np.sum(used.get(each.name, False)) > least]

    def as_series(self, speed: Floats) -> WindSeries:
        """Build a series from other speeds at the record's rows, with the selected directions."""
        series = WindSeries(self.record.time, speed, self.direction.values, self.record.step)
        return series.take(np.isfinite(speed))

    @property
    def is_profiler(self) -> bool:
        """Whether this is a lidar or sodar: it rates its records, or has directions at many
        heights.
        """
        heights = {each.height_m for each in of_kind(self.checked, "direction")}
        with_vane = sum(each.height_m in heights for each in self.levels)
        return self.anemometer.availability is not None or with_vane >= 4

    def unpaired_level_at(self, height_m: float) -> Level | None:
        """Return the level at this height if it is on a mast and has no redundant anemometer."""
        level = next(e for e in (self.level, *self.levels) if e.height_m == height_m)
        return None if level.has_redundant or self.is_profiler else level

    def wake_share_of(self, level: Level) -> float | None:
        """Return the share of the wind run that is left in the tower's wake, if that is known."""
        anemometer = next(each for each in self.checked if each.name == level.names[0])
        known = np.isfinite(level.speed + self.direction.values)
        if anemometer.channel.sensor.boom_deg is None or not level.speed[known].sum():
            return None
        return float(level.speed[level.waked].sum() / level.speed[known].sum())


def _deviation(checked: Sequence[CheckedChannel], level: Level) -> Floats:
    """Return the mean standard deviation of the anemometers that measured each speed.

    A turning anemometer always has some deviation, so a zero counts as missing.
    """
    total, count = np.zeros((2, len(level.speed)))
    for anemometer in (each for each in checked if each.name in level.sources):
        if anemometer.deviation is not None:
            rows = level.sources[anemometer.name] & ~level.estimated & (anemometer.deviation > 0)
            total[rows] += anemometer.deviation[rows]
            count += rows
    return ratio(total, count)


def _extras(
    checked: Sequence[CheckedChannel], level: Level, lower: Level | None
) -> dict[str, Floats]:
    best = {kind: best_of_kind(checked, kind) for kind in AIR}
    extras = {kind: sensor.values for kind, sensor in best.items() if sensor}
    if lower:
        extras["lower_speed"] = lower.speed
    deviation = _deviation(checked, level)
    if np.isfinite(deviation).any():
        extras["speed_std"] = deviation
    return extras


def _levels(cleaned: CleanRecord, options: ReadOptions) -> tuple[list[Level], Floats]:
    """Return each height's speed, and the direction that is used to find the tower's wake."""
    checked = cleaned.checked
    vanes = choose_vanes(checked, cleaned.record, options)
    direction = direction_of_vanes(vanes, fastest_of(checked), options.direction_convention).values
    return levels_of(of_kind(checked, "speed"), direction, "shadow" not in options.keep), direction


def _shear_for_hub(
    measured: ShearModel | None, level: Level, name: str, options: ReadOptions
) -> ShearModel:
    assert options.hub_height is not None
    lowest = min(level.height_m or math.inf, options.hub_height)
    if lowest <= CANOPY_PER_DISPLACEMENT * options.displacement:
        raise InputError(
            f"With a displacement height of {options.displacement:g} m, {lowest:g} m is inside "
            "the canopy, where the power law does not apply. Check the displacement height, "
            "which is about 2/3 of the tree height."
        )
    if level.height_m is None or (measured is None and options.shear is None):
        height = Message(" {height:80}") if level.height_m is None else ""
        shear = Message(" {shear:0.2}") if options.shear is None else ""
        raise InputError(
            Message(
                "{hub_height} needs a shear exponent and a measurement height, and {} does not "
                "have working anemometers at two heights. State them, as in{}{}.",
                name,
                height,
                shear,
            )
        )
    if options.shear is None:
        assert measured is not None
        return measured
    heights = measured.heights_m if measured else [level.height_m]
    return ShearModel.stated(options.shear, heights, options.displacement)


def select_series(
    cleaned: CleanRecord, options: ReadOptions, near_m: float | None
) -> SelectedSeries:
    """Select the series at the height nearest `near_m`, or else at the highest."""
    if options.shear is not None and options.hub_height is None:
        raise InputError(
            Message("{shear} is for an extrapolation. Give its height, as in {hub_height:120}.")
        )
    record, checked = cleaned.record, cleaned.checked
    levels, direction = _levels(cleaned, options)
    level, notices = choose_level(
        checked, levels, direction, record, options, near_m=near_m or options.hub_height
    )
    level = replace(level, height_m=level.height_m or options.height)
    anemometers = [each for each in checked if each.name == level.names[0]]
    # What little is left of a dead anemometer is noise, and no measurement of the wind.
    standstills = sum(
        m.sum() for flag, m in anemometers[0].flags.items() if flag in ("stuck", "frozen")
    )
    if level.valid < 2 or level.valid <= DEAD_SHARE * standstills:
        raise no_speed_error(anemometers, checked, record.name)
    vanes = choose_vanes(checked, record, options, level)
    chosen = direction_of_vanes(vanes, level.speed, options.direction_convention)
    direction, speed, height_m = chosen.values, level.speed, level.height_m
    shear = measured = measure_shear(
        levels,
        base=level,
        time=record.time,
        direction=direction,
        displacement_m=options.displacement,
    )
    if options.hub_height is not None and options.hub_height != height_m:
        shear = _shear_for_hub(measured, level, record.name, options)
        speed = speed * shear.factors(record.time, direction, height_m or 0, options.hub_height)
        height_m = options.hub_height

    below = [each for each in levels if (each.height_m or 0) < 0.8 * (level.height_m or 0)]
    lower = below[-1] if below else None
    rows = WindSeries(
        time=record.time,
        speed=speed,
        direction=direction,
        step=record.step,
        extras=_extras(checked, level, lower),
    )
    rows = rows.take(np.isfinite(speed))
    series = on_grid(rows, record.station.step_seconds is not None)
    if len(series) < 2:
        raise InputError(
            f"{record.name}: the timestamps have no regular time step. Export means at regular "
            "intervals."
        )
    records = series if len(series) == len(rows) else rows
    return SelectedSeries(
        cleaned=cleaned,
        options=options,
        near_m=near_m,
        levels=levels,
        level=level,
        lower=lower,
        direction=chosen,
        shear=shear,
        measured_shear=measured,
        height_m=height_m,
        records=records,
        series=series,
        notices=notices,
    )
