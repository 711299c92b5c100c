"""The API's description, in OpenAPI. It needs no token."""

import json
from functools import cache

from aws_lambda_powertools.event_handler.openapi.models import HTTPBearer

from longwind.documents.base import Json
from longwind.service.api.app import app, new_resolver
from longwind.service.api.models import JOB_DOCUMENTS, SCHEMAS
from longwind.service.api.problems import MEDIA_TYPE, Problem
from longwind.version import __version__

_PROBLEMS = {
    403: "The token's scope does not allow it",
    404: "The team has no such resource",
    409: "The job's state does not allow it, or the key came with another request",
    412: "It has changed since the ETag in If-Match was read",
    413: "Over a size limit",
    415: "The body is not JSON",
    422: "The input cannot give a result",
    429: "Throttled; see Retry-After",
    503: "Storage is busy; try again",
    507: "The disk of `longwind serve` is full",
}
# API Gateway returns these itself, in a format that cannot be changed.
_GATEWAY_ERRORS = {
    401: "There is no token",
    403: "The token is unknown, revoked or expired",
    404: "There is no such route",
    413: _PROBLEMS[413],
    429: _PROBLEMS[429],
    500: "A function is throttled or starting; try again",
    503: _PROBLEMS[503],
}


@cache
def openapi_document() -> Json:
    from longwind.documents.schema import definitions, with_dependencies

    document = json.loads(
        new_resolver().get_openapi_json_schema(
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
    schemas |= with_dependencies(list(JOB_DOCUMENTS), definitions(SCHEMAS))
    schemas["Problem"] = Problem.model_json_schema()
    schemas["GatewayError"] = {"type": "object", "properties": {"message": {"type": "string"}}}
    kinds = (
        (MEDIA_TYPE, "Problem", _PROBLEMS),
        ("application/json", "GatewayError", _GATEWAY_ERRORS),
    )
    errors: Json = {}
    for media_type, schema, statuses in kinds:
        for status, description in statuses.items():
            response = errors.setdefault(str(status), {"description": description, "content": {}})
            response["content"][media_type] = {"schema": {"$ref": SCHEMAS + schema}}
    for path in document["paths"].values():
        for operation in path.values():
            operation["responses"] |= errors
            operation["responses"].get("204", {}).pop("content", None)
    return document


@app.get("/v1/openapi.json", include_in_schema=False)
def get_openapi() -> Json:
    return openapi_document()
