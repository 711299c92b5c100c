"""One WSGI application that replaces API Gateway and S3 on this machine."""

import base64
import datetime
import hmac
import json
import re
import secrets
import threading
import uuid
from collections.abc import Iterable
from typing import Any
from wsgiref.types import StartResponse, WSGIEnvironment

from werkzeug import Request, Response
from werkzeug.wsgi import wrap_file

from longwind.errors import InputError, StorageError
from longwind.service import limits
from longwind.service.api.dispatch import COMMON_HEADERS, handle_request
from longwind.service.api.problems import DISK_FULL
from longwind.service.local import links
from longwind.service.local.folder import FolderBackend
from longwind.service.state.uploads import upload_rejection
from longwind.service.telemetry import logger
from longwind.service.tokens import Tokens
from longwind.system.disk import is_disk_full

# Any other host name could be a web site's, pointed at this machine by DNS rebinding.
_LOOPBACK = re.compile(r"(127\.0\.0\.1|localhost)(:\d{1,5})?")
_SIGN_IN = "/sign-in/"


def gateway_error(status: int, message: str) -> Response:
    """Return an error in API Gateway's format, which clients distinguish from a route's errors."""
    return Response(json.dumps({"message": message}), status, mimetype="application/json")


def event_of(request: Request, route: str, body: bytes = b"") -> dict[str, Any]:
    """Convert a request to API Gateway's payload format 2.0."""
    http = {"method": request.method, "path": request.path, "sourceIp": request.remote_addr}
    event = {
        "version": "2.0",
        "routeKey": route,
        "rawPath": request.path,
        "rawQueryString": request.query_string.decode(errors="replace"),
        "headers": {name.lower(): value for name, value in request.headers.items()},
        "requestContext": {"http": http, "stage": "$default", "requestId": str(uuid.uuid4())},
    }
    query = {name: ",".join(values) for name, values in request.args.lists()}
    if query:
        event["queryStringParameters"] = query
    try:
        return event | {"body": body.decode(), "isBase64Encoded": False} if body else event
    except UnicodeDecodeError:
        return event | {"body": base64.b64encode(body).decode(), "isBase64Encoded": True}


def response_of(result: dict[str, Any]) -> Response:
    content = result["body"] or ""
    if result.get("isBase64Encoded"):
        content = base64.b64decode(content)
    return Response(content, result["statusCode"], result["headers"])


class Application:
    def __init__(self, backend: FolderBackend, token: str) -> None:
        self._backend, self._token = backend, token
        # Other users can read a browser's command line, so the browser gets a one-time link.
        self.sign_in_path = _SIGN_IN + secrets.token_urlsafe(24)
        self._unused = threading.Semaphore()

    def _sign_in(self, request: Request) -> Response:
        is_ours = hmac.compare_digest(request.path.encode(), self.sign_in_path.encode())
        is_first = is_ours and self._unused.acquire(blocking=False)
        return Response(None, 303, {"Location": f"/#token={self._token}" if is_first else "/"})

    def _download(self, request: Request, key: str, disposition: str) -> Response:
        file = self._backend.files.open(key)
        if file is None:
            return gateway_error(404, "The file is gone.")
        headers = {"Content-Disposition": disposition, "Content-Security-Policy": "sandbox"}
        content = wrap_file(request.environ, file)
        return Response(content, 200, headers, "application/octet-stream", direct_passthrough=True)

    def _upload(
        self, request: Request, key: str, etag: str | None, token_id: str | None = None
    ) -> Response:
        arrived = datetime.datetime.now(datetime.UTC)
        reason = upload_rejection(key, token_id, arrived) if token_id else None
        if reason:
            return gateway_error(403, reason)
        file = request.files.get("file")
        if file is None:
            return gateway_error(400, "Send a multipart form, with the file as `file`.")
        reason = limits.too_large("The file", file.stream.seek(0, 2))
        if reason:
            return gateway_error(413, reason)
        file.stream.seek(0)
        if not self._backend.files.receive(key, file.stream, etag):
            return gateway_error(412, "The file has changed since its ETag was read.")
        reason = upload_rejection(key, None, arrived) if token_id else None
        if reason:
            # The site was deleted meanwhile, and its purge may already have finished.
            self._backend.files.erase("/".join(key.split("/")[:3]) + "/")
            return gateway_error(403, reason)
        return Response(status=204)

    def _transfer(self, request: Request) -> Response:
        grant = self._backend.files.links.grant_in(request.method, request.path)
        if grant is None:
            return gateway_error(403, "The link is wrong, or has expired. Ask for a new one.")
        return (self._download if request.method == "GET" else self._upload)(request, **grant)

    def _route(self, request: Request) -> Response:
        # One byte past the limit is enough for the routes to refuse it.
        body = request.stream.read(limits.REQUEST_BYTES + 1)
        event = event_of(request, f"{request.method} {request.path}", body)
        if request.path.startswith("/v1/") and request.path != "/v1/openapi.json":
            authorization = request.headers.get("Authorization")
            if not authorization:
                return gateway_error(401, "Unauthorized")
            rights = Tokens(self._backend.tokens).rights_in(authorization)
            if rights is None:
                return gateway_error(403, "Forbidden")
            event["requestContext"]["authorizer"] = {"lambda": rights}
        return response_of(handle_request(event))

    def _respond(self, request: Request) -> Response:
        host = request.headers.get("Host", "").lower()
        if not _LOOPBACK.fullmatch(host):
            return gateway_error(403, "Open the service as 127.0.0.1 or localhost.")
        origin = f"http://{host}"
        links.ORIGIN.set(origin)
        if request.headers.get("Origin", origin) != origin:
            return gateway_error(403, "Only the service's own page may call it from a browser.")
        if request.path.startswith(_SIGN_IN):
            return self._sign_in(request)
        if request.path.startswith(links.PATH):
            return self._transfer(request)
        return self._route(request)

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        with Request(environ) as request:
            try:
                response = self._respond(request)
            except (InputError, StorageError, OSError) as error:
                logger.exception("A request failed")
                response = gateway_error(507, DISK_FULL if is_disk_full(error) else str(error))
        for name, value in COMMON_HEADERS.items():
            response.headers.setdefault(name, value)
        return response(environ, start_response)
