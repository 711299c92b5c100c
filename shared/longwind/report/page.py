"""The reports: each is one HTML file that loads nothing."""

from dataclasses import dataclass, field

from matplotlib.figure import Figure

from longwind.documents.correction import Correction
from longwind.documents.notices import Noticed
from longwind.documents.studies import Skipped, StudyDocument, by_name
from longwind.report.drawing import data_url, house_style
from longwind.report.exhibits import Exhibits
from longwind.report.figures import FIGURES
from longwind.report.sections import section_of
from longwind.report.sections.parts import Table
from longwind.report.templates import templates
from longwind.report.text import site_name
from longwind.studies import REGISTRY


@dataclass(frozen=True)
class _Section:
    question: str
    words: list[str]
    tables: list[Table] = field(default_factory=list)
    figure: str | None = None


def _section(name: str, study: Noticed | Skipped, with_warnings: bool) -> _Section:
    question, section = REGISTRY[name].question, section_of(name)
    if isinstance(study, Skipped):
        return _Section(question, [study.skipped])
    section.draw(study, figure := Figure())
    words = [*section.words(study), *(study.warnings if with_warnings else ())]
    return _Section(question, words, list(section.tables(study)), data_url(figure))


def render_page(document: Correction, exhibits: Exhibits) -> str:
    with house_style():
        drawn = ((draw.__name__, draw(document, exhibits)) for draw in FIGURES)
        figures = {name: data_url(figure) for name, figure in drawn if figure is not None}
        sections = [_section(name, each, True) for name, each in by_name(document.studies).items()]
    heading = f"Long-term wind at {site_name(document)}"
    page = templates().get_template("report.html")
    return page.render(vars(document), heading=heading, figures=figures, sections=sections)


def render_study(document: StudyDocument) -> str:
    with house_style():
        section = _section(document.heading.study, document.found, False)
    page = templates().get_template("study.html")
    return page.render(vars(document.heading), heading=section.question, section=section)
