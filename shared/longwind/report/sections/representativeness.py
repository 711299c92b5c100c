from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from longwind.documents.climate_studies import (
    Representativeness,
)
from longwind.report.drawing import GREY, LONG_TERM, SITE
from longwind.report.sections.parts import (
    Table,
    panels,
    record_of,
)
from longwind.report.text import number

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def words(study: Representativeness) -> Iterator[str]:
    verdict = "passes" if study.representative else "does not pass"
    yield (
        f"The short record ({study.short_record}) {verdict} as a sample of {record_of(study)}. "
        f"Its mean speed differs by {study.difference_percent:+.1f}%."
    )
    yield "A record that passes still needs its correction: these tests miss a few percent."


def tables(study: Representativeness) -> Iterator[Table]:
    parts = {"All": study.all, **study.seasons}
    digits = {"mean_speed": 2, "weibull_a": 2, "weibull_k": 2, "calms_percent": 1}
    rows = [
        (
            name,
            *(
                f"{getattr(of.short, k):.{d}f} / {getattr(of.long, k):.{d}f}"
                for k, d in digits.items()
            ),
        )
        for name, of in parts.items()
    ]
    yield Table("The short record / the long", ("", "Mean, m/s", "A, m/s", "k", "Calms, %"), rows)
    tests = [
        (
            name,
            str(of.sample),
            *(
                f"{test.accepted_percent:.0f} ({number(test.p, 2)})"
                for test in (of.t_test, of.ks_record, of.ks_weibull)
            ),
        )
        for name, of in parts.items()
    ]
    header = ("", "Sample", "t-test", "K-S, to the record", "K-S, to its Weibull")
    yield Table("The % of 1,000 samples that pass (and the median p)", header, tests)


def draw(study: Representativeness, figure: "Figure") -> None:
    (axes,), shown, fit = panels(figure, 1), study.distributions, study.all.long
    speed = np.array(shown.speed)
    weibull = 1 - np.exp(-((speed / fit.weibull_a) ** fit.weibull_k))
    axes.plot(speed, weibull, "--", color=GREY, label="the long record's Weibull")
    axes.plot(speed, shown.long, color=LONG_TERM, label="the long record")
    axes.plot(speed, shown.short, "+", color=SITE, label="the short record")
    axes.set(xlabel="Speed, m/s", ylabel="Cumulative probability, without calms")
    axes.legend()
