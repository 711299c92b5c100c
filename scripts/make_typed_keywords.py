"""Write the types that show an editor each function's keywords, from the options' fields."""

from collections.abc import Iterator
from pathlib import Path

from longwind.jobs.commands import ANY_STUDY, CORRECT, INSPECT, VALIDATE
from longwind.spec import options
from longwind.spec.keywords import KEYWORDS, Keyword

MODULE = Path(__file__).parents[1] / "shared/longwind/jobs/typed_keywords.py"
_HEAD = '''"""The library's keywords as types. scripts/make_typed_keywords.py writes this file."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Literal, TypeAlias, TypedDict, TypeVar

import pandas as pd

from longwind.spec import options
from longwind.spec.job import Input

T = TypeVar("T")
File: TypeAlias = str | PathLike[str]
Many: TypeAlias = T | Sequence[T]
ByName: TypeAlias = T | Mapping[str, T]
Data: TypeAlias = Input | pd.DataFrame | File | Sequence[File]
ReferenceData: TypeAlias = Data | Mapping[str, Data] | Sequence[Data]
'''
_ARGUMENTS = {"mast", "reference", "method", "period"}
_SPECIAL_TYPES = {
    "via": "Data",
    "lake": "File",
    "where": "Many[str] | Mapping[str, object]",
    "uncertainty": "Many[str] | Mapping[str, float | str]",
}


def _type_of(keyword: Keyword) -> str:
    if keyword.name in _SPECIAL_TYPES:
        return _SPECIAL_TYPES[keyword.name]
    if keyword.choices:
        aliases = (name for name, each in vars(options).items() if each == keyword.value_type)
        kind = next((f"options.{name}" for name in aliases), f"Literal{list(keyword.choices)}")
    else:
        kind = "File" if keyword.is_file else keyword.value_type.__name__
    kind = f"Many[{kind}]" if keyword.is_list else kind
    return f"ByName[{kind}]" if keyword.is_for_references else kind


def _class(name: str, base: str, keywords: frozenset[str]) -> Iterator[str]:
    yield f"\n\nclass {name}({base}, total=False):\n"
    for keyword in KEYWORDS.values():
        if keyword.name in keywords - _ARGUMENTS:
            yield f"    {keyword.name}: {_type_of(keyword)} | None\n"


def module() -> str:
    paired = VALIDATE.keywords & ANY_STUDY.keywords - {"name"}
    parts = [
        *_class("ReadKeywords", "TypedDict", INSPECT.keywords),
        *_class("_PairedKeywords", "ReadKeywords", paired - INSPECT.keywords),
        *_class("StudyKeywords", "_PairedKeywords", ANY_STUDY.keywords - paired - {"name"}),
        *_class("ValidateKeywords", "_PairedKeywords", VALIDATE.keywords - paired),
        *_class("CorrectKeywords", "ValidateKeywords", CORRECT.keywords - VALIDATE.keywords),
    ]
    return "".join([_HEAD, *parts])


if __name__ == "__main__":
    MODULE.write_text(module(), "utf-8")
