from collections.abc import Iterator

import numpy as np

from longwind.diagnostics.representativeness import LARGEST_DIFFERENCE_PERCENT
from longwind.documents.climate_studies import (
    Representativeness,
)
from longwind.report.charts import GREY, LONG_TERM, SITE
from longwind.report.charts.axis import Axis
from longwind.report.charts.chart import WIDE, Chart
from longwind.report.sections.parts import (
    TextTable,
    record_of,
)
from longwind.report.text import number


def paragraphs(study: Representativeness) -> Iterator[str]:
    verdict = "passes" if study.representative else "does not pass"
    yield (
        f"The short record ({study.short_record}) {verdict} as a sample of {record_of(study)}. "
        f"Its mean speed differs by {study.difference_percent:+.1f}%."
    )
    yield (
        "To pass, most samples must pass the t-test and the Kolmogorov-Smirnov test against the "
        f"long record, and the mean must lie within {LARGEST_DIFFERENCE_PERCENT:.1f}%. A record "
        "that passes still needs a long-term correction."
    )


def tables(study: Representativeness) -> Iterator[TextTable]:
    parts = {"All": study.all, **study.seasons}
    digits = {"mean_speed": 2, "weibull_a": 2, "weibull_k": 2, "calms_percent": 1}
    rows = [
        (
            name,
            *(
                f"{getattr(comparison.short, k):.{d}f} / {getattr(comparison.long, k):.{d}f}"
                for k, d in digits.items()
            ),
        )
        for name, comparison in parts.items()
    ]
    yield TextTable(
        "The short record / the long record", ("", "Mean, m/s", "A, m/s", "k", "Calms, %"), rows
    )
    tests = [
        (
            name,
            str(comparison.sample),
            *(
                f"{test.accepted_percent:.0f} ({number(test.p, 2)})"
                for test in (comparison.t_test, comparison.ks_record, comparison.ks_weibull)
            ),
        )
        for name, comparison in parts.items()
    ]
    header = ("", "Sample", "t-test", "K-S against the record", "K-S against its Weibull")
    yield TextTable("The % of 1,000 samples that pass (and the median p)", header, tests)


def draw(study: Representativeness) -> Iterator[Chart]:
    shown, fit = study.distributions, study.all.long
    speed = np.array(shown.speed)
    weibull = 1 - np.exp(-((speed / fit.weibull_a) ** fit.weibull_k))
    chart = Chart(
        "The distributions, without calms", Axis("Speed, m/s"), Axis("Cumulative probability"), WIDE
    )
    chart.line(speed, weibull, GREY, "the long record's Weibull", dashed=True)
    chart.line(speed, shown.long, LONG_TERM, "the long record")
    chart.dots(speed, shown.short, SITE, "the short record")
    yield chart
