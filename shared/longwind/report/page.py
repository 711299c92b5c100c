"""The report: one HTML file that loads nothing."""

from typing import Any

import jinja2

from longwind.correction.result import Exhibits
from longwind.report.drawing import data_url, house_style
from longwind.report.figures import FIGURES
from longwind.report.text import number, site_name


def render_page(document: dict[str, Any], exhibits: Exhibits) -> str:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("longwind.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["n"] = number
    with house_style():
        drawn = ((draw.__name__, draw(document, exhibits)) for draw in FIGURES)
        figures = {name: data_url(figure) for name, figure in drawn if figure is not None}
    page = templates.get_template("report.html")
    return page.render(**document, title=site_name(document), figures=figures)
