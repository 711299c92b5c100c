"""The scores of self-prediction."""

from longwind.documents.notices import Noticed
from longwind.documents.parts import FORMAT_VERSION, Figure, Part, part, said
from longwind.documents.provenance import Provenance


@part
class Errors(Part):
    """One figure's errors over the windows."""

    bias_percent: Figure = said("their mean", "%")
    mae_percent: Figure = said("their mean size", "%")
    spread_percent: Figure = said("their standard deviation", "%")


@part
class Score(Part):
    """One method at one length of campaign."""

    method: str = said("the method")
    months: int = said("the length", "months")
    windows: int = said("how many were tried")
    speed: Errors = said("of the mean speed")
    energy: Errors = said("of the energy")
    weibull_k: Errors = said("of the Weibull shape")
    rose: Errors = said("of the rose, as the share of the time in a wrong sector")
    within_sigma: Figure = said("the share of windows whose error lay within the stated σ")


@part
class TestedRecord(Part):
    """The record that was predicted."""

    start: str = said("its first pair")
    months: int = said("its length", "months")
    pairs: int = said("its concurrent records")
    step: str = said("their step")
    mean_speed: float = said("the true mean", "m/s")
    references: list[str] = said("the references in use")


@part
class ValidationProvenance(Provenance):
    """What gave a validation."""

    windows: int | None = said("the most windows of each length")


@part
class Validation(Noticed):
    """What `longwind validate --json` prints."""

    format_version: int = said("the document's format", default=FORMAT_VERSION)
    record: TestedRecord = said("the record")
    power_curve: str = said("the turbine behind the energy's errors")
    scores: list[Score] = said("each method and length")
    provenance: ValidationProvenance = said("what gave it")
