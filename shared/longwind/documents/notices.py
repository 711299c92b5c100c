"""A warning as data. `notices.toml` lists the codes."""

import tomllib
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeVar

from pydantic import computed_field, model_validator

from longwind.documents.parts import Part, part, said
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


@part
class MendingRow(Part):
    """A row for a table of `--adjust`."""

    sensor: str = said("a sensor's name, or a kind of sensor")
    start: str | None = said("in UTC; none from the outset")
    stop: str | None = said("in UTC; none up to the end")
    factor: float = said("the mended value is value · factor + offset")
    offset: float = said("in m/s or degrees")
    reason: str = said("what it mends")


@part
class Spot(Part):
    """Where in the site's record a fault lies."""

    sensors: tuple[str, ...] = said("their names, or a kind of sensor; none for all", default=())
    start: str | None = said("in UTC; none from the outset", default=None)
    stop: str | None = said("in UTC; none up to the end", default=None)
    rows: tuple[MendingRow, ...] = said("the adjustments that would mend it", default=())


@part
class Notice(Part):
    """Something to check before relying on the figures."""

    code: str = said("its kind, which stays the same in later releases")
    severity: Severity = said("`serious` if it may make the answer wrong, and else `info`")
    message: str = said("what was found, and what to do")
    options: tuple[str, ...] = said("the options that may mend it", default=())
    spot: Spot | None = said("where it lies, if that is known", default=None, omit_if_none=True)


def notice(code: str, message: str, spot: Spot | None = None) -> Notice:
    """Its options are those that the message suggests, or else those of its code's advice."""
    kind = codes()[code]
    options = options_named(message) or options_named(kind.advice)
    return Notice(code=code, severity=kind.severity, message=message, options=options, spot=spot)


def of_another_record(found: Notice) -> Notice:
    """A reference's or a second mast's, which no change to the site's own record can mend."""
    options = tuple(name for name in found.options if name not in ReadOptions.model_fields)
    return replace(found, options=options, spot=None)


def distinct(notices: Iterable[Notice]) -> list[Notice]:
    return list(dict.fromkeys(notices))


def ranked(notices: Iterable[Notice]) -> list[Notice]:
    """Each once and as they came, but first of all that the result is no basis for a decision."""
    return sorted(distinct(notices), key=lambda each: each.code != NO_BASIS)


@part
class Noticed(Part):
    """A document that has notices."""

    notices: list[Notice] = said("what to check, as data", default=[])
    _computed = ("warnings",)

    @computed_field(description="the notices' messages, in the same order")  # type: ignore[prop-decorator]
    @property
    def warnings(self) -> list[str]:
        return [each.message for each in self.notices]

    @model_validator(mode="before")
    @classmethod
    def _with_codes(cls, stored: Any) -> Any:
        """A stored document may have warnings that no notice stands for."""
        if not isinstance(stored, dict) or "warnings" not in stored:
            return stored
        known = {each["message"]: each for each in stored.get("notices", ())}
        notices = [known.get(text) or notice("unclassified", text) for text in stored["warnings"]]
        return stored | {"notices": notices}


N = TypeVar("N", bound=Noticed)


def noticed_first(document: N, notices: Iterable[Notice]) -> N:
    """The document with more notices, ahead of its own."""
    return replace(document, notices=ranked([*notices, *document.notices]))
