"""Each reference's rate of change, and its breaks (Liléo et al. 2013, section 3.1)."""

from collections.abc import Iterable

import numpy as np

from longwind.diagnostics.breaks import MIN_MONTHS, ChangePoint
from longwind.diagnostics.consistency import Inconsistency, find_inconsistencies
from longwind.diagnostics.trends import rate_of_change
from longwind.documents import reference_studies
from longwind.documents.reference_studies import (
    Consistency,
    SourceHistory,
)
from longwind.errors import InputError
from longwind.inputs.nodes import group_by_model
from longwind.studies.inputs import StudyInputs
from longwind.uncertainty.backtest import window_means
from longwind.wind.months import Monthly, month_label


def break_documents(breaks: Iterable[ChangePoint]) -> list[reference_studies.Break]:
    return [
        reference_studies.Break(
            kind=each.kind, month=month_label(each.month), percent=each.percent, p=each.p
        )
        for each in breaks
    ]


def finding_document(finding: Inconsistency) -> reference_studies.Finding:
    return reference_studies.Finding(
        source=finding.source,
        against=list(finding.against),
        blamed=finding.is_attributed,
        breaks=break_documents(finding.breaks),
        words=finding.description,
    )


def run(inputs: StudyInputs) -> Consistency:
    """Find each source's rate of change in percent per decade, and its breaks in percent.

    The rate of change is that of Liléo et al. (2013, 3.1.1), and the breaks follow their 3.1.2.
    """
    sources = {name: Monthly.of(each.series) for name, each in inputs.sources(1).items()}
    period = inputs.period
    if period:
        sources = {
            n: each.within(period.months[0], period.months[-1] + 1) for n, each in sources.items()
        }
    sources = {name: each for name, each in sources.items() if len(each) >= MIN_MONTHS}
    if not sources:
        raise InputError(
            f"Detecting a break needs {MIN_MONTHS} months or more. Give a longer record."
        )
    all_months = np.concatenate([each.months for each in sources.values()])
    months = np.arange(all_months.min(), all_months.max() + 1)
    # Each source is scaled by its mean over the months that all have, so that they can be compared.
    table = np.array([each.at(months) for each in sources.values()])
    shared = np.isfinite(table).all(axis=0)
    levels = table[:, shared].mean(axis=1) if shared.sum() >= 12 else np.nanmean(table, axis=1)
    models = group_by_model(inputs.references)
    return Consistency(
        first_month=month_label(months[0]),
        last_month=month_label(months[-1]),
        findings=[finding_document(each) for each in find_inconsistencies(sources, months, models)],
        sources=[
            SourceHistory(
                name=name,
                months=len(sources[name]),
                rate_percent_a_decade=rate_of_change(row),
                moving_mean_percent=(100 * window_means(row, 12) / max(level, 1e-9))
                .round(2)
                .tolist(),
            )
            for name, row, level in zip(sources, table, levels, strict=True)
        ],
    )
