"""Every channel of a record in one compact file, which the web page zooms through by itself.

Gzipped, and little-endian: the header's length as a uint32, the header as JSON, and then the arrays
that it lists. Each is given as its type, its offset after the header and its length.
"""

import gzip
import json
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from longwind.measurements.cleaning.flags import Checked
from longwind.wind.arrays import Floats, Times
from longwind.wind.series import WindSeries
from longwind.wind.steps import seconds_of

FORMAT_VERSION = 1
FLAGS = ("", "excluded", "range", "icing", "stuck", "frozen", "spike", "availability")
MISSING = -32768
_STEPS_A_UNIT = {"speed": 100, "direction": 10, "temperature": 100, "pressure": 10}
# Twenty years of ten minutes. A longer record is thinned, or no browser would hold it.
_MOST_ROWS = 1_100_000


def record_file(
    time: Times, step_seconds: int, channels: Sequence[Checked], references: dict[str, WindSeries]
) -> bytes:
    every, body, start = 1 + len(time) // _MOST_ROWS, bytearray(), int(seconds_of(time)[0])

    def put(values: NDArray[np.generic]) -> list[object]:
        body.extend(bytes(-len(body) % 4))
        place = [values.dtype.name, len(body), len(values)]
        body.extend(values.tobytes())
        return place

    def channel(name: str, kind: str, values: Floats) -> dict[str, object]:
        scaled = np.round(values * _STEPS_A_UNIT[kind])
        packed = np.where(np.abs(scaled) < -MISSING, scaled, MISSING).astype("<i2")
        return {"name": name, "kind": kind, "scale": _STEPS_A_UNIT[kind], "values": put(packed)}

    own, listed = put((seconds_of(time)[::every] - start).astype("<u4")), []
    for each in (each for each in channels if each.channel.sensor.kind in _STEPS_A_UNIT):
        flags = np.zeros(len(time), np.uint8)
        for reason, mask in each.flags.items():
            flags[mask] = FLAGS.index(reason)
        shown = channel(each.name, each.channel.sensor.kind, each.channel.values[::every])
        listed.append(
            shown | {"time": own, "step": step_seconds * every, "flags": put(flags[::every])}
        )
    for name, series in references.items():
        series = series.take((series.time >= time[0]) & (series.time <= time[-1]))
        more = {"time": put((seconds_of(series.time) - start).astype("<u4")), "reference": True}
        for kind, values in (("speed", series.speed), ("direction", series.direction)):
            if np.isfinite(values).any():
                listed.append(channel(name, kind, values) | more | {"step": series.step.seconds})
    about = {"format_version": FORMAT_VERSION, "start": start, "every": every, "flags": FLAGS}
    header = json.dumps(about | {"channels": listed}).encode()
    header += b" " * (-len(header) % 4)
    return gzip.compress(len(header).to_bytes(4, "little") + header + body, 1, mtime=0)
