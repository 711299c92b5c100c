"""A wind series: valid records on one time grid."""

import hashlib
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from longwind.wind.arrays import Bools, Floats, Ints, Times
from longwind.wind.seasons import monthly_means
from longwind.wind.steps import HOUR, TimeStep, months_of, seconds_of

# The optional quantities of a series: temperature in °C, pressure in hPa, relative humidity in
# percent, the speed at a lower height, and the speed's standard deviation within each record.
AIR = ("temperature", "pressure", "humidity")
EXTRAS = (*AIR, "lower_speed", "speed_std")


@dataclass(frozen=True, eq=False)
class WindSeries:
    """Records with sorted, distinct timestamps, speeds in m/s and directions in degrees.

    Every speed is finite. A direction or an extra quantity may be NaN.
    """

    time: Times
    speed: Floats
    direction: Floats
    step: TimeStep
    extras: dict[str, Floats] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.time)

    @property
    def end(self) -> np.datetime64:
        """The end of the last record's averaging period."""
        return self.time[-1] + np.timedelta64(int(self.step.lengths(self.time[-1:])[0]), "s")

    @cached_property
    def by_month(self) -> tuple[Ints, Floats, Floats]:
        """The months, their mean speeds and their coverage."""
        return monthly_means(self.time, self.speed, self.step)

    @cached_property
    def month_and_hour(self) -> tuple[Ints, Ints]:
        """Each record's calendar month and hour of the day, both counted from 0."""
        return months_of(self.time) % 12, seconds_of(self.time) // HOUR % 24

    def take(self, rows: Bools | Ints) -> "WindSeries":
        """Select records by a mask or by row numbers."""
        if rows.dtype == bool and rows.all():
            return self
        extras = {name: values[rows] for name, values in self.extras.items()}
        return WindSeries(
            time=self.time[rows],
            speed=self.speed[rows],
            direction=self.direction[rows],
            step=self.step,
            extras=extras,
        )

    def shifted(self, seconds: int | Ints) -> "WindSeries":
        """Add seconds to the timestamps. If two become equal, the first record is kept."""
        time = self.time + np.asarray(seconds).astype("timedelta64[s]")
        step = TimeStep(self.step.seconds, int(seconds_of(time[:1])[0]) % self.step.seconds)
        return replace(self, time=time, step=step).take(np.unique(time, return_index=True)[1])

    def digest(self) -> str:
        """Return the SHA-256 of the records."""
        columns = [self.speed, self.direction, *(self.extras[k] for k in sorted(self.extras))]
        digest = hashlib.sha256(seconds_of(self.time).astype("<i8").tobytes())
        for values in columns:
            digest.update(
                np.where(np.isnan(values), -9999.0, values).astype("<f8", copy=False).data
            )
        return digest.hexdigest()
