"""These raise Python's own audit events, so that nothing is sent even if the guard fails."""

import subprocess
import sys

import pytest


@pytest.mark.parametrize("host", ["192.0.2.1", "2001:db8::1", "provider.invalid"])
def test_a_connection_or_a_lookup_beyond_loopback_is_refused(host):
    with pytest.raises(BaseException, match="tried to reach"):
        sys.audit("socket.connect", None, (host, 443))
    with pytest.raises(BaseException, match="tried to reach"):
        sys.audit("socket.getaddrinfo", host, 443, 0, 0, 0)


def test_a_child_process_is_guarded_too():
    code = "import sys; sys.audit('socket.connect', None, ('{}', 443))"
    runs = [
        subprocess.run([sys.executable, "-c", code.format(host)], capture_output=True, text=True)
        for host in ("127.0.0.1", "192.0.2.1")
    ]
    assert runs[0].returncode == 0
    assert "tried to reach 192.0.2.1" in runs[1].stderr
