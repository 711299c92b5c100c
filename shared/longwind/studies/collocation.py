"""Anomalous intervals, and each source's precision (de Valk and Wijnant 2019, 2.1 and 2.3)."""

from collections.abc import Callable, Iterator
from itertools import combinations
from typing import Final, Literal

import numpy as np

from longwind.diagnostics.collocation import (
    Rows,
    anomalies_in,
    minor_components,
    quadruple_variances,
    triple_variances,
)
from longwind.documents.notices import Notice, notice
from longwind.documents.reference_studies import (
    Anomaly,
    Collocation,
    MinorComponents,
    Precision,
)
from longwind.errors import InputError
from longwind.measurements.measurement import Measurement
from longwind.messages import Message
from longwind.studies.inputs import SITE, StudyInputs
from longwind.wind.arrays import Floats, correlation
from longwind.wind.steps import DAY, day_label, iso

INCONSISTENT: Final = "inconsistent"
_MIN_RECORDS = 60
_SMOOTHING_DAYS = 14


def _precisions(
    names: list[str], speeds: Floats, vectors: Rows, variances_of: Callable[[Rows], Floats]
) -> Iterator[Precision]:
    """Estimate the errors for all winds, and for each tercile of the sources' mean speed."""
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
            used = inside & np.isfinite(rows).all(axis=0)
            if used.sum() >= _MIN_RECORDS:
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


def _kinds(inputs: StudyInputs, sources: dict[str, Measurement]) -> dict[str, bool | None]:
    """Return whether each source is measured. If the user names those, the rest are models."""
    named = inputs.options.measured
    unknown = set(named) - sources.keys()
    if unknown:
        raise InputError(
            Message("{measured}: ")
            + f"no source is called {min(unknown)}. There are: {', '.join(sources)}."
        )
    kinds = {name: name in named if named else each.is_measured for name, each in sources.items()}
    return kinds | ({SITE: inputs.site.is_measured is not False} if inputs.site else {})


def _measured(kinds: dict[str, bool | None], speeds: Floats) -> tuple[list[str], list[Notice]]:
    """Return the measured sources. If fewer than two are known, guess the two that agree best."""
    notices = []
    measured = [name for name, kind in kinds.items() if kind]
    possible = [name for name, kind in kinds.items() if kind is not False]
    if len(possible) < 2:
        message = Message(
            "{} is measured. All models miss the same local wind, so that counts as the "
            "measurement's error and not as theirs. Its σ is far too high, and theirs too low. "
            "Add a second measurement, and name it with {measured}.",
            "Only " + measured[0] if measured else "No source",
        )
        notices.append(notice("sources-unmeasured", message))
    elif len(measured) < 2:
        speed = dict(zip(kinds, speeds, strict=True))
        pairs = (pair for pair in combinations(possible, 2) if set(measured) <= set(pair))
        measured = list(max(pairs, key=lambda pair: correlation(*(speed[name] for name in pair))))
        message = (
            f"It is not known which sources are measured. {' and '.join(measured)} were assumed, "
            "since they agree best. If one is a model, the other's σ is far too high. "
            + Message("Name the measured ones with {measured}.")
        )
        notices.append(notice("sources-unmeasured", message))
    return measured, notices


def run(inputs: StudyInputs) -> Collocation:
    """Estimate each source's random error in m/s by triple and quadruple collocation.

    Anomalous intervals are found and removed first (de Valk and Wijnant 2019, 2.1 and 2.3).
    """
    sources = inputs.sources(3)
    kinds = _kinds(inputs, sources)
    names, series = list(sources), inputs.concurrent_means(list(sources.values()), _MIN_RECORDS)
    time, width = series[0].time, max(series[0].step.count(_SMOOTHING_DAYS * DAY), 7)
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

    def precisions_for(rows: list[int], variances_of: Callable[[Rows], Floats]) -> list[Precision]:
        selected = [names[row] for row in rows]
        return list(_precisions(selected, speeds[rows], vectors[rows], variances_of))

    measured, notices = _measured(kinds, speeds)
    first, second, *others = sorted(range(len(names)), key=lambda row: names[row] not in measured)
    models = [row for row in others if names[row] not in measured]
    four = [first, second, *models[:2]] if min(len(measured), len(models)) >= 2 else []
    return Collocation(
        sources=names,
        measured=measured,
        notices=notices,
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
        triples=[
            precisions_for(sorted([first, second, third]), triple_variances) for third in others
        ],
        quadruple=precisions_for(four, lambda rows: quadruple_variances(rows)[0]) if four else None,
        minor_components=MinorComponents(
            time=list(map(iso, time[shown])), scores=scores[:2, shown].round(2).tolist()
        ),
    )
