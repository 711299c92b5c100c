"""Refuses any connection beyond loopback. `conftest.py` loads this, and puts its folder on the
path of every Python that a test starts, which then loads it too.
"""

import gc
import ipaddress
import sys


class BeyondLoopbackError(BaseException):
    """No `except Exception` may take this for a provider that is down."""


def _check(host):
    host = host.decode() if isinstance(host, bytes) else host
    if host in (None, "", "localhost"):
        return
    try:
        if ipaddress.ip_address(host).is_loopback:
            return
    except ValueError:
        pass
    raise BeyondLoopbackError(f"A test tried to reach {host}.")


def _refuse(event, arguments):
    if event in ("socket.getaddrinfo", "socket.gethostbyname"):
        _check(arguments[0])
    elif event in ("socket.connect", "socket.sendto") and isinstance(arguments[1], tuple):
        _check(arguments[1][0])


sys.addaudithook(_refuse)
# At the default of 700, the collector takes a good part of every start, and of every call to moto.
gc.set_threshold(100_000)
