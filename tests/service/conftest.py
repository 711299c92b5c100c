from contextlib import contextmanager

import pytest

from tests.services import Team, served_with_lake


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with served_with_lake(tmp_path_factory.mktemp("service")) as running:
        yield running


@pytest.fixture
def team(service):
    return Team(service)


@contextmanager
def in_either_form(form, folder):
    if form == "local":
        with served_with_lake(folder) as running:
            yield running
    else:
        pytest.importorskip("moto", reason="the AWS form needs moto")
        from tests.stacks import stack_with_lake

        with stack_with_lake(folder) as running:
            yield running


@pytest.fixture(scope="module", params=["local", "aws"])
def either(request, tmp_path_factory):
    with in_either_form(request.param, tmp_path_factory.mktemp(request.param)) as running:
        yield running
