"""Notices, which tell the user what to check. `notices.toml` lists their codes."""

import math
import tomllib
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeVar

from pydantic import TypeAdapter, computed_field

from longwind.documents.base import Model, field, is_none
from longwind.messages import Message, MessagePart, Text
from longwind.spec.keywords import KEYWORDS, for_input
from longwind.spec.options import ReadOptions

Severity = Literal["serious", "info"]
CAMPAIGN_TOO_SHORT = "campaign-too-short"
# the usual percent of energy for each percent of speed
_ENERGY_PER_SPEED = 2.0
_PARTS = TypeAdapter(tuple[MessagePart, ...], config={"defer_build": True})


class NoticeType(NamedTuple):
    severity: Severity
    meaning: str
    advice: str  # for the manual
    options: Sequence[str] = ()  # the options that may fix it, used if the message names none
    minor_if: str | None = None  # when a serious notice is only a note, for the manual
    is_of_energy: bool = False  # whether its effect is on the energy and not on the mean speed
    uncertainty: str | None = None  # the component of the budget that counts its effect as one σ


@cache
def codes() -> dict[str, NoticeType]:
    listed = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
    return {code: NoticeType(**entry) for code, entry in listed.items()}


class AdjustmentRow(Model, frozen=True):
    """A row for the table of adjustments, `adjust`."""

    sensor: str = field("a sensor's name, or a kind of sensor")
    start: str | None = field("the start in UTC; none for the start of the data")
    stop: str | None = field("the end in UTC; none for the end of the data")
    factor: float = field("the adjusted value is value · factor + offset")
    offset: float = field("the offset, in m/s or degrees")
    reason: str = field("the reason for the adjustment")


class FaultLocation(Model, frozen=True):
    """The sensors and the interval that a fault affects."""

    sensors: tuple[str, ...] = field(
        "sensor names, or a kind of sensor; none for all sensors", default=()
    )
    start: str | None = field("the start in UTC; none for the start of the data", default=None)
    stop: str | None = field("the end in UTC; none for the end of the data", default=None)
    rows: tuple[AdjustmentRow, ...] = field(
        "the adjustments that would correct the fault", default=()
    )


class Notice(Model, frozen=True):
    """Something to check before relying on the figures."""

    code: str = field("its kind, which stays the same in later releases")
    severity: Severity = field("`serious` for a weakness of the data, and otherwise `info`")
    message: str = field("what was found, and what to do")
    options: tuple[str, ...] = field("the options that may fix it", default=())
    effect_percent: float | None = field(
        "its effect on the mean speed, if that can be computed; for a notice about the air, the "
        "power curve or the distribution, on the energy",
        "%",
        default=None,
        exclude_if=is_none,
    )
    spot: FaultLocation | None = field(
        "the location of the fault, if it is known", default=None, exclude_if=is_none
    )
    parts: tuple[MessagePart, ...] | None = field(
        "the message split into texts and options, if it refers to options",
        default=None,
        exclude_if=is_none,
    )

    @property
    def text(self) -> Message:
        return Message.of(self.parts or [self.message])


def parts_of(message: Message) -> tuple[MessagePart, ...] | None:
    """Return what a document stores beside the message's text, if it refers to any option."""
    return message.parts if message.options else None


def message_to_json(message: Message) -> Any:
    return _PARTS.dump_python(message.shortened().parts)


def message_from_json(parts: Any) -> Message:
    return Message.of(_PARTS.validate_python(parts))


def options_in(message: Message) -> tuple[str, ...]:
    """Return the keywords that a message suggests, without those that would set the site's own."""
    names = (
        each.name
        for each in message.options
        if each.name in KEYWORDS and not (each.input and each.name in ReadOptions.model_fields)
    )
    return tuple(dict.fromkeys(names))


def notice(
    code: str,
    text: Text,
    location: FaultLocation | None = None,
    *,
    effect_percent: float | None = None,
    is_minor: bool = False,
) -> Notice:
    """Create a notice with the severity that `notices.toml` gives, or a note if it `is_minor`."""
    notice_type, message = codes()[code], Message.of([text])
    has_effect = effect_percent is not None and math.isfinite(effect_percent)
    return Notice(
        code=code,
        severity="info" if is_minor else notice_type.severity,
        message=str(message),
        options=options_in(message) or tuple(notice_type.options),
        effect_percent=effect_percent if has_effect else None,
        spot=location,
        parts=parts_of(message),
    )


def notice_for_input(
    original: Notice, name: str, is_alone: bool = False, prefix: str = ""
) -> Notice:
    """Rewrite a notice so that it suggests the options of a reference or of the second mast."""
    message = prefix + original.text.with_options(lambda option: for_input(option, name, is_alone))
    options = options_in(message) or original.options
    return original.replace(
        message=str(message),
        parts=parts_of(message),
        options=[option for option in options if option not in ReadOptions.model_fields],
        spot=None,
    )


def uncertainties_in(notices: Iterable[Notice], of_energy: bool = False) -> dict[str, float]:
    """Return the σ in percent that the notices add to the mean speed or the energy, by name."""
    parts: dict[str, float] = {}
    for each in notices:
        notice_type = codes()[each.code]
        name = notice_type.uncertainty
        if name and each.effect_percent and notice_type.is_of_energy == of_energy:
            parts[name] = math.hypot(parts.get(name, 0.0), each.effect_percent)
    return parts


def distinct(notices: Iterable[Notice]) -> list[Notice]:
    return list(dict.fromkeys(notices))


def sort_notices(notices: Iterable[Notice]) -> list[Notice]:
    """Remove duplicates. Put the serious notices first, and each severity in order of effect."""

    def rank(each: Notice) -> tuple[bool, bool, float]:
        size = abs(each.effect_percent or 0)
        size /= _ENERGY_PER_SPEED if codes()[each.code].is_of_energy else 1
        return each.code != CAMPAIGN_TOO_SHORT, each.severity != "serious", -size

    return sorted(distinct(notices), key=rank)


class WithNotices(Model, frozen=True):
    """A document that has notices."""

    notices: list[Notice] = field("what to check before relying on the figures", default=[])

    @computed_field(description="the notices' messages, in the same order")  # type: ignore[prop-decorator]
    @property
    def warnings(self) -> list[str]:
        return [each.message for each in self.notices]


N = TypeVar("N", bound=WithNotices)


def prepend_notices(document: N, notices: Iterable[Notice]) -> N:
    """Return a copy of the document with these notices before its own."""
    return document.replace(notices=sort_notices([*notices, *document.notices]))
