import pytest

from tests.services import Team, served_with_lake


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    with served_with_lake(tmp_path_factory.mktemp("service")) as running:
        yield running


@pytest.fixture
def team(service):
    return Team(service)


@pytest.fixture(scope="module", params=["local", "aws"])
def either(request, tmp_path_factory):
    start = served_with_lake
    if request.param == "aws":
        pytest.importorskip("moto", reason="the AWS form needs moto")
        from tests.stacks import stack_with_lake as start
    with start(tmp_path_factory.mktemp(request.param)) as running:
        yield running
