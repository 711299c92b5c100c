"""The templates' one environment."""

from functools import cache

import jinja2
from markupsafe import Markup

from longwind.report.record_text import history_rows, shear_words
from longwind.report.text import SEVERITY_TITLES, future, number, position, weighting
from longwind.wind.steps import describe_duration


def _css_string(text: str) -> Markup:
    """Every character but a letter or a digit is escaped, so that none can end the string."""
    escaped = (char if char.isascii() and char.isalnum() else f"\\{ord(char):06x}" for char in text)
    return Markup(f'"{"".join(escaped)}"')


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
    environment.filters["css"] = _css_string
    environment.globals["position"] = position
    environment.globals["future"] = future
    environment.globals["duration_words"] = describe_duration
    environment.globals["weighting"] = weighting
    environment.globals["severity_titles"] = SEVERITY_TITLES
    environment.globals["history_rows"] = history_rows
    environment.globals["shear_words"] = shear_words
    return environment
