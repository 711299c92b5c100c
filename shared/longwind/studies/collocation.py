"""Anomalous spells, and each source's precision (de Valk and Wijnant 2019, 2.1 and 2.3)."""

from collections.abc import Callable, Iterator
from typing import Final, Literal

import numpy as np

from longwind.diagnostics.collocation import (
    Rows,
    anomalies_in,
    minor_components,
    quadruple_variances,
    triple_variances,
)
from longwind.documents.reference_studies import (
    Anomaly,
    Collocation,
    MinorComponents,
    Precision,
)
from longwind.studies.subject import Subject
from longwind.wind.arrays import Floats
from longwind.wind.steps import DAY, day_label, iso

INCONSISTENT: Final = "inconsistent"
_FEWEST = 60
_SPELL_DAYS = 14


def _precisions(
    names: list[str], speeds: Floats, vectors: Rows, variances_of: Callable[[Rows], Floats]
) -> Iterator[Precision]:
    """For all winds, and for thirds of them by the sources' mean speed."""
    mean = speeds.mean(axis=0)
    low, high = np.quantile(mean, [1 / 3, 2 / 3])
    classes = {
        "all": mean >= 0,
        f"below {low:.1f} m/s": mean < low,
        f"{low:.1f} to {high:.1f} m/s": (mean >= low) & (mean < high),
        f"above {high:.1f} m/s": mean >= high,
    }
    for quantity, rows in (("speed", speeds), ("vector", vectors)):
        for label, inside in classes.items():
            if (used := inside & np.isfinite(rows).all(axis=0)).sum() >= _FEWEST:
                variances = variances_of(rows[:, used])
                sigmas: list[float | Literal["inconsistent"]] = [
                    v**0.5 if 0 <= v < np.inf else INCONSISTENT for v in variances
                ]
                yield Precision(
                    of=quantity,
                    winds=label,
                    count=int(used.sum()),
                    sigma_m_s=dict(zip(names, sigmas, strict=True)),
                )


def run(subject: Subject) -> Collocation:
    sources = subject.sources(3)
    names, series = list(sources), subject.together(list(sources.values()), _FEWEST)
    time, width = series[0].time, max(series[0].step.count(_SPELL_DAYS * DAY), 7)
    speeds = np.array([each.speed for each in series])
    vectors = speeds * np.exp(1j * np.radians([each.direction for each in series]))
    scores = minor_components(speeds, width)
    anomalies, kept = anomalies_in(speeds, scores, width), np.ones(len(time), bool)
    for each in anomalies:
        kept[each.first : each.end] = False
    speeds, vectors, shown = (
        speeds[:, kept],
        vectors[:, kept],
        slice(None, None, len(time) // 400 + 1),
    )

    def of(rows: list[int], variances_of: Callable[[Rows], Floats]) -> list[Precision]:
        own = [names[row] for row in rows]
        return list(_precisions(own, speeds[rows], vectors[rows], variances_of))

    four = [0, 1, 2, 3] if len(names) > 3 else []
    return Collocation(
        sources=names,
        step=series[0].step.label,
        count=int(kept.sum()),
        anomalies=[
            Anomaly(
                source=names[each.source],
                first=day_label(time[each.first]),
                last=day_label(time[each.end - 1]),
                percent=each.percent,
            )
            for each in anomalies
        ],
        triples=[of([0, 1, third], triple_variances) for third in range(2, len(names))],
        quadruple=of(four, lambda rows: quadruple_variances(rows)[0]) if four else None,
        minor_components=MinorComponents(
            time=list(map(iso, time[shown])), scores=scores[:2, shown].round(2).tolist()
        ),
    )
