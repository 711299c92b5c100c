"""The scores of self-prediction."""

from longwind.documents.base import FORMAT_VERSION, Model, OptionalFloat, field
from longwind.documents.notices import WithNotices
from longwind.documents.provenance import Provenance


class Errors(Model, frozen=True):
    """The errors of one quantity over all test windows."""

    bias_percent: OptionalFloat = field("their mean", "%")
    mae_percent: OptionalFloat = field("their mean absolute value", "%")
    spread_percent: OptionalFloat = field("their standard deviation", "%")


class Score(Model, frozen=True):
    """One method at one length of campaign."""

    method: str = field("the method")
    months: int = field("the length of the campaign", "months")
    windows: int = field("the number of test windows")
    speed: Errors = field("the errors of the mean speed")
    energy: Errors = field("the errors of the energy")
    weibull_k: Errors = field("the errors of the Weibull shape")
    rose: Errors = field("the errors of the wind rose, as the share of the time in a wrong sector")
    within_sigma: OptionalFloat = field("the share of windows whose error lay within the stated σ")


class TestedRecord(Model, frozen=True):
    """The record that was predicted."""

    start: str = field("the start of the concurrent period")
    months: int = field("its length", "months")
    pairs: int = field("the number of concurrent records")
    step: str = field("their time step")
    mean_speed: float = field("the true mean", "m/s")
    references: list[str] = field("the references in use")


class ValidationProvenance(Provenance, frozen=True):
    """The inputs and options that produced a validation."""

    windows: int | None = field("the maximum number of windows of each length")


class Validation(WithNotices, frozen=True):
    """What `longwind validate --json` prints."""

    format_version: int = field("the document's format", default=FORMAT_VERSION)
    record: TestedRecord = field("the record")
    power_curve: str = field("the turbine that the energy's errors are computed for")
    scores: list[Score] = field("each method and length")
    provenance: ValidationProvenance = field("the inputs and options")
