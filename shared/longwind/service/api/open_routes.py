"""What needs no token: the web page, and the API's description."""

import gzip
import json
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from aws_lambda_powertools.event_handler import Response
from aws_lambda_powertools.event_handler.openapi.models import HTTPBearer

from longwind.documents.parts import Json
from longwind.service.api.app import app
from longwind.service.api.models import JOB_DOCUMENTS, SCHEMAS
from longwind.service.api.problems import MEDIA_TYPE, Problem, RefusalError
from longwind.service.home import home
from longwind.version import __version__

_PAGE = Path(__file__).with_name("page")
_PROBLEMS = {
    403: "The token's scope does not allow it",
    404: "The team has no such thing",
    409: "The job's state does not allow it, or the key came with another request",
    413: "Over a size limit",
    415: "The body is not JSON",
    422: "The input cannot give a result",
    429: "Throttled; see Retry-After",
    503: "Storage is busy; try again",
}
# API Gateway gives these itself, in a form that cannot be changed.
_OF_THE_GATEWAY = {
    401: "There is no token",
    403: "The token is unknown, revoked or expired",
    404: "There is no such route",
    413: _PROBLEMS[413],
    429: _PROBLEMS[429],
    500: "A function is throttled or waking; try again",
    503: _PROBLEMS[503],
}


@cache
def openapi_document() -> Json:
    from longwind.documents.schema import definitions, needed_by

    document = json.loads(
        app.get_openapi_json_schema(
            title="longwind",
            version=__version__,
            description="Long-term correction of wind measurements.",
            security_schemes={"token": HTTPBearer()},
            security=[{"token": []}],
        )
    )
    schemas = document["components"]["schemas"]
    for name in ("HTTPValidationError", "ValidationError"):
        schemas.pop(name, None)
    schemas |= needed_by(list(JOB_DOCUMENTS), definitions(SCHEMAS))
    schemas["Problem"] = Problem.model_json_schema()
    schemas["GatewayError"] = {"type": "object", "properties": {"message": {"type": "string"}}}
    kinds = (
        (MEDIA_TYPE, "Problem", _PROBLEMS),
        ("application/json", "GatewayError", _OF_THE_GATEWAY),
    )
    errors: Json = {}
    for media_type, schema, statuses in kinds:
        for status, words in statuses.items():
            content = errors.setdefault(str(status), {"description": words, "content": {}})[
                "content"
            ]
            content[media_type] = {"schema": {"$ref": SCHEMAS + schema}}
    for path in document["paths"].values():
        for operation in path.values():
            operation["responses"] |= errors
            operation["responses"].get("204", {}).pop("content", None)
    return document


def _policy() -> str:
    """The page reaches only this host, and the bucket that files are uploaded to."""
    return (
        "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
        f"img-src data:; connect-src 'self' {home().files.origin()}; base-uri 'none'; "
        "form-action 'none'; frame-ancestors 'none'"
    )


@cache
def _plotly() -> bytes:
    """From its makers' Python package, and compressed to fit in a reply."""
    script = files("plotly").joinpath("package_data/plotly.min.js")
    return gzip.compress(script.read_bytes(), 4, mtime=0)


def _page_file(name: str, media_type: str) -> Response[str]:
    text = (_PAGE / name).read_text("utf-8")
    return Response(
        200, f"{media_type}; charset=utf-8", text, {"Content-Security-Policy": _policy()}
    )


@app.get("/v1/openapi.json", include_in_schema=False)
def get_openapi() -> Json:
    return openapi_document()


@app.get("/", include_in_schema=False)
def get_page() -> Response[str]:
    return _page_file("index.html", "text/html")


@app.get("/page.js", include_in_schema=False)
def get_script() -> Response[str]:
    return _page_file("page.js", "text/javascript")


@app.get("/page.css", include_in_schema=False)
def get_style() -> Response[str]:
    return _page_file("page.css", "text/css")


@app.get("/page/<name>", include_in_schema=False, enable_validation=False)
def get_module(name: str) -> Response[Any]:
    if name == "plotly.js":
        headers = {"Content-Encoding": "gzip", "Cache-Control": "max-age=86400"}
        return Response(200, "text/javascript", _plotly(), headers)
    if name not in {each.name for each in _PAGE.glob("modules/*.js")}:
        raise RefusalError(404, "The page has no such part. Load it again.")
    return _page_file(f"modules/{name}", "text/javascript")
