import pytest

from longwind.lake.fetch.sources import http


@pytest.fixture(autouse=True)
def no_waiting(monkeypatch):
    monkeypatch.setattr(http, "FIRST_WAIT_SECONDS", 0)
