"""The templates' one environment."""

from functools import cache

import jinja2

from longwind.report.text import SEVERITY_TITLES, number


@cache
def templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("longwind.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["n"] = number
    environment.globals["severity_titles"] = SEVERITY_TITLES
    return environment
