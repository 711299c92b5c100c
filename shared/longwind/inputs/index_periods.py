"""Finding the months that each value of a monthly, quarterly or yearly table covers."""

import re

import numpy as np

from longwind.errors import InputError
from longwind.spec.options import Stamps
from longwind.tables.clock.period_labels import first_month_of
from longwind.tables.table import Column
from longwind.wind.arrays import Floats, Ints, Times
from longwind.wind.steps import DAY, MONTH, ONE_DAY, month_starts, months_of, seconds_of

_SPANS = (1, 2, 3, 4, 6, 12)


def labelled_months(columns: tuple[Column, ...]) -> tuple[list[Column], Floats] | None:
    """Return the columns that label each row's period, and each row's first month."""
    labels = [([each], each.text()) for each in columns[:3]]
    names = [each.name.lower() for each in columns]
    year = next((c for c, n in zip(columns, names, strict=True) if n in ("year", "jahr")), None)
    quarter = next(
        (c for c, n in zip(columns, names, strict=True) if re.match("quart|q$", n)), None
    )
    if year and quarter:
        digits = [each.text().str.extract(r"(\d+)")[0].fillna("") for each in (year, quarter)]
        labels.append(([year, quarter], digits[0] + "q" + digits[1]))
    for used, text in labels:
        if np.isfinite(list(map(first_month_of, text[:50]))).mean() > 0.7:
            return used, np.array(list(map(first_month_of, text)))
    return None


def span_of(name: str, time: Times) -> int:
    """Return the number of months that each value covers, or 0 if it is less than one."""
    gaps = np.diff(seconds_of(time))
    if np.median(gaps) < 27 * DAY:
        return 0
    lengths, counts = np.unique(np.rint(gaps / MONTH).astype(int), return_counts=True)
    span = int(lengths[counts.argmax()])
    if span not in _SPANS:
        raise InputError(f"{name} has a value every {span} months. Give months, quarters or years.")
    return span


def first_months(name: str, time: Times, span: int, stamps: Stamps | None) -> Ints:
    """Return each value's first month, inferred from where most of the timestamps fall."""
    months = months_of(time)
    days = (time - month_starts(months)) // ONE_DAY
    is_first_day = np.median(days) == 0
    is_last_day = np.mean(months_of(time + 3 * ONE_DAY) > months) > 0.5
    # A quarter or a year with a timestamp in March, June, September or December ends in that month.
    is_last_month = span >= 3 and stamps != "start" and np.mean(months % 3 == 2) > 0.5
    if is_last_day or is_last_month:
        starts = months + 1 - span
    elif stamps == "end":
        starts = months - span if is_first_day else months + 1 - span
    elif stamps == "start" or (is_first_day and stamps is None):
        starts = months
    else:
        starts = months - span // 2
    misaligned = (np.diff(starts) == 0) | (np.diff(starts) % span > 0)
    if misaligned.any():
        raise InputError(
            f"{name} has a value every {span} month(s), but that of "
            f"{str(time[1:][misaligned][0])[:10]} does not fit that pattern. Date each value with "
            "its period's first day."
        )
    return starts
