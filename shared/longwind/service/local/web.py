"""What API Gateway and S3 do for the service on AWS, as one WSGI application."""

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
from longwind.service.api.answering import ALWAYS, answer
from longwind.service.api.problems import DISK_FULL
from longwind.service.local import links
from longwind.service.local.folder import FolderHome
from longwind.service.state.uploads import why_too_late
from longwind.service.telemetry import logger
from longwind.service.tokens import Tokens
from longwind.system.disk import is_disk_full

# Any other name may be a web site's own, which its DNS has turned to this machine.
_LOOPBACK = re.compile(r"(127\.0\.0\.1|localhost)(:\d{1,5})?")
_SIGN_IN = "/sign-in/"


def refusal(status: int, message: str) -> Response:
    """In the gateway's form, by which clients tell it from a route's."""
    return Response(json.dumps({"message": message}), status, mimetype="application/json")


def event_of(request: Request, route: str, body: bytes = b"") -> dict[str, Any]:
    """The request in API Gateway's payload format 2.0."""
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


def response_of(answered: dict[str, Any]) -> Response:
    content = answered["body"] or ""
    if answered.get("isBase64Encoded"):
        content = base64.b64decode(content)
    return Response(content, answered["statusCode"], answered["headers"])


class Application:
    def __init__(self, home: FolderHome, token: str) -> None:
        self._home, self._token = home, token
        # Other users can read a browser's command line, so that gets a link which works once.
        self.sign_in_path = _SIGN_IN + secrets.token_urlsafe(24)
        self._unused = threading.Semaphore()

    def _sign_in(self, request: Request) -> Response:
        is_ours = hmac.compare_digest(request.path.encode(), self.sign_in_path.encode())
        is_first = is_ours and self._unused.acquire(blocking=False)
        return Response(None, 303, {"Location": f"/#token={self._token}" if is_first else "/"})

    def _download(self, request: Request, key: str, disposition: str) -> Response:
        file = self._home.files.open(key)
        if file is None:
            return refusal(404, "The file is gone.")
        headers = {"Content-Disposition": disposition, "Content-Security-Policy": "sandbox"}
        content = wrap_file(request.environ, file)
        return Response(content, 200, headers, "application/octet-stream", direct_passthrough=True)

    def _upload(
        self, request: Request, key: str, etag: str | None, token_id: str | None = None
    ) -> Response:
        arrived = datetime.datetime.now(datetime.UTC)
        if token_id and (reason := why_too_late(key, token_id, arrived)):
            return refusal(403, reason)
        file = request.files.get("file")
        if file is None:
            return refusal(400, "Send a multipart form, with the file as `file`.")
        reason = limits.too_large("The file", file.stream.seek(0, 2))
        if reason:
            return refusal(413, reason)
        file.stream.seek(0)
        if not self._home.files.receive(key, file.stream, etag):
            return refusal(412, "The file has changed since its ETag was read.")
        if token_id and (reason := why_too_late(key, None, arrived)):
            # The site was deleted meanwhile, and its purge may have passed already.
            self._home.files.erase("/".join(key.split("/")[:3]) + "/")
            return refusal(403, reason)
        return Response(status=204)

    def _transfer(self, request: Request) -> Response:
        grant = self._home.files.links.grant_in(request.method, request.path)
        if grant is None:
            return refusal(403, "The link is wrong, or has expired. Ask for a new one.")
        return (self._download if request.method == "GET" else self._upload)(request, **grant)

    def _route(self, request: Request) -> Response:
        # One byte past the limit is enough for the routes to refuse it.
        body = request.stream.read(limits.REQUEST_BYTES + 1)
        event = event_of(request, f"{request.method} {request.path}", body)
        if request.path.startswith("/v1/") and request.path != "/v1/openapi.json":
            authorization = request.headers.get("Authorization")
            if not authorization:
                return refusal(401, "Unauthorized")
            rights = Tokens(self._home.tokens).rights_in(authorization)
            if rights is None:
                return refusal(403, "Forbidden")
            event["requestContext"]["authorizer"] = {"lambda": rights}
        return response_of(answer(event))

    def _answer(self, request: Request) -> Response:
        host = request.headers.get("Host", "").lower()
        if not _LOOPBACK.fullmatch(host):
            return refusal(403, "Open the service as 127.0.0.1 or localhost.")
        links.ORIGIN.set(origin := f"http://{host}")
        if request.headers.get("Origin", origin) != origin:
            return refusal(403, "Only the service's own page may call it from a browser.")
        if request.path.startswith(_SIGN_IN):
            return self._sign_in(request)
        if request.path.startswith(links.PATH):
            return self._transfer(request)
        return self._route(request)

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        with Request(environ) as request:
            try:
                response = self._answer(request)
            except (InputError, StorageError, OSError) as error:
                logger.exception("A request failed")
                response = refusal(507, DISK_FULL if is_disk_full(error) else str(error))
        for name, value in ALWAYS.items():
            response.headers.setdefault(name, value)
        return response(environ, start_response)
