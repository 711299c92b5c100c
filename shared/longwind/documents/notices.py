"""A warning as data. `notices.toml` lists the codes."""

import tomllib
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeVar

from pydantic import computed_field, model_validator

from longwind.documents.parts import Part, part, said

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
class Notice(Part):
    """Something to check before relying on the figures."""

    code: str = said("its kind, which stays the same in later releases")
    severity: Severity = said("`serious` if it may make the answer wrong, and else `info`")
    message: str = said("what was found, and what to do")


def notice(code: str, message: str) -> Notice:
    return Notice(code=code, severity=codes()[code].severity, message=message)


def distinct(notices: Iterable[Notice]) -> list[Notice]:
    return list(dict.fromkeys(notices))


def ranked(notices: Iterable[Notice]) -> list[Notice]:
    """Each once and as they came, but first of all that the result is no basis for a decision."""
    return sorted(distinct(notices), key=lambda each: each.code != NO_BASIS)


@part
class Noticed(Part):
    """A document that has notices."""

    notices: list[Notice] = said("what to check, as data", default=[])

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
