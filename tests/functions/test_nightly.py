import datetime
import json

import pandas as pd
import pytest

from infra.local.serving import serving
from infra.local.triggers import SCHEDULED_EVENT
from longwind import extract
from longwind.lake.storage.places import open_catalog
from longwind.lake.storage.store import LakeStore
from tests.lake import providers
from tests.lake.provider_files import era5, hours, saved, speed_at
from tests.services import Team, eventually
from tests.stacks import as_administrator, log_of, metric, stack_with_lake


@pytest.fixture
def stack(tmp_path):
    with (
        stack_with_lake(tmp_path, {"ProviderPollSeconds": 1, "MergeTasksAStep": 3}) as stack,
        as_administrator(stack),
    ):
        yield stack


def night(stack, dataset):
    """Fire the schedule, and wait for the dataset's run to end."""
    table, key = stack.template.name("RecordTable"), {"pk": {"S": "refresh"}, "sk": {"S": dataset}}

    def run():
        return stack.client("dynamodb").get_item(TableName=table, Key=key).get("Item")

    before = run()
    stack.functions["Refresh"].invoke(SCHEDULED_EVENT)
    eventually(lambda: (now := run()) != before and json.loads(now["document"]["S"])["done"])


def test_nights_fetch_what_a_slow_provider_has_with_the_stored_key(stack, longwind_cli, tmp_path):
    cds = providers.Cds(tmp_path)
    cds.polls_in_queue = 3
    with serving(cds) as url:
        where = ("--region", 53.3, -6.4, 53.9, -5.9, "--start", "2019-12-20", "--url", f"{url}/api")
        longwind_cli("lake", "add", "--lake", stack.lake, "--dataset", "era5", *where)
        night(stack, "era5")
        assert "ECMWF_DATASTORES_KEY" in str(log_of(stack, "Refresh"))
        assert metric(stack, "Refresh", "RefreshFailures") == [1]

        stack.client("secretsmanager").put_secret_value(
            SecretId=stack.template.name("ProviderSecret"),
            SecretString='{"CDSAPI_KEY": "key"}',
        )
        night(stack, "era5")
        states = [line["state"] for line in log_of(stack, "Refresh") if "state" in line]
        assert states.count("ingested") == len(cds.jobs) == 4 and states.count("queued") >= 8

        cds.polls_in_queue = 0
        cds.end, cds.final_end = pd.Timestamp("2020-04-02 23:00"), pd.Timestamp("2020-02-01")
        night(stack, "era5")
    assert len(open_catalog(LakeStore.at(stack.lake), "era5").catalog.segments) <= 3
    final = hours("2019-12-20", "2020-02-01")
    frame = extract(stack.lake, "era5", 53.5, -6.25)
    assert frame["speed"][: len(final)].to_numpy() == pytest.approx(
        speed_at(final, 53.5, -6.25), abs=0.0065
    )
    assert len(frame) == len(hours("2019-12-20", "2020-04-02"))
    assert metric(stack, "Refresh", "StaleDatasets") == [1, 1, 1]
    assert [each["stale"] for each in Team(stack).client.datasets()] == [False, True]


def test_a_dataset_that_catches_up_from_its_drop_folder_is_no_longer_stale(
    stack, longwind_cli, tmp_path
):
    bucket, today = stack.template.name("LakeBucket"), datetime.date.today()
    path = saved(era5(hours(today - datetime.timedelta(3), today)), tmp_path / "new.nc")
    for name, data in (("new.nc", path.read_bytes()), ("broken.nc", b"CDF")):
        stack.client("s3").put_object(Bucket=bucket, Key=f"drop/{name}", Body=data)
    source = ("--source", "drop", "--url", f"s3://{bucket}/drop", "--stale-after", 3)
    longwind_cli("lake", "add", "--lake", stack.lake, "--dataset", "era5", *source)
    night(stack, "era5")
    night(stack, "era5")
    assert metric(stack, "Refresh", "StaleDatasets") == [1, 0]
    assert len(extract(stack.lake, "era5", 53.5, -6.25)) == 72
    assert "broken.nc" in str([line for line in log_of(stack, "Refresh") if "step" in line])
