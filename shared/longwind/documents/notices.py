"""A warning as data. `notices.toml` lists the codes."""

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
NO_BASIS = "campaign-too-short"
_PARTS = TypeAdapter(tuple[MessagePart, ...], config={"defer_build": True})


class Code(NamedTuple):
    severity: Severity
    meaning: str
    advice: str  # for the manual
    options: Sequence[str] = ()  # that may fix it, where its message names none


@cache
def codes() -> dict[str, Code]:
    listed = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
    return {code: Code(**entry) for code, entry in listed.items()}


class MendingRow(Model, frozen=True):
    """A row for a table of `adjust`."""

    sensor: str = field("a sensor's name, or a kind of sensor")
    start: str | None = field("in UTC; none from the outset")
    stop: str | None = field("in UTC; none up to the end")
    factor: float = field("the mended value is value · factor + offset")
    offset: float = field("in m/s or degrees")
    reason: str = field("what it mends")


class Spot(Model, frozen=True):
    """Where in the site's record a fault lies."""

    sensors: tuple[str, ...] = field("their names, or a kind of sensor; none for all", default=())
    start: str | None = field("in UTC; none from the outset", default=None)
    stop: str | None = field("in UTC; none up to the end", default=None)
    rows: tuple[MendingRow, ...] = field("the adjustments that would mend it", default=())


class Notice(Model, frozen=True):
    """Something to check before relying on the figures."""

    code: str = field("its kind, which stays the same in later releases")
    severity: Severity = field("`serious` if it may make the answer wrong, and else `info`")
    message: str = field("what was found, and what to do")
    options: tuple[str, ...] = field("the options that may mend it", default=())
    spot: Spot | None = field("where it lies, if that is known", default=None, exclude_if=is_none)
    parts: tuple[MessagePart, ...] | None = field(
        "a message that refers to options, as its texts and those options",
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


def notice(code: str, text: Text, spot: Spot | None = None) -> Notice:
    kind, message = codes()[code], Message.of([text])
    return Notice(
        code=code,
        severity=kind.severity,
        message=str(message),
        options=options_in(message) or tuple(kind.options),
        spot=spot,
        parts=parts_of(message),
    )


def of_input(found: Notice, name: str, is_alone: bool = False) -> Notice:
    """Return the notice for a reference or the second mast, which the site's options do not fix."""
    message = found.text.with_options(lambda option: for_input(option, name, is_alone))
    options = options_in(message) or found.options
    others = [option for option in options if option not in ReadOptions.model_fields]
    return notice(found.code, message).replace(options=others)


def distinct(notices: Iterable[Notice]) -> list[Notice]:
    return list(dict.fromkeys(notices))


def ranked(notices: Iterable[Notice]) -> list[Notice]:
    """Each once and as they came, but first of all that the result is no basis for a decision."""
    return sorted(distinct(notices), key=lambda each: each.code != NO_BASIS)


class Noticed(Model, frozen=True):
    """A document that has notices."""

    notices: list[Notice] = field("what to check, as data", default=[])

    @computed_field(description="the notices' messages, in the same order")  # type: ignore[prop-decorator]
    @property
    def warnings(self) -> list[str]:
        return [each.message for each in self.notices]


N = TypeVar("N", bound=Noticed)


def noticed_first(document: N, notices: Iterable[Notice]) -> N:
    """The document with more notices, ahead of its own."""
    return document.replace(notices=ranked([*notices, *document.notices]))
