"""What `correct` returns, and writing it."""

import os
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from longwind.documents.correction import Correction
from longwind.documents.parts import Json, to_json
from longwind.documents.studies import StudyDocument
from longwind.errors import InputError
from longwind.report.exhibits import Exhibits
from longwind.report.folder import write_correction, write_study
from longwind.report.text import caveat, headline


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Result(Correction):
    """The site's long-term wind, and how uncertain it is. docs/result.md describes every part.

    `series` is the long-term series in UTC, or None from a method that gives none.
    """

    series: pd.DataFrame | None
    _exhibits: Exhibits

    # Two results are equal only if they are one, since frames do not compare.
    __eq__ = object.__eq__
    __hash__ = object.__hash__

    @property
    def mean_speed(self) -> float:
        """The long-term mean speed, in m/s."""
        return self.long_term.mean_speed

    def to_dict(self) -> Json:
        """Every figure, as the JSON document that `longwind correct --json` prints."""
        return to_json(self, Correction)

    def __repr__(self) -> str:
        first = "No basis for a decision. " if caveat(self) else ""
        return f"<Result: {first}{headline(self)}>"

    def _repr_html_(self) -> str:
        from longwind.report.templates import templates

        page = templates().get_template("notebook.html")
        return page.render(vars(self), caveat=caveat(self), headline=headline(self))


def write_results(result: Result | Json, folder: str | os.PathLike[str]) -> Path:
    """Write the report, the JSON, the workbook and, where the method gives them, the series, the
    WAsP `.tab` and the files of `export=`; for a study's document, the report and the JSON. Returns
    the report's path.
    """
    if isinstance(result, Result):
        write_correction(result, result._exhibits, result.series, Path(folder))
    elif "study" in result:
        write_study(StudyDocument.from_json(result), Path(folder))
    else:
        raise InputError("Give the Result itself, or the document that `study` returns.")
    return Path(folder, "report.html")
