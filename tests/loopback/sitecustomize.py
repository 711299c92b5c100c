"""Refuse any connection beyond loopback.

`conftest.py` loads this, and puts its folder on the path of every Python that a test starts, which
then loads it too.
"""

import gc
import ipaddress
import sys
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pathlib import Path


class BeyondLoopbackError(BaseException):
    """A `BaseException`, so that no `except Exception` mistakes it for a provider's failure."""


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
# At the default threshold of 700, garbage collection slows every start and every call to moto.
gc.set_threshold(100_000)

if __name__ == "sitecustomize":  # this module hides the installation's own, so load that too
    others = [each for each in sys.path if Path(each).resolve() != Path(__file__).resolve().parent]
    hidden = PathFinder.find_spec(__name__, others)
    if hidden:
        hidden.loader.exec_module(module_from_spec(hidden))
