import pytest

from tests.services import Team
from tests.stacks import stack_with_lake


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    with stack_with_lake(tmp_path_factory.mktemp("stack")) as running:
        yield running


@pytest.fixture
def team(stack):
    return Team(stack)
