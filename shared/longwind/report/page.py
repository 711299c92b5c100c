"""The reports: each is one HTML file that loads nothing."""

from typing import Any

import jinja2
from matplotlib.figure import Figure

from longwind.jobs.result import Exhibits
from longwind.report.drawing import data_url, house_style
from longwind.report.figures import FIGURES
from longwind.report.sections import section_of
from longwind.report.text import Document, number, site_name
from longwind.studies import REGISTRY


def _rendered(template: str, document: Document, **more: Any) -> str:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("longwind.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["n"] = number
    return templates.get_template(template).render(document | more)


def _section(name: str, study: Document) -> dict[str, Any]:
    question, section = REGISTRY[name].question, section_of(name)
    if "skipped" in study:
        return {"question": question, "words": [study["skipped"]], "tables": [], "figure": None}
    section.draw(study, figure := Figure())
    return {
        "question": question,
        "words": [*section.words(study), *(() if "study" in study else study.get("warnings", ()))],
        "tables": list(section.tables(study)),
        "figure": data_url(figure),
    }


def render_page(document: Document, exhibits: Exhibits) -> str:
    with house_style():
        drawn = ((draw.__name__, draw(document, exhibits)) for draw in FIGURES)
        figures = {name: data_url(figure) for name, figure in drawn if figure is not None}
        sections = [_section(name, study) for name, study in document["studies"].items()]
    heading = f"Long-term wind at {site_name(document)}"
    return _rendered("report.html", document, heading=heading, figures=figures, sections=sections)


def render_study(document: Document) -> str:
    with house_style():
        section = _section(document["study"], document)
    return _rendered("study.html", document, heading=section["question"], section=section)
