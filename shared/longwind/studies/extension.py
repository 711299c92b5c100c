"""A production record or an index, extended by regression on a longer index (Albers, 6.2)."""

import numpy as np

from longwind.diagnostics.breaks import FEWEST_MONTHS, find_breaks
from longwind.diagnostics.trends import cautious_memory
from longwind.documents.climate_studies import ExtendedMonth, Extension
from longwind.documents.notices import notice
from longwind.errors import InputError
from longwind.studies.consistency import described
from longwind.studies.production import production_of
from longwind.studies.subject import Subject
from longwind.wind.arrays import Bools, Floats, correlation
from longwind.wind.lines import least_squares_line
from longwind.wind.months import Monthly, month_label
from longwind.wind.steps import DAY, YEAR, month_lengths

_FEWEST = 6
_ODD_SPREADS = 4.0


def _usual(x: Floats, y: Floats) -> Bools:
    """All but the months far off the line, as when turbines stood still. The first line is Theil
    and Sen's, which they cannot pull.
    """
    across, up = x[:, None] - x, y[:, None] - y
    residuals = y - np.median(up[across > 0] / across[across > 0]) * x
    apart = np.abs(residuals - np.median(residuals))
    return apart <= _ODD_SPREADS * max(1.4826 * np.median(apart), 0.02 * y.mean())


def _mean_error(x: Floats, residuals: Floats, others: Floats) -> float:
    """The standard error of the line's mean over `others`, with their own scatter."""
    memory = float(cautious_memory(residuals, 2))
    variance = residuals @ residuals / (len(x) - 2) * (1 + memory) / (1 - memory)
    reach = (others.mean() - x.mean()) ** 2 / ((x - x.mean()) ** 2).sum()
    return float(np.sqrt(variance * (1 / len(x) + reach + 1 / len(others))))


def run(subject: Subject) -> Extension:
    if subject.production is None:
        raise InputError(
            "This study extends a production record or an index. Give one in the mast's place, "
            "with --quantity production or index."
        )
    own, months = subject.production.monthly, subject.years.months
    whole = subject.record.series  # which may reach past the period, to where the record is
    longer = Monthly.of(whole, production_of(subject, whole))
    usual = np.nanmean(subject.yearly(production_of(subject, subject.series)))
    months = np.concatenate([months, own.months])
    months = np.arange(months.min() // 12 * 12, months.max() // 12 * 12 + 12)
    x, y = 100 * longer.at(months) / usual, own.at(months)
    lengths, inside = month_lengths(months), np.isin(months, subject.years.months)
    by_year = subject.production.is_yearly or subject.record.is_yearly
    if by_year:
        x, y = (np.average(each.reshape(-1, 12), 1, lengths.reshape(-1, 12)) for each in (x, y))
        months, inside, lengths = months[::12], inside[::12], np.ones(len(x))
    shared = np.isfinite(x) & np.isfinite(y)
    if shared.sum() < _FEWEST or np.ptp(x[shared]) == 0 or not y[shared].mean() > 0:
        raise InputError(
            f"The record and the index share {shared.sum()} {'years' if by_year else 'months'}, "
            f"and a regression needs {_FEWEST} that vary. Give an index that covers the record."
        )
    used = shared.copy()
    used[shared] = _usual(x[shared], y[shared])
    line = least_squares_line(x[used], y[used])
    fitted = np.maximum(line.at(x), 0)
    extended, residuals = np.where(used, y, fitted), (y - fitted)[used]
    inside &= np.isfinite(extended)
    level = float(np.average(extended[inside], weights=lengths[inside]))
    guessed = inside & ~used
    error = _mean_error(x[used], residuals, x[guessed]) * guessed.sum() if guessed.any() else 0.0

    # A step scales the record, so it is sought in the ratio; a year stands for each of its months.
    apart = Monthly(months[used], 100 * residuals / np.maximum(fitted[used], 0.3 * level))
    if by_year:
        apart = Monthly((apart.months[:, None] + np.arange(12)).ravel(), apart.values.repeat(12))
    steps, odd = find_breaks(apart), [month_label(m) for m in months[shared & ~used]]
    notices = []
    if odd:
        words = f"Left out {', '.join(odd)}, far off the line, as after a standstill."
        notices.append(notice("months-left-out", words))
    if len(apart) < FEWEST_MONTHS:
        words = f"Under {FEWEST_MONTHS} months cannot be checked for steps."
        notices.append(notice("record-short", words))
    if steps:
        words = "The record changes its level against the index, so it has no one long-term level."
        notices.append(notice("level-changes", words))
    is_total = subject.options.quantity == "production"
    return Extension(
        **vars(subject.heading()),
        column=subject.production.column,
        quantity=subject.options.quantity,
        fitted_on="years" if by_year else "months",
        pairs=int(used.sum()),
        **line._asdict(),
        r_squared=correlation(x[used], y[used]) ** 2,
        long_term_level=level * (YEAR / DAY if is_total else 1),
        level_percent=100 * error / inside.sum() / level,
        measured_over_long_term=np.average(y[used], weights=lengths[used]) / level,
        left_out=odd,
        steps=described(steps),
        series=[
            ExtendedMonth(
                start=month_label(m),
                index=i,
                measured=100 * a / level,
                extended=100 * b / level,
            )
            for m, i, a, b in zip(months, x, y, extended, strict=True)
            if np.isfinite(b)
        ],
        notices=notices,
    )
