"""The scores of self-prediction."""

from longwind.documents.base import FORMAT_VERSION, Figure, Model, field
from longwind.documents.notices import Noticed
from longwind.documents.provenance import Provenance


class Errors(Model, frozen=True):
    """One figure's errors over the windows."""

    bias_percent: Figure = field("their mean", "%")
    mae_percent: Figure = field("their mean size", "%")
    spread_percent: Figure = field("their standard deviation", "%")


class Score(Model, frozen=True):
    """One method at one length of campaign."""

    method: str = field("the method")
    months: int = field("the length", "months")
    windows: int = field("how many were tried")
    speed: Errors = field("of the mean speed")
    energy: Errors = field("of the energy")
    weibull_k: Errors = field("of the Weibull shape")
    rose: Errors = field("of the rose, as the share of the time in a wrong sector")
    within_sigma: Figure = field("the share of windows whose error lay within the stated σ")


class TestedRecord(Model, frozen=True):
    """The record that was predicted."""

    start: str = field("its first pair")
    months: int = field("its length", "months")
    pairs: int = field("its concurrent records")
    step: str = field("their step")
    mean_speed: float = field("the true mean", "m/s")
    references: list[str] = field("the references in use")


class ValidationProvenance(Provenance, frozen=True):
    """What gave a validation."""

    windows: int | None = field("the most windows of each length")


class Validation(Noticed, frozen=True):
    """What `longwind validate --json` prints."""

    format_version: int = field("the document's format", default=FORMAT_VERSION)
    record: TestedRecord = field("the record")
    power_curve: str = field("the turbine behind the energy's errors")
    scores: list[Score] = field("each method and length")
    provenance: ValidationProvenance = field("what gave it")
