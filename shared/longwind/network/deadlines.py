"""A deadline for each answer.

A socket's timeout starts again with every byte, so alone it lets a server that sends one byte every
few seconds keep a request waiting without end.
"""

import http.client
import io
import socket
import time
from typing import Any

from urllib3.connection import HTTPConnection, HTTPSConnection

# An answer has the timeout of its socket, and one second more for each so many bytes that came.
SLOWEST_BYTES_A_SECOND = 5_000


class _PacedStream(io.RawIOBase):
    def __init__(self, stream: Any, seconds: float) -> None:
        self._stream, self._deadline = stream, time.monotonic() + seconds
        self._seconds = seconds

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if time.monotonic() > self._deadline:
            raise TimeoutError("The answer comes too slowly.")
        count = self._stream.readinto(buffer)
        # A quick start earns no time in which to stall later.
        earned = self._deadline + count / SLOWEST_BYTES_A_SECOND
        self._deadline = min(earned, time.monotonic() + self._seconds)
        return count

    def close(self) -> None:
        self._stream.close()
        super().close()


class _PacedResponse(http.client.HTTPResponse):
    def __init__(self, sock: socket.socket, *arguments: Any, **more: Any) -> None:
        super().__init__(sock, *arguments, **more)
        seconds = sock.gettimeout()
        if seconds:
            self.fp = io.BufferedReader(_PacedStream(self.fp.detach(), seconds))


class PacedConnection(HTTPConnection):
    response_class = _PacedResponse


class PacedSecureConnection(HTTPSConnection):
    response_class = _PacedResponse
