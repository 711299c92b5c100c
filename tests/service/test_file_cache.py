"""The cache of parsed files never decides what a site's record is."""

import os

import pytest

from tests.services import SITE, Team, served_with_lake


@pytest.fixture
def team(tmp_path):
    with served_with_lake(tmp_path, workers=0) as service:
        yield Team(service)


def measured_mean(team, site):
    job = team.ask("POST", f"/v1/sites/{site['id']}/inspections", {}).json()
    team.stack.drain()
    return team.client.result(team.client.wait(job))["plain_mean_speed"]


def test_a_damaged_entry_is_rebuilt_and_a_file_that_changed_unseen_is_read_again(team):
    site = team.client.create_site(automatic=False)
    record = SITE[["speed"]].clip(1, 9)
    team.drop(site, "mast.csv", record.to_csv(float_format="%.3f"))
    truth = record["speed"].mean()
    assert measured_mean(team, site) == pytest.approx(truth, abs=1e-3)

    files = team.stack.backend.folder / "files"
    (pack,) = files.glob("parsed/**/*.arrows")
    sound = pack.read_bytes()
    for damaged in (sound[:100], sound[:-200] + bytes(100) + sound[-100:], b""):
        pack.write_bytes(damaged)
        assert measured_mean(team, site) == pytest.approx(truth, abs=1e-3)
        assert pack.read_bytes() == sound

    (mast,) = files.glob("mast/**/mast.csv")
    before = mast.stat()
    mast.write_bytes((0.9 * record).to_csv(float_format="%.3f").encode())
    os.utime(mast, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert mast.stat().st_size == before.st_size
    assert measured_mean(team, site) == pytest.approx(0.9 * truth, abs=1e-3)
