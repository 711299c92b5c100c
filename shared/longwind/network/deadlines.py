"""A deadline for each HTTP response.

A socket's timeout restarts with every byte. A server that sends one byte every few seconds could
therefore keep a request waiting for ever.
"""

import http.client
import io
import socket
import time
from typing import Any

from urllib3.connection import HTTPConnection, HTTPSConnection

# A response starts with its socket's timeout, and gains a second for each so many bytes.
MIN_BYTES_PER_SECOND = 5_000


class _PacedStream(io.RawIOBase):
    def __init__(self, stream: Any, seconds: float) -> None:
        self._stream, self._deadline = stream, time.monotonic() + seconds
        self._seconds = seconds

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if time.monotonic() > self._deadline:
            raise TimeoutError("The response is too slow.")
        count = self._stream.readinto(buffer)
        # The gain is capped, so that a fast start does not allow a long stall later.
        earned = self._deadline + count / MIN_BYTES_PER_SECOND
        self._deadline = min(earned, time.monotonic() + self._seconds)
        return count

    def close(self) -> None:
        self._stream.close()
        super().close()


class _PacedResponse(http.client.HTTPResponse):
    def __init__(self, sock: socket.socket, *arguments: Any, **keywords: Any) -> None:
        super().__init__(sock, *arguments, **keywords)
        seconds = sock.gettimeout()
        if seconds:
            self.fp = io.BufferedReader(_PacedStream(self.fp.detach(), seconds))


class PacedConnection(HTTPConnection):
    response_class = _PacedResponse


class PacedSecureConnection(HTTPSConnection):
    response_class = _PacedResponse
