import os
from pathlib import Path

import hypothesis
import jsonschema_rs
import pytest

from longwind.cli import main
from longwind.documents.base import Model
from longwind.documents.schema import definitions, schema_name
from tests.loopback import sitecustomize

hypothesis.settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None
)
hypothesis.settings.load_profile("seeded")

# Set before any client is made, and inherited by every process that a test starts. Until a test
# starts moto, the endpoint is a loopback port where nothing listens.
for name in [
    name
    for name in os.environ
    if name.startswith(("AWS_", "CDSAPI_", "EARTHDATA_", "ECMWF_", "LONGWIND_"))
    and name not in ("LONGWIND_FUZZ_CASES", "LONGWIND_SCHEMA_PHASES", "LONGWIND_SCREENSHOTS")
]:
    del os.environ[name]
os.environ.update(
    AWS_ACCESS_KEY_ID="testing",
    AWS_SECRET_ACCESS_KEY="testing",
    AWS_DEFAULT_REGION="us-east-1",
    AWS_ENDPOINT_URL="http://127.0.0.1:9",
    AWS_EC2_METADATA_DISABLED="true",
    CDSAPI_RC=os.devnull,
    ECMWF_DATASTORES_RC_FILE=os.devnull,
    ECMWF_DATASTORES_URL="http://127.0.0.1:9",
    LONGWIND_ERA5_URL="http://127.0.0.1:9",
    LONGWIND_MERRA2_URL="http://127.0.0.1:9",
    PYTHONPATH=os.pathsep.join(
        filter(None, [str(Path(sitecustomize.__file__).parent), os.getenv("PYTHONPATH")])
    ),
    NO_PROXY="127.0.0.1,localhost",
    no_proxy="127.0.0.1,localhost",
)

DATA = Path(__file__).parents[2] / "shared" / "data"


@pytest.fixture(autouse=True, scope="session")
def valid_documents():
    """Every document that any test's job writes is checked against the published schema."""
    known, to_dict = definitions(), Model.to_dict
    validators = {
        name: jsonschema_rs.validator_for({"$ref": f"#/$defs/{name}", "$defs": known})
        for name in known
    }
    validators["Result"] = validators["Correction"]

    def checked(document):
        document.model_dump(warnings="error")
        written = to_dict(document)
        name = schema_name(type(document).__name__)
        if name in validators:
            validators[name].validate(written)
        return written

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Model, "to_dict", checked)
        yield


@pytest.fixture(autouse=True)
def own_lake(tmp_path, monkeypatch):
    """Point the user's default lake at a temporary folder."""
    monkeypatch.setenv("LONGWIND_LAKE", str(tmp_path / "own-lake"))
    return tmp_path / "own-lake"


@pytest.fixture(scope="session")
def data():
    """Return the folder of real measurements, which are not part of the project."""
    if not DATA.is_dir():
        pytest.skip("needs the real records in ../shared/data")
    return DATA


@pytest.fixture
def longwind_cli(capsys):
    """Return a function that runs a command, and returns its exit code, output and errors."""

    def run(*arguments):
        try:
            code = main([str(each) for each in arguments])
        except SystemExit as stop:
            code = stop.code
        return (code, *capsys.readouterr())

    return run


def pytest_collection_modifyitems(items):
    """Mark the tests that start a server, a cluster or a browser as slow.

    The longest files go first, so that no process is left to finish one alone.
    """
    longest = ("test_faults", "test_page", "test_page_jobs", "test_local_stack", "test_durability")
    items.sort(key=lambda item: item.path.stem not in longest)
    for item in items:
        on_s3 = getattr(item, "callspec", None) and "s3" in map(str, item.callspec.params.values())
        serves = (
            item.path.parent.name in ("functions", "infra", "service") or "cluster" in item.name
        )
        if on_s3 or serves or {"s3", "client"} & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)
