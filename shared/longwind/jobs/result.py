"""What `correct` returns."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from longwind.uncertainty.budget import Uncertainty
from longwind.wind.arrays import Floats
from longwind.wind.climate import Climate


@dataclass(frozen=True)
class Exhibits:
    """What the report and the exports draw on beyond the document."""

    measured: Climate
    long_term: Climate
    reference_speed: Floats  # of each pair, as is the next
    site_speed: Floats
    fitted_curve: tuple[Floats, Floats] | None  # the method's mean site speed by reference speed


@dataclass(frozen=True, eq=False)
class Result:
    """The site's long-term wind, and how uncertain it is."""

    mean_speed: float
    uncertainty: Uncertainty
    series: pd.DataFrame | None = field(repr=False)
    _document: dict[str, Any] = field(repr=False)
    _exhibits: Exhibits = field(repr=False)

    @property
    def warnings(self) -> list[str]:
        """What to check before trusting the figures."""
        return list(self._document["warnings"])

    def _warned(self, warnings: Sequence[str]) -> "Result":
        """With more warnings, ahead of its own."""
        return replace(self, _document=self._document | {"warnings": [*warnings, *self.warnings]})

    def to_dict(self) -> dict[str, Any]:
        """Every figure, as the JSON document that `longwind correct --json` prints."""
        return copy.deepcopy(self._document)
