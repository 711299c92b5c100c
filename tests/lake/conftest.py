import itertools
import os
import uuid

import boto3
import pytest

from infra.local.serving import serving
from longwind.lake.descriptions import find_description
from longwind.lake.ingest.provider_files import ingest
from longwind.lake.storage.store import LakeStore
from longwind.system.workers import Workers
from tests.lake.provider_files import saved
from tests.lake.s3_server import S3


@pytest.fixture(scope="session")
def _moto():
    server = S3()
    with serving(server) as url:
        yield server, url


@pytest.fixture
def s3(_moto, monkeypatch):
    """Yield the S3 server. `s3.lake` is the URL of a new bucket."""
    server, url = _moto
    monkeypatch.setenv("AWS_ENDPOINT_URL", url)
    bucket = f"lake-{uuid.uuid4().hex}"
    boto3.client("s3", endpoint_url=os.environ["AWS_ENDPOINT_URL"]).create_bucket(Bucket=bucket)
    server.lake = f"s3://{bucket}/wind"
    yield server
    server.fault = None


@pytest.fixture
def lake(tmp_path):
    return tmp_path / "my lake [1]"


@pytest.fixture(params=["folder", "s3"])
def any_lake(request, lake):
    return lake if request.param == "folder" else request.getfixturevalue("s3").lake


@pytest.fixture
def put(tmp_path):
    """Return a function that ingests xarray Datasets as one batch of files."""
    numbers = itertools.count()

    def put(lake, *datasets, name="era5", workers=None, **more):
        paths = [saved(data, tmp_path / f"file{next(numbers)}.nc") for data in datasets]
        description = find_description(name, None)
        return ingest(LakeStore.at(lake), name, paths, description, workers or Workers(), **more)

    return put
