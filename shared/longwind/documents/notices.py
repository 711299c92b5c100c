"""Notices, which tell the user what to check. `notices.toml` lists their codes."""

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
_PARTS = TypeAdapter(tuple[MessagePart, ...], config={"defer_build": True})


class NoticeType(NamedTuple):
    severity: Severity
    meaning: str
    advice: str  # for the manual
    options: Sequence[str] = ()  # the options that may fix it, used if the message names none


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
    severity: Severity = field("`serious` if the result may be wrong, and otherwise `info`")
    message: str = field("what was found, and what to do")
    options: tuple[str, ...] = field("the options that may fix it", default=())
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


def notice(code: str, text: Text, location: FaultLocation | None = None) -> Notice:
    """Create a notice with the severity that `notices.toml` gives for its code."""
    notice_type, message = codes()[code], Message.of([text])
    return Notice(
        code=code,
        severity=notice_type.severity,
        message=str(message),
        options=options_in(message) or tuple(notice_type.options),
        spot=location,
        parts=parts_of(message),
    )


def notice_for_input(original: Notice, name: str, is_alone: bool = False) -> Notice:
    """Rewrite a notice so that it suggests the options of a reference or of the second mast."""
    message = original.text.with_options(lambda option: for_input(option, name, is_alone))
    options = options_in(message) or original.options
    others = [option for option in options if option not in ReadOptions.model_fields]
    return notice(original.code, message).replace(options=others)


def distinct(notices: Iterable[Notice]) -> list[Notice]:
    return list(dict.fromkeys(notices))


def sort_notices(notices: Iterable[Notice]) -> list[Notice]:
    """Remove duplicates and keep the order, except that `campaign-too-short` comes first."""
    return sorted(distinct(notices), key=lambda each: each.code != CAMPAIGN_TOO_SHORT)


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
