"""Extracting a point's time series from a lake."""

from typing import Any, Literal, get_args

import numpy as np
import pandas as pd

from longwind.documents.archives import NodeWeight, PointOrigin
from longwind.documents.notices import Notice, notice
from longwind.errors import InputError
from longwind.lake.extract.credits import credit_of
from longwind.lake.extract.interpolation import NodeValues, nearest_level
from longwind.lake.extract.surroundings import SurroundingNodes
from longwind.lake.maintenance import gaps_in
from longwind.measurements.dataframes import frame_of
from longwind.messages import Message
from longwind.wind.arrays import Floats, Ints, ratio
from longwind.wind.period import Period
from longwind.wind.shear import DEFAULT_HEIGHT_M
from longwind.wind.steps import day_label
from longwind.wind.vectors import direction_of, to_components

Interpolation = Literal["bilinear", "nearest", "four"]
INTERPOLATIONS = get_args(Interpolation)


def bounds_of(period: str) -> tuple[np.datetime64, np.datetime64]:
    """Return the start and the exclusive end of a range of years or dates."""
    if "/" not in period:
        years = Period.parse(period)
        return years.start, years.end
    try:
        first, last = (np.datetime64(end.strip().removesuffix("Z")) for end in period.split("/"))
        unit: Any = np.datetime_data(last.dtype)[0]  # The whole of a last day or month is included.
        start, end = np.array([first, last + np.timedelta64(1, unit)], "datetime64[s]")
    except ValueError:
        raise InputError(
            Message(
                "{period:{}}: give years, as in 2001-2020, or a first and a last date, as in "
                "2016-03-01/2016-04-15.",
                period,
            )
        ) from None
    return start, end


def _slots_in(around: SurroundingNodes, period: str) -> tuple[Ints, list[Notice]]:
    archive, slots, (start, end) = around.archive, around.slots, bounds_of(period)
    time = archive.step.start(slots)
    extent = f"{archive.catalog.dataset} runs from {day_label(time[0])} to {day_label(time[-1])}"
    inside = (time >= start) & (time < end)
    if not inside.any():
        raise InputError(
            Message("{period:{}} is not covered: {}. Choose a period within that.", period, extent)
        )
    before, after = archive.step.start(np.array([slots[0] - 1, slots[-1] + 1]))
    if start <= before or end > after:
        return slots[inside], [
            notice("period-partial", f"Only part of {period} is covered: {extent}.")
        ]
    return slots[inside], []


def _weighted_mean(values: Floats, weights: Floats) -> Floats:
    """Average the nodes that have a value, if they have at least a quarter of the weight."""
    known = np.isfinite(values)
    if known.all():
        return weights @ values
    weight = weights @ known
    return ratio(weights @ np.where(known, values, 0.0), np.where(weight >= 0.25, weight, 0.0))


def _weights(around: SurroundingNodes, speed: Floats, interpolation: Interpolation) -> Floats:
    """Return the nodes' weights. A node with no wind, such as land for a satellite, gets none."""
    weights = (around.weights + 1e-12) * np.isfinite(speed).any(axis=1)
    if not weights.any():
        raise InputError(
            "The archive has no wind at the nodes around this position; they may be masked as "
            "land. Choose another position or dataset."
        )
    if interpolation == "nearest":
        return 1.0 * (np.arange(len(weights)) == weights.argmax())
    return (weights / weights.sum()).round(9)


def point_frame(
    around: SurroundingNodes,
    lat: float,
    lon: float,
    height: float | None = None,
    period: str | None = None,
    interpolation: Interpolation = "bilinear",
    pressure: bool = False,
    lower: bool = False,
    since: np.datetime64 | None = None,
) -> tuple[pd.DataFrame, PointOrigin]:
    """Interpolate a point's series.

    `lower` adds `lower_speed`, from a level well below the height.
    """
    archive = around.archive
    heights = archive.catalog.heights_m
    height = height or heights[nearest_level(archive, DEFAULT_HEIGHT_M)]
    slots, notices = _slots_in(around, period) if period else (around.default_slots(since), [])
    variables = (
        ["temperature"] + ["pressure"] * pressure + ["displacement"] * (height not in heights)
    )
    nodes = NodeValues.read(around, slots, variables)
    speed, direction, height_notices = nodes.wind_at(height)
    weights = _weights(around, speed, interpolation)

    used = weights > 0
    columns = {
        "speed": _weighted_mean(speed[used], weights[used]),
        "direction": direction[weights.argmax()],
    }
    if used.sum() > 1:
        parts = to_components(np.maximum(speed[used], 1e-6), direction[used])
        columns["direction"] = direction_of(
            *(_weighted_mean(part, weights[used]) for part in parts)
        )
    for name, factor, offset in (("temperature", 1, -273.15), ("pressure", 0.01, 0)):
        if name in nodes.values:
            columns[name] = (
                _weighted_mean(nodes.values[name][used, 0], weights[used]) * factor + offset
            )
    below = max((each for each in heights if each < 0.8 * height), default=None) if lower else None
    if below:
        columns["lower_speed"] = _weighted_mean(nodes.wind_at(below)[0][used], weights[used])
    for index in range(len(weights)) if interpolation == "four" else ():
        columns |= {f"speed_{index + 1}": speed[index], f"direction_{index + 1}": direction[index]}

    known = np.isfinite(columns["speed"])
    frame = frame_of(archive.step.start(slots[known]), {n: v[known] for n, v in columns.items()})
    gaps = gaps_in(archive.step, slots[known])
    if gaps:
        notices.append(
            notice(
                "reference-gaps",
                f"The series has {len(gaps)} gap(s), the first from {gaps[0].start}.",
            )
        )
    credit = credit_of(around)
    is_instant = archive.catalog.description.stamps == "instant"
    return frame, PointOrigin(
        dataset=archive.catalog.dataset,
        version=around.version,
        credit=archive.catalog.description.credit,
        credits=[credit] if credit else [],
        lat=lat,
        lon=lon,
        height_m=height,
        lower_height_m=below,
        interpolation=interpolation,
        averaging_seconds=None if is_instant else archive.step.seconds,
        nodes=[
            NodeWeight(lat=position[0], lon=position[1], weight=weight)
            for position, weight in zip(around.positions, weights.tolist(), strict=True)
        ],
        notices=notices + nodes.notices + height_notices,
    )
