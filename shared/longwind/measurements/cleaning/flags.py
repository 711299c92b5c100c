"""Running every check on every channel, and keeping the reason for each record that goes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from longwind.documents import readings
from longwind.measurements.cleaning import faults
from longwind.measurements.cleaning.icing import icing
from longwind.measurements.record.channels import SensorChannel
from longwind.measurements.record.timeline import Record
from longwind.wind.arrays import Bools, Floats, Times, runs
from longwind.wind.steps import DAY, iso, seconds_of

# A channel with less than this share of the record left is dead.
_DEAD_SHARE = 0.02


@dataclass
class Checked:
    """A channel, with NaN for every record that a check took out."""

    channel: SensorChannel
    values: Floats
    flags: dict[str, Bools]
    deviation: Floats | None = None  # an anemometer's own
    availability: Floats | None = None  # a lidar's or a sodar's own, in percent
    unexcluded: Floats | None = None  # the values before the user's exclusions, if there are any

    def flag(self, reason: str, mask: Bools) -> None:
        """Take records out. Each counts under the first reason that takes it."""
        new = mask & ~np.isnan(self.values)
        if new.any():
            self.flags[reason] = self.flags.get(reason, new) | new
            self.values = np.where(new, np.nan, self.values)  # the channel may share the old

    def exclude(self, periods: Bools) -> None:
        """Take the user's periods out. They count as excluded, whatever a check found in them."""
        mask = periods & ~np.isnan(self.channel.values)
        if mask.any():
            left = {reason: own & ~mask for reason, own in self.flags.items()}
            self.flags = {"excluded": mask} | {k: own for k, own in left.items() if own.any()}
            self.unexcluded, self.values = self.values, np.where(mask, np.nan, self.values)

    @property
    def kind(self) -> str:
        return self.channel.sensor.kind

    @property
    def name(self) -> str:
        return self.channel.name

    @property
    def rank(self) -> str:
        """Among equals: by name, with Ch2 before Ch10, and never by the columns' order."""
        return re.sub(r"\d+", lambda digits: digits[0].zfill(9), self.name.casefold())

    @property
    def height_m(self) -> float | None:
        return self.channel.sensor.height_m

    @property
    def valid(self) -> int:
        return int(np.count_nonzero(np.isfinite(self.values)))

    @property
    def is_dead(self) -> bool:
        return self.valid <= _DEAD_SHARE * len(self.values)

    def summary(self) -> readings.Channel:
        sensor = self.channel.sensor
        has_mean = self.valid and sensor.kind != "direction"
        return readings.Channel(
            name=self.name,
            kind=sensor.kind,
            height_m=sensor.height_m,
            boom_deg=sensor.boom_deg,
            unit=sensor.unit,
            valid=self.valid,
            mean=float(np.nanmean(self.values)) if has_mean else None,
            dead=self.is_dead,
            flags={reason: int(mask.sum()) for reason, mask in self.flags.items()},
        )


def of_kind(channels: Sequence[Checked], kind: str) -> list[Checked]:
    return [each for each in channels if each.kind == kind]


def fastest_of(channels: Sequence[Checked]) -> Floats:
    """In each record, of all the anemometers."""
    cups = (cup.values for cup in of_kind(channels, "speed"))
    return reduce(np.fmax, cups, np.full(len(channels[0].values), np.nan))


def best_of_kind(channels: Sequence[Checked], kind: str) -> Checked | None:
    """The living one with the most records."""
    alive = [each for each in of_kind(channels, kind) if not each.is_dead]
    return max(alive, key=lambda each: each.valid, default=None)


def _others(own: Checked, cups: Sequence[Checked]) -> Floats:
    """The fastest of the other anemometers near this one's height. Far below, it may truly be calm
    while the top has wind, and columns with no height may be from different places.
    """
    near = [
        each.values
        for each in cups
        if each is not own and own.height_m and each.height_m
        if 0.6 <= each.height_m / own.height_m <= 1.5
    ]
    return reduce(np.fmax, near) if near else np.full(len(own.values), np.nan)


def _in_range(record: Record, keep: Sequence[str]) -> list[Checked]:
    checked = [Checked(each, each.values, {}) for each in record.channels]
    for each in checked:
        outside = faults.out_of_range(each.values, each.channel.sensor.kind)
        if "range" in keep and each.kind == "speed":
            outside &= ~((each.values > 0) & (each.values < 99))  # the rest cannot be wind at all
        each.flag("range", outside)
    return checked


def _with_companions(checked: Sequence[Checked]) -> list[Checked]:
    """The sensors, each with its availability and its deviation. An empty column or an extreme is
    no deviation.
    """
    sensors = {each.name: each for each in checked if not each.channel.of}
    for each in of_kind(checked, "availability"):
        sensors[each.channel.of].availability = each.values
    for each in of_kind(checked, "deviation"):
        cup = sensors[each.channel.of]
        windy = (cup.values > 2) & np.isfinite(each.values)
        if windy.any() and 0.01 < each.values[windy].sum() / cup.values[windy].sum() < 0.6:
            cup.deviation = each.values
    return list(sensors.values())


def check_channels(record: Record, keep: Sequence[str], least_availability: float) -> list[Checked]:
    """Every channel after the checks. `keep` names the checks to leave out."""
    checked = _with_companions(_in_range(record, keep))
    cups, vanes = of_kind(checked, "speed"), of_kind(checked, "direction")
    step, seconds = record.step, seconds_of(record.time)
    for each in checked:
        if each.availability is not None:
            each.flag("availability", each.availability < least_availability)
    if not cups:
        return checked

    thermometers = of_kind(checked, "temperature")
    for each in thermometers:
        starts, ends = faults.steady_runs(each.values)
        if len(starts) == 1 and each.values[starts[0]] == 0 and ends[0] > 1:
            each.flag("stuck", np.isfinite(each.values))  # an empty channel logs zeros
    if thermometers and "icing" not in keep:
        temperature = max(thermometers, key=lambda each: each.valid).values
        iced = icing([c.values for c in cups], [v.values for v in vanes], temperature, step)
        for each in (*cups, *vanes):
            each.flag("icing", iced)
    for cup in cups if "stuck" not in keep else ():
        cup.flag("stuck", faults.stuck(cup.values, cup.values, False, step))
    if "frozen" not in keep:
        stopped = [faults.frozen(cup.values, _others(cup, cups), step) for cup in cups]
        for cup, mask in zip(cups, stopped, strict=True):
            cup.flag("frozen", mask)
    for cup in cups if "stuck" not in keep else ():
        cup.flag("stuck", faults.wavering_cup(cup.values, step))
    if "spike" not in keep:
        jumps = [faults.jumps(cup.values, seconds, step) for cup in cups]
        # A squall shows on the other anemometers too, and at a like size.
        least = np.maximum(0.4 * reduce(np.maximum, jumps), 0)
        alone = sum(jump > least for jump in jumps) == 1
        for cup, jump in zip(cups, jumps, strict=True):
            cup.flag("spike", (jump > 1) & (alone | (jump > 3)))
    fastest = fastest_of(checked)
    for vane in vanes if "stuck" not in keep else ():
        vane.flag("stuck", faults.stuck(vane.values, fastest, True, step))
        vane.flag("stuck", faults.wavering_vane(vane.values, fastest, step))
    return checked


def flagged_periods(
    name: str, reason: str, mask: Bools, time: Times
) -> list[readings.FlaggedPeriod]:
    """The spells in which records were flagged. Spells under a day apart are one."""
    starts, ends = runs(mask)
    seconds = seconds_of(time)
    first = np.flatnonzero(np.append(True, seconds[starts[1:]] - seconds[ends[:-1] - 1] > DAY))
    last = np.append(first[1:], len(starts)) - 1
    counts = np.add.reduceat(ends - starts, first)
    return [
        readings.FlaggedPeriod(
            channel=name, flag=reason, first=iso(time[a]), last=iso(time[b]), records=n
        )
        for a, b, n in zip(starts[first], ends[last] - 1, counts.tolist(), strict=True)
    ]
