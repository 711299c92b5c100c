"""moto, with the functions' IAM policies enforced and with optional throttling."""

import io
import json
import threading
from collections import Counter
from collections.abc import Callable, Iterable
from functools import cache
from typing import Literal
from wsgiref.types import StartResponse, WSGIEnvironment

from moto.moto_server.werkzeug_app import DomainDispatcherApplication, create_backend_app
from moto.sqs.models import sqs_backends
from werkzeug import Request, Response
from werkzeug.test import run_wsgi_app

from infra.local.iam import Call, allows, calls_in
from infra.local.template import ACCOUNT, REGION, Node

Fault = Callable[[Call], Literal["before", "after"] | None]


def _error(call: Call, throttled: bool) -> Response:
    message = (
        "Slow down." if throttled else f"{call.caller} may not {call.action} on {call.resource}."
    )
    if call.action.startswith("s3:"):
        code, status = ("SlowDown", 503) if throttled else ("AccessDenied", 403)
        return Response(f"<Error><Code>{code}</Code><Message>{message}</Message></Error>", status)
    code = "ThrottlingException" if throttled else "AccessDeniedException"
    return Response(json.dumps({"__type": code, "message": message}), 400)


class Cloud:
    """A WSGI application around moto. `fault` can throttle a call, before or after its effect."""

    def __init__(self) -> None:
        self._moto = DomainDispatcherApplication(create_backend_app)
        # Without the cache, moto lists its own folders for every request.
        self._moto.get_backend_for_host = cache(self._moto.get_backend_for_host)  # type: ignore[method-assign]
        self._lock = threading.Lock()
        self.policies: dict[str, list[Node]] = {}
        self.fault: Fault | None = None
        self.granted: Counter[tuple[str, str]] = Counter()  # by function and action
        self.denied: list[Call] = []

    def has_messages(self, url: str) -> bool:
        """Check a queue without long polling, which would hold the lock."""
        with self._lock:
            queue = sqs_backends[ACCOUNT][REGION].queues.get(url.rpartition("/")[2])
            return bool(queue and queue.messages)

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        request = Request(environ)
        body = request.get_data()
        environ |= {"wsgi.input": io.BytesIO(body), "CONTENT_LENGTH": str(len(body))}
        environ.pop("werkzeug.request", None)
        calls = [call for call in calls_in(request, body, ACCOUNT) if call.caller in self.policies]
        for call in calls:
            if not any(allows(statement, call) for statement in self.policies[call.caller]):
                self.denied.append(call)
                return _error(call, throttled=False)(environ, start_response)
        fault = self.fault(calls[0]) if self.fault and calls else None
        if fault != "before":
            with self._lock:  # moto checks a write's condition and makes the write in two steps
                self.granted.update((call.caller, call.action) for call in calls)
                pieces, status, headers = run_wsgi_app(self._moto, environ, buffered=True)
        if fault:
            return _error(calls[0], throttled=True)(environ, start_response)
        start_response(status, headers.to_wsgi_list())
        return pieces
