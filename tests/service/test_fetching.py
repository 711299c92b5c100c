"""A site anywhere gets its references with no operator."""

import json
import threading
import time
from contextlib import nullcontext
from pathlib import Path

import pandas as pd
import pytest

from longwind import InputError, StorageError
from longwind.service.worker import attempt, lifecycle
from tests import planted
from tests.lake.point_stores import Power, mirrored
from tests.services import Team, eventually, served_with_lake

WIND = planted.wind("2017", "2020-07", "h").round(2)
MAST = planted.site_of(WIND).loc["2019-06":"2020-05"].iloc[::3].round(2)


def test_a_far_site_is_fetched_for_in_private_within_a_limit_and_corrected_again(
    tmp_path, longwind_cli
):
    power, may_answer = Power(WIND, start="2017", end="2020-04-01"), threading.Event()
    power.fault = lambda _: may_answer.wait(100) and None
    with (
        mirrored(power),
        served_with_lake(tmp_path, fetches_a_day=1, retry_seconds=0) as service,
    ):
        team, other = Team(service), Team(service)
        before = other.client.datasets()
        site = team.client.create_site(lat=-41.2, lon=174.0, options={"method": "least-squares"})
        team.drop(site, "mast.csv", MAST.to_csv())
        eventually(lambda: [job for job in team.client.history(site) if job["stage"] == "fetching"])
        may_answer.set()
        first = team.client.result(team.client.wait(team.client.history(site)[0]))
        assert all(name.startswith("merra2 -41") for name in first["provenance"]["references"])

        point = "/v1/datasets/merra2/series?lat=-41.2&lon=174&period=2019"
        assert team.ask("GET", point).status == 200
        refused = other.ask("GET", point)
        assert refused.status == 422 and b"174" not in refused.data
        assert other.client.datasets() == before
        with pytest.raises(InputError, match="its 1 fetches for today"):
            team.client.extract("merra2", 40, -100)
        studied = team.ask("GET", "/v1/datasets/merra2/variability?lat=-41.2&lon=174")
        assert b"The provider has merra2 only from 2017-01" in studied.data

        power.fault = lambda _: 403
        with pytest.raises(StorageError, match=r"A reanalysis provider failed.* answers 403"):
            other.client.extract("merra2", 40, -100)
        power.fault = lambda _: None

        def night(end):
            power.end = pd.Timestamp(end)
            (asked,) = Path(service.lake, "_teams", team.name).rglob("asked.json")
            long_ago = {"checked": "2020-01-01T00:00:00Z", "since": "1800-01-01T00:00:00"}
            asked.write_text(old := json.dumps({"format_version": 1, **long_ago}))
            assert longwind_cli("refresh", "--data", service.folder)[0] == 0
            eventually(lambda: asked.read_text() != old)

        night("2020-04-20")
        night("2020-05-10")
        newest = eventually(lambda: team.client.history(site)[:-1])
        assert [job["trigger"] for job in newest] == ["reference"]
        second = team.client.result(team.client.wait(newest[0]))
        assert second["provenance"]["references"] != first["provenance"]["references"]


def test_a_deleted_sites_reanalysis_goes_unless_a_neighbour_needs_it(tmp_path, monkeypatch):
    power = Power(WIND, start="2017", end="2020-07-01")
    with mirrored(power), served_with_lake(tmp_path, workers=0) as service:
        team, lake = Team(service), Path(service.lake, "_teams")

        def corrected(frame, **place):
            site = team.client.create_site(automatic=False, **place)
            team.drop(site, "mast.csv", frame.to_csv())
            job = team.client.submit(site, method="least-squares", report=False)
            service.drain()
            return site, job

        def tiles_after(site):
            team.client.delete_site(site)
            service.drain()
            return {path.name for path in lake.glob("*/merra2/tiles/*")}

        first, _ = corrected(MAST, lat=-41.2, lon=174.0)
        shared = {path.name for path in lake.glob("*/merra2/tiles/*")}
        neighbour, job = corrected(MAST.assign(lat=-41.21, lon=174.01))  # its files say where
        far, _ = corrected(MAST, lat=40.2, lon=-100.2)
        team.client.update_site(far, lat=0, lon=0)
        assert team.client.wait(job) and shared and tiles_after(first) > shared
        assert tiles_after(far) == shared
        assert tiles_after(neighbour) == set()

        def delete_meanwhile(_):
            power.fault = lambda _: None
            for site in team.client.sites():
                team.client.delete_site(site)
            purge = service.backend.queues.take(("jobs",))
            lifecycle.handle_message(purge.body, time.time() + 600)

        monkeypatch.setattr(attempt, "watchdog", lambda *_: nullcontext())  # in a thread
        power.fault = delete_meanwhile
        corrected(MAST, lat=-41.2, lon=174.0)
        assert not list(lake.glob("*/merra2/tiles/*"))
        assert b"174.0" not in service.backend.database.path.read_bytes()
