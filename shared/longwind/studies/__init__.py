"""Studies of the wind climate and of references: one a file, each listed here.

A study takes a `Subject` and gives its type in `documents/`, which its namesake in
`report/sections/` shows.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from longwind.errors import InputError

if TYPE_CHECKING:
    from longwind.documents.notices import Noticed
    from longwind.studies.subject import Subject


@dataclass(frozen=True)
class Study:
    module: str
    question: str
    compares: bool = False  # it cannot do with the site's record alone
    takes_history: bool = False  # it is of all the sound years, and not of the usual twenty

    def run(self, subject: "Subject") -> "Noticed":
        return import_module(f"{__name__}.{self.module}").run(subject)


REGISTRY = {
    "variability": Study(
        "variability", "How much does the wind vary between years?", takes_history=True
    ),
    "trend": Study("trend", "Is there a trend, or a tie to a climate index?", takes_history=True),
    "reference-period": Study(
        "reference_period", "How well does the past predict the future?", takes_history=True
    ),
    "bootstrap": Study(
        "bootstrap", "How uncertain is the climate of some years?", takes_history=True
    ),
    "production": Study(
        "production", "How does production depend on the base period?", takes_history=True
    ),
    "extension": Study("extension", "What is the long-term level of a production record?", True),
    "representativeness": Study("representativeness", "Is a short record representative?"),
    "consistency": Study("consistency", "Does a reference have a break or a spurious trend?"),
    "ranking": Study("ranking", "Which dataset and node follow the site best?", True),
    "collocation": Study("collocation", "How precise is each source?", True),
    "bias": Study("bias", "How does a reference's distribution differ from the site's?", True),
    "spectra": Study("spectra", "Which of a reference's fluctuations are real?", True),
}
STUDIES = tuple(REGISTRY)
# Every correction has these, which cost little.
ALWAYS = ("variability", "trend", "reference-period")


def check_studies(names: Iterable[str]) -> None:
    for name in names:
        if name not in REGISTRY:
            raise InputError(f"There is no study {name!r}. Use one of: {', '.join(STUDIES)}.")
