"""moto's S3 on loopback, with a request counter and injectable failures."""

import threading

_SLOW_DOWN = (
    b"<Error><Code>SlowDown</Code><Message>Please reduce your request rate.</Message></Error>"
)


class S3:
    """`fault(method, path)` may return "before" or "after", for a 503 before or after the write."""

    def __init__(self):
        from moto.server import create_backend_app

        self.moto, self.lock = create_backend_app("s3"), threading.Lock()
        self.requests, self.bytes_read = [], 0
        self.fault = None

    def __call__(self, environ, start_response):
        request = environ["REQUEST_METHOD"], environ["PATH_INFO"]
        fault = self.fault and self.fault(*request)
        with self.lock:  # moto checks a write's condition and makes the write in two steps
            self.requests.append(request)
            if fault == "before":
                environ["wsgi.input"].read(int(environ.get("CONTENT_LENGTH") or 0))
            else:
                body = b"".join(self.moto(environ, (lambda *_: None) if fault else start_response))
                self.bytes_read += len(body)
        if fault:
            start_response("503 Service Unavailable", [("Content-Type", "application/xml")])
            return [_SLOW_DOWN]
        return [body]
