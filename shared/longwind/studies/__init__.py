"""Studies of the wind climate and of references: one a file, each listed here.

A study takes a `Subject` and gives its type in `documents/`, which its namesake in
`report/sections/` shows.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from longwind.errors import InputError
from longwind.spec.options import TurbineOptions

if TYPE_CHECKING:
    from longwind.documents.notices import WithNotices
    from longwind.studies.subject import Subject


@dataclass(frozen=True)
class Study:
    module: str
    question: str
    options: tuple[str, ...] = ()  # those that it reads, beside the ones that every study takes
    compares: bool = False  # it cannot do with the site's record alone
    takes_history: bool = False  # it is of all the sound years, and not of the usual twenty

    def run(self, subject: "Subject") -> "WithNotices":
        return import_module(f"{__name__}.{self.module}").run(subject)


_TURBINE = tuple(TurbineOptions.model_fields)

REGISTRY = {
    "variability": Study(
        "variability",
        "How much does the wind vary between years?",
        ("future_years", *_TURBINE),
        takes_history=True,
    ),
    "trend": Study(
        "trend",
        "Is there a trend, or a tie to a climate index?",
        ("future_years", "climate_index"),
        takes_history=True,
    ),
    "reference-period": Study(
        "reference_period",
        "How well does the past predict the future?",
        ("future_years",),
        takes_history=True,
    ),
    "bootstrap": Study(
        "bootstrap",
        "How uncertain is the climate of some years?",
        ("future_years", "sample_years", *_TURBINE),
        takes_history=True,
    ),
    "production": Study(
        "production",
        "How does production depend on the base period?",
        ("future_years", "base", *_TURBINE),
        takes_history=True,
    ),
    "extension": Study(
        "extension",
        "What is the long-term level of a production record?",
        ("future_years", "availability_column", "curtailment_column"),
        compares=True,
    ),
    "representativeness": Study(
        "representativeness", "Is a short record representative?", ("window", "same_place")
    ),
    "consistency": Study("consistency", "Does a reference have a break or a spurious trend?"),
    "ranking": Study("ranking", "Which dataset and node follow the site best?", compares=True),
    "collocation": Study(
        "collocation", "How precise is each source?", ("measured",), compares=True
    ),
    "bias": Study(
        "bias", "How does a reference's distribution differ from the site's?", compares=True
    ),
    "spectra": Study("spectra", "Which of a reference's fluctuations are real?", compares=True),
}
STUDIES = tuple(REGISTRY)
# Every correction has these, which cost little.
ALWAYS = ("variability", "trend", "reference-period")


def in_correction(asked: Collection[str]) -> list[str]:
    """Return the studies of a correction with that option `study`."""
    return [name for name in REGISTRY if name in ALWAYS or name in asked or "all" in asked]


def check_studies(names: Iterable[str]) -> None:
    for name in names:
        if name not in REGISTRY:
            raise InputError(f"There is no study {name!r}. Use one of: {', '.join(STUDIES)}.")
