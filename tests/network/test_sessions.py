"""The client and the providers meet a slow server, a proxy and a company's certificate alike."""

import base64
import socketserver
import ssl
import sys
import threading
from contextlib import contextmanager, suppress

import pytest
from werkzeug import Request, Response

from infra.local.serving import serving
from longwind import Client, StorageError, extract
from longwind.lake.fetch.points import remote_zarr
from longwind.lake.fetch.sources import http
from longwind.network.sessions import RetryPolicy, retrying_session
from tests.lake.fetch.test_providers_faults import NODE, company_certificate, store_with
from tests.lake.point_stores import mirrored

pytestmark = pytest.mark.slow

HEAD = b"HTTP/1.1 200 OK\r\nContent-Length: 1000000\r\n\r\n"


@pytest.fixture(autouse=True)
def little_waiting(monkeypatch):
    monkeypatch.setattr(http, "FIRST_WAIT_SECONDS", 0)
    monkeypatch.setattr(http, "INTERACTIVE_TIMEOUT_SECONDS", 0.5)


@contextmanager
def raw_server(first, then=b""):
    """Answers each request with `first`, and then `then` every 50 ms without end. Gives its URL
    and the requests.
    """
    requests, stopped = [], threading.Event()

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            requests.append(self.request.recv(65536))
            with suppress(OSError):
                self.request.sendall(first)
                while not stopped.wait(0.05):
                    self.request.sendall(then)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_address[1]}", requests
        finally:
            stopped.set()
            server.shutdown()


STALLS = {
    "silence": (b"", b""),
    "a trickle of headers": (b"HTTP/1.1 200 OK\r\nX-Slow: ", b"x"),
    "a trickle of the body": (HEAD, b"x"),
    "a trickle after a quick start": (HEAD + bytes(900_000), b"x"),
}


@pytest.mark.parametrize("stall", STALLS)
def test_a_provider_that_stalls_is_given_up_after_two_tries(monkeypatch, stall):
    with raw_server(*STALLS[stall]) as (url, requests):
        monkeypatch.setenv("LONGWIND_MERRA2_URL", url)
        with pytest.raises(StorageError, match="does not respond, or responds too slowly"):
            extract(**NODE)
    assert len(requests) == 2


def test_a_slow_and_steady_answer_may_take_longer_than_the_timeout():
    with raw_server(HEAD, bytes(20_000)) as (url, _):  # 2.5 s in all
        assert len(retrying_session(RetryPolicy(1, 0, 1.5)).get(url).content) == 1_000_000


def test_a_whole_fetch_has_a_deadline_too(monkeypatch):
    monkeypatch.setattr(http, "INTERACTIVE_TIMEOUT_SECONDS", 60)
    with mirrored(store_with()) as store:
        store.fault = lambda _: monkeypatch.setattr(remote_zarr, "MAX_FETCH_SECONDS", 0)
        with pytest.raises(StorageError, match="did not send everything in"):
            extract(**NODE)
    assert len(store.seen) == 1


def test_the_client_gives_a_proxy_its_password(monkeypatch):
    with raw_server(b"HTTP/1.1 403 Forbidden\r\n\r\n") as (url, requests):
        for name in ("HTTPS_PROXY", "https_proxy"):
            monkeypatch.setenv(name, url.replace("//", "//ann:p%40ss@"))
        with pytest.raises(StorageError, match="Check HTTPS_PROXY"):
            Client("https://service.test", "token").sites()
    assert requests[0].startswith(b"CONNECT service.test:443")
    assert b"Proxy-Authorization: Basic " + base64.b64encode(b"ann:p@ss") in requests[0]


@Request.application
def echo(request):
    body = f'{{"items": ["{request.headers["Authorization"]}"], "next": null}}'
    return Response(body, mimetype="application/json")


def test_neither_a_netrc_nor_a_proxy_comes_between_the_client_and_this_machine(
    tmp_path, monkeypatch
):
    (tmp_path / "netrc").write_text("default login ann password secret\n")
    monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))
    monkeypatch.setenv("http_proxy", "http://127.0.0.1:9")
    for name in ("NO_PROXY", "no_proxy"):
        monkeypatch.delenv(name, raising=False)
    with serving(echo) as url:
        assert Client(url, "token").sites() == ["Bearer token"]


@pytest.mark.skipif(sys.platform != "linux", reason="only OpenSSL's store is named by a variable")
def test_the_client_trusts_the_systems_certificates(tmp_path, monkeypatch):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate := company_certificate(tmp_path))
    with serving(echo, tls=context) as url:
        with pytest.raises(StorageError, match="certificate is not trusted"):
            Client(url, "token").sites()
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        assert Client(url, "token").sites() == ["Bearer token"]
