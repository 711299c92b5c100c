"""API Gateway's HTTP API: the template's routes, its authorizer and its throttle."""

import base64
import json
import threading
import time
import uuid
from collections.abc import Iterable
from typing import Any
from wsgiref.types import StartResponse, WSGIEnvironment

from werkzeug import Request, Response
from werkzeug.exceptions import HTTPException
from werkzeug.routing import Map, Rule

from infra.local.lambdas import PAYLOAD_BYTES, Function, InvocationError
from infra.local.template import Template


def _refusal(status: int, message: str) -> Response:
    return Response(json.dumps({"message": message}), status, mimetype="application/json")


def event_of(request: Request, route: str, parameters: dict[str, str]) -> dict[str, Any]:
    """Payload format 2.0, without the body."""
    http = {"method": request.method, "path": request.path, "sourceIp": request.remote_addr}
    query = {name: ",".join(values) for name, values in request.args.lists()}
    return {
        "version": "2.0",
        "routeKey": route,
        "rawPath": request.path,
        "rawQueryString": request.query_string.decode(errors="replace"),
        "headers": {name.lower(): value for name, value in request.headers.items()},
        "pathParameters": parameters,
        "requestContext": {"http": http, "stage": "$default", "requestId": str(uuid.uuid4())},
    } | ({"queryStringParameters": query} if query else {})


def _with_body(event: dict[str, Any], body: bytes) -> dict[str, Any]:
    try:
        return event | {"body": body.decode(), "isBase64Encoded": False} if body else event
    except UnicodeDecodeError:
        return event | {"body": base64.b64encode(body).decode(), "isBase64Encoded": True}


class Gateway:
    def __init__(self, template: Template, functions: dict[str, Function]) -> None:
        (api,) = template.of_type("AWS::Serverless::HttpApi").values()
        auth, throttle = api["Auth"], api["DefaultRouteSettings"]
        self._authorizer = functions[auth["Authorizers"][auth["DefaultAuthorizer"]]["FunctionArn"]]
        self._rate, self._burst = throttle["ThrottlingRateLimit"], throttle["ThrottlingBurstLimit"]
        self._bucket, self._filled, self._lock = self._burst, time.monotonic(), threading.Lock()
        self._routes = {
            f"{route['Method']} {route['Path']}": (functions[name], route)
            for name, route in template.events("HttpApi")
        }
        rules = [
            Rule(r["Path"].replace("{", "<").replace("}", ">"), methods=[r["Method"]], endpoint=key)
            for key, (_, r) in self._routes.items()
        ]
        self._map = Map(rules, merge_slashes=False).bind("")

    def _is_throttled(self) -> bool:
        with self._lock:
            now = time.monotonic()
            held = min(self._burst, self._bucket + (now - self._filled) * self._rate)
            self._bucket, self._filled = held - (held >= 1), now
            return held < 1

    def _answer(self, request: Request) -> Response:
        body = request.get_data()
        try:
            key, parameters = self._map.match(request.path, request.method)
        except HTTPException:
            return _refusal(404, "Not Found")
        if self._is_throttled():
            return _refusal(429, "Too Many Requests")
        if len(body) > PAYLOAD_BYTES:
            return _refusal(413, "Request Entity Too Large")
        (function, route), event = self._routes[key], event_of(request, key, dict(parameters))
        if route.get("Auth", {}).get("Authorizer") != "NONE":
            if not request.headers.get("Authorization"):
                return _refusal(401, "Unauthorized")
            if not (verdict := self._authorizer.invoke(event | {"type": "REQUEST"}))[
                "isAuthorized"
            ]:
                return _refusal(403, "Forbidden")
            event["requestContext"]["authorizer"] = {"lambda": verdict["context"]}
        answer = function.invoke(_with_body(event, body))
        content = answer["body"] or ""
        return Response(
            base64.b64decode(content) if answer.get("isBase64Encoded") else content,
            answer["statusCode"],
            answer["headers"],
        )

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        try:
            response = self._answer(Request(environ))
        except InvocationError:
            response = _refusal(500, "Internal Server Error")
        return response(environ, start_response)
