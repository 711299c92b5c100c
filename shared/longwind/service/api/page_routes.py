"""The workbench's page, which needs no token."""

import base64
import gzip
import json
import re
import secrets
from dataclasses import asdict
from functools import cache
from importlib.resources import files
from pathlib import Path

from aws_lambda_powertools.event_handler import Response

from longwind import methods, studies
from longwind.service.api.app import app
from longwind.service.backend import backend
from longwind.spec.keywords import KEYWORDS

_PAGE = Path(__file__).parents[2] / "page"
_OWN_IMPORT = re.compile(r'(?<=from ")\./(?=[\w-]+\.js")')


def _policy(nonce: str) -> str:
    """Return the content security policy, which allows only this host and the upload host."""
    return (
        f"default-src 'none'; script-src 'self' 'nonce-{nonce}'; style-src 'self' 'unsafe-inline'; "
        f"img-src data:; connect-src 'self' {backend().files.origin()}; base-uri 'none'; "
        "form-action 'none'; frame-ancestors 'none'"
    )


def _as_url(module: Path) -> str:
    text = _OWN_IMPORT.sub("longwind/", module.read_text("utf-8"))
    named = f"{text}\n//# sourceURL={module.name}"
    return f"data:text/javascript;charset=utf-8;base64,{base64.b64encode(named.encode()).decode()}"


def _options_json() -> str:
    """Return the declarations of the options, the methods and the studies for the page."""
    options = {
        name: asdict(keyword.traits)
        | {
            "title": keyword.title,
            "help": keyword.field.description,
            "group": keyword.group.partition(" (")[0],
            "is_file": keyword.is_file,
            "is_list": keyword.is_list,
            "is_number": keyword.value_type in (int, float),
        }
        for name, keyword in KEYWORDS.items()
    }
    declared = {
        "options": options,
        "methods": {name: each.options for name, each in methods.REGISTRY.items()},
        "studies": {
            name: each.question
            for name, each in studies.REGISTRY.items()
            if name not in studies.ALWAYS
        },
    }
    return json.dumps(declared).replace("<", "\\u003c")


@cache
def _whole_page() -> str:
    """Return the page with its style and its modules inlined.

    As separate requests they would exceed a new AWS account's concurrency, and a browser does not
    retry a module that was refused.
    """
    imports = {f"longwind/{each.name}": _as_url(each) for each in sorted(_PAGE.glob("*.js"))}
    page = (_PAGE / "index.html").read_text("utf-8")
    page = page.replace("$IMPORTS", json.dumps({"imports": imports}))
    page = page.replace("$OPTIONS", _options_json())
    return page.replace("$STYLE", (_PAGE / "page.css").read_text("utf-8"))


@cache
def _plotly() -> bytes:
    """Return plotly.js from the plotly package, compressed to fit in a Lambda response."""
    script = files("plotly").joinpath("package_data/plotly.min.js")
    return gzip.compress(script.read_bytes(), 4, mtime=0)


@app.get("/", include_in_schema=False)
def get_page() -> Response[str]:
    nonce = secrets.token_hex(16)
    page = _whole_page().replace("$NONCE", nonce)
    return Response(
        200, "text/html; charset=utf-8", page, {"Content-Security-Policy": _policy(nonce)}
    )


@app.get("/page/plotly.js", include_in_schema=False, enable_validation=False)
def get_plotly() -> Response[bytes]:
    headers = {"Content-Encoding": "gzip", "Cache-Control": "max-age=86400"}
    return Response(200, "text/javascript", _plotly(), headers)
