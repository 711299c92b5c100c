"""API Gateway's HTTP API: the template's routes, its authorizer and its throttle."""

import threading
import time
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIEnvironment

from werkzeug import Request, Response
from werkzeug.exceptions import HTTPException
from werkzeug.routing import Map, Rule

from infra.local.lambdas import PAYLOAD_BYTES, Function, InvocationError
from infra.local.template import Template
from longwind.service.local.web import event_of, gateway_error, response_of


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
            tokens = min(self._burst, self._bucket + (now - self._filled) * self._rate)
            self._bucket, self._filled = tokens - (tokens >= 1), now
            return tokens < 1

    def _respond(self, request: Request) -> Response:
        body = request.get_data()
        try:
            key, _ = self._map.match(request.path, request.method)
        except HTTPException:
            return gateway_error(404, "Not Found")
        if self._is_throttled():
            return gateway_error(429, "Too Many Requests")
        if len(body) > PAYLOAD_BYTES:
            return gateway_error(413, "Request Entity Too Large")
        (function, route), event = self._routes[key], event_of(request, key, body)
        if route.get("Auth", {}).get("Authorizer") != "NONE":
            if not request.headers.get("Authorization"):
                return gateway_error(401, "Unauthorized")
            decision = self._authorizer.invoke(event_of(request, key) | {"type": "REQUEST"})
            if not decision["isAuthorized"]:
                return gateway_error(403, "Forbidden")
            event["requestContext"]["authorizer"] = {"lambda": decision["context"]}
        return response_of(function.invoke(event))

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        try:
            response = self._respond(Request(environ))
        except InvocationError:
            response = gateway_error(500, "Internal Server Error")
        return response(environ, start_response)
