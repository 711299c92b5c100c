"""A warning as data. `notices.toml` lists the codes."""

import tomllib
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple, TypeVar

from pydantic import computed_field

from longwind.documents.base import Model, field, is_none
from longwind.options import ReadOptions, options_named

Severity = Literal["serious", "info"]
NO_BASIS = "campaign-too-short"


class Code(NamedTuple):
    severity: Severity
    meaning: str
    advice: str


@cache
def codes() -> dict[str, Code]:
    listed = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
    return {code: Code(**entry) for code, entry in listed.items()}


class MendingRow(Model, frozen=True):
    """A row for a table of `--adjust`."""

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


def notice(code: str, message: str, spot: Spot | None = None) -> Notice:
    """Its options are those that the message suggests, or else those of its code's advice."""
    kind = codes()[code]
    options = options_named(message) or options_named(kind.advice)
    return Notice(code=code, severity=kind.severity, message=message, options=options, spot=spot)


def of_another_record(found: Notice) -> Notice:
    """A reference's or a second mast's, which no change to the site's own record can mend."""
    options = tuple(name for name in found.options if name not in ReadOptions.model_fields)
    return found.replace(options=options, spot=None)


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
