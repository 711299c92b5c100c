"""The report's figures. Each takes the result's document and its exhibits."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from longwind.documents.correction import Correction
from longwind.report.drawing import GREY, LONG_TERM, SITE, label, times
from longwind.report.exhibits import Exhibits
from longwind.report.sections.parts import column
from longwind.wind.sectors import sector_centres
from longwind.wind.steps import ONE_DAY

_FLAG_COLOURS = {
    "excluded": "#444444",
    "range": "#d62728",
    "icing": "#17a2cf",
    "stuck": "#9467bd",
    "frozen": "#1f3b9b",
    "spike": "#e377c2",
    "filled": "#2ca02c",
}


def coverage(document: Correction, _: Exhibits) -> Figure:
    """Coverage by month, over a timeline of each channel's flags."""
    measured = document.measured
    periods = measured.flagged_periods
    flagged = dict.fromkeys([measured.speed_column, *(each.channel for each in periods)])
    channels = list(flagged)[:16] if periods else []
    figure = Figure(figsize=(9, 2.0 + (0.7 + 0.2 * len(channels)) * bool(channels)))
    heights = [1.6, 0.25 + 0.2 * len(channels)][: 1 + bool(channels)]
    axes = figure.subplots(len(heights), sharex=True, height_ratios=heights, squeeze=False)[:, 0]
    months = times(list(measured.coverage_by_month))
    shares = 100 * np.array(list(measured.coverage_by_month.values()))
    axes[0].bar(months + ONE_DAY, shares, width=27 * ONE_DAY, align="edge", color=SITE, alpha=0.85)
    axes[0].set(ylabel="Valid records, %", ylim=(0, 100))
    if not channels:
        return figure
    thinnest = (months[-1] - months[0] + 30 * ONE_DAY) / 300
    shown = [each for each in periods if each.channel in channels]
    starts, ends = times([each.first for each in shown]), times([each.last for each in shown])
    for row, channel in enumerate(channels):
        own = [index for index, each in enumerate(shown) if each.channel == channel]
        colours = [_FLAG_COLOURS[shown[index].flag] for index in own]
        stops = np.maximum(ends[own], starts[own] + thinnest)
        axes[1].hlines([row] * len(own), starts[own], stops, colors=colours, linewidth=8)
    axes[1].set_yticks(range(len(channels)), [label(name) for name in channels], fontsize=8)
    axes[1].set_ylim(len(channels) - 0.4, -0.6)
    flags = dict.fromkeys(each.flag for each in shown)
    handles = [Patch(color=_FLAG_COLOURS[flag], label=flag) for flag in flags]
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles))
    return figure


def scatter(document: Correction, exhibits: Exhibits) -> Figure:
    concurrent, x, y = document.concurrent, exhibits.reference_speed, exhibits.site_speed
    figure = Figure(figsize=(4.5, 3.9))
    axes = figure.subplots()
    every = 1 + len(x) // 30000
    size, alpha = (14, 0.7) if len(x) < 500 else (3, 0.15)
    axes.scatter(x[::every], y[::every], size, GREY, alpha=alpha, linewidths=0, rasterized=True)
    ends = np.array([x.min(), x.max()])
    slope, offset = concurrent.slope, concurrent.offset
    line = f"one line: {slope:.3f}·x {offset:+.3f}, R² {concurrent.r_squared:.3f}"
    axes.plot(ends, slope * ends + offset, "--", color="black", linewidth=1, label=line)
    if exhibits.fitted_curve is not None:
        axes.plot(*exhibits.fitted_curve, color=SITE, label=f"{document.method}, on average")
    axes.set(xlabel=f"{label(concurrent.reference)}, m/s", ylabel="Site, m/s")
    axes.legend(loc="upper left")
    return figure


def monthly(document: Correction, _: Exhibits) -> Figure:
    rows = document.concurrent.monthly_means
    figure = Figure(figsize=(4.5, 3.9))
    axes = figure.subplots()
    months, marker = times([row.month for row in rows]), "o" if len(rows) < 50 else ""
    for key, colour in (("site", SITE), ("reference", LONG_TERM)):
        axes.plot(months, column(rows, key), marker=marker, markersize=4, color=colour, label=key)
    axes.set(ylabel="Concurrent monthly mean, m/s")
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def yearly(document: Correction, _: Exhibits) -> Figure:
    long_term, concurrent = document.long_term, document.concurrent
    rows = long_term.yearly_means
    figure = Figure(figsize=(9, 2.9))
    axes = figure.subplots()
    edges = times([*(row.start for row in rows), long_term.end])
    axes.plot(
        edges[:-1] + 182 * ONE_DAY,
        column(rows, "mean_speed"),
        "o-",
        color=LONG_TERM,
        label="yearly mean",
    )
    axes.axhline(long_term.mean_speed, color="black", linewidth=1, label="long-term mean")
    campaign = times([concurrent.start, concurrent.end])
    axes.axvspan(campaign[0], campaign[1], color=SITE, alpha=0.15, linewidth=0, label="campaign")
    axes.set(ylabel="Site, m/s")
    figure.legend(loc="outside upper center", ncols=3)
    return figure


def roses(_: Correction, exhibits: Exhibits) -> Figure | None:
    measured, long_term = exhibits.measured.rose, exhibits.long_term.rose
    if measured is None and long_term is None:
        return None
    figure = Figure(figsize=(4.5, 3.9))
    axes: Any = figure.add_subplot(projection="polar")
    axes.set_theta_zero_location("N")
    axes.set_theta_direction(-1)
    count = len(next(each for each in (measured, long_term) if each).frequency)
    angles, width = np.radians(sector_centres(count)), np.radians(312 / count)
    if long_term is not None:
        axes.bar(
            angles, 100 * long_term.frequency, width, color=LONG_TERM, alpha=0.75, label="long-term"
        )
    if measured is not None:
        axes.bar(
            angles,
            100 * measured.frequency,
            width,
            fill=False,
            edgecolor=SITE,
            linewidth=1.5,
            label="measured",
        )
    axes.set_thetagrids([0, 90, 180, 270], ["N", "E", "S", "W"])
    axes.yaxis.set_major_formatter("{x:g}%")
    axes.set_rticks(MaxNLocator(4).tick_values(0, axes.get_rmax())[1:-1])
    axes.set_rlabel_position(105)
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def distributions(_: Correction, exhibits: Exhibits) -> Figure:
    figure = Figure(figsize=(4.5, 3.9))
    axes = figure.subplots()
    for name, climate, look in (
        ("long-term", exhibits.long_term, {"fill": True, "color": LONG_TERM, "alpha": 0.75}),
        ("measured", exhibits.measured, {"color": SITE, "linewidth": 1.5}),
    ):
        if climate.distribution is not None:
            shares = 100 * climate.distribution.whole_bins().sum(axis=0)
            shares = shares[: np.flatnonzero(shares > 0.005)[-1] + 1]
            axes.stairs(shares, np.arange(len(shares) + 1), label=name, **look)  # type: ignore[arg-type]
    if weibull := exhibits.long_term.weibull:
        speeds = np.linspace(0.5, axes.get_xlim()[1], 120)
        shares = 100 * (weibull.cdf(speeds + 0.5) - weibull.cdf(speeds - 0.5))
        axes.plot(speeds, shares, color="black", linewidth=1, label="Weibull")
    axes.set(xlabel="Speed, m/s", ylabel="% of the time in each m/s")
    figure.legend(loc="outside upper center", ncols=3)
    return figure


def methods(document: Correction, _: Exhibits) -> Figure:
    rows, mean = document.methods, document.long_term.mean_speed
    sigma = mean * document.uncertainty.correction_percent / 100
    figure = Figure(figsize=(4.5, 4.2))
    axes = figure.subplots()
    axes.axvspan(mean - sigma, mean + sigma, color=LONG_TERM, alpha=0.12, linewidth=0)
    colours = [SITE if row.method == document.method else LONG_TERM for row in rows]
    axes.scatter(column(rows, "mean_speed"), [row.method for row in rows], color=colours)
    axes.invert_yaxis()
    axes.set(xlabel="Long-term mean, m/s (band: ±1 σ)")
    return figure


FIGURES = (coverage, scatter, monthly, yearly, roses, distributions, methods)
