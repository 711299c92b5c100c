"""service_1.zip is a site as format 1 stored it: both tables' items, and the site bucket's objects,
after one correction of `tests.stacks.SITE`. Never remake it; add a zip for each new format.
"""

import io
import json
import zipfile
from pathlib import Path

import jsonschema_rs
import pandas as pd
import pytest

from infra.local.stack import running
from longwind import Client, InputError
from longwind.documents.correction import Correction
from longwind.documents.parts import from_json
from longwind.documents.schema import json_schema
from longwind.report.text import correction_summary
from tests.release.surface import fields_of
from tests.services import REFERENCE, SITE, Served
from tests.stacks import stack_with_lake

STORED = zipfile.ZipFile(io.BytesIO(Path(__file__).with_name("service_1.zip").read_bytes()))
TOKEN = f"lw_{'0' * 12}_{'0' * 64}"


def stored(name):
    return STORED.read(next(each for each in STORED.namelist() if each.endswith(name)))


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with stack_with_lake(tmp_path_factory.mktemp("stack")) as stack:
        for table, items in json.loads(stored("tables.json")).items():
            for item in items:
                stack.client("dynamodb").put_item(TableName=stack.template.name(table), Item=item)
        bucket = stack.template.name("SiteBucket")
        for key in (name for name in STORED.namelist() if "/" in name):
            stack.client("s3").put_object(Bucket=bucket, Key=key, Body=STORED.read(key))
        yield Client(stack.url, TOKEN)


def test_a_stored_token_site_and_result_open_whole(client, tmp_path):
    (site,) = client.sites()
    assert (site["name"], site["lat"], site["options"]) == ("Hill", 10, {"period": "2012-2016"})
    files = {each["name"]: each["state"] for each in client.files(site)}
    assert files == {"mast.csv": "accepted", "notes.txt": "rejected"}
    first = client.history(site)[-1]
    document = client.result(first)
    assert document == json.loads(stored("result.json"))
    planted = 1.1 * REFERENCE.loc["2012":, "speed"].mean()
    assert document["long_term"]["mean_speed"] == pytest.approx(planted, rel=0.02)
    typed = from_json(Correction, document)
    assert f"{document['long_term']['mean_speed']:.2f} m/s" in "".join(correction_summary(typed))
    assert typed.warnings == document["warnings"] != []
    jsonschema_rs.validate(json_schema(), document)
    client.download(first, tmp_path)
    assert (tmp_path / "report.html").read_bytes() == stored("report.html")
    assert len(pd.read_parquet(tmp_path / "long_term_series.parquet")) == len(REFERENCE["2012":])


def test_a_stored_site_is_corrected_again_with_every_field_that_it_had(client):
    (site,) = client.sites()
    then = json.loads(stored("result.json"))
    now = client.result(job := client.wait(client.submit(site, report=False)))
    assert job["id"].endswith("-00000002")
    assert now["measured"]["plain_mean_speed"] == pytest.approx(SITE["speed"].mean())
    had, has = ({(at, k) for at, keys in fields_of(d, "") for k in keys} for d in (then, now))
    assert had <= has


def by_make_serve(folder):
    return running(folder / "logs", "format-2", data=folder)


@pytest.mark.slow
@pytest.mark.parametrize("opened", [by_make_serve, Served])
def test_what_format_2_stored_in_a_folder_opens_with_its_rights_and_its_pins(tmp_path, opened):
    """service_2.zip is the folder of `make serve`, with the tokens that were made for it."""
    zipfile.ZipFile(Path(__file__).with_name("service_2.zip")).extractall(tmp_path)
    tokens = json.loads((tmp_path / "tokens.json").read_text())
    with opened(tmp_path) as stack:
        full, reader = (Client(stack.url, tokens[scope]) for scope in ("full", "read"))
        (site,) = reader.sites()
        cancelled, automatic = reader.history(site)
        assert (
            cancelled["status"] == "cancelled" and automatic["pinned"] and automatic["expendable"]
        )
        stored = from_json(Correction, reader.result(automatic))
        assert stored.long_term.mean_speed == pytest.approx(
            1.1 * REFERENCE["2012":]["speed"].mean(), 0.02
        )
        assert stored.uncertainty.added_percent == {"anemometer": 1.5}
        with pytest.raises(InputError, match="only read"):
            reader.delete_site(site)
        again = full.result(full.wait(full.submit(site, report=False)))
        assert again["measured"]["plain_mean_speed"] == pytest.approx(SITE["speed"].mean())
