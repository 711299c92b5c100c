import datetime
from contextlib import ExitStack

import boto3
import numpy as np
import pandas as pd
import pytest

from infra.local.serving import serving
from longwind import extract
from longwind.lake.fetch.freshness import lake_status
from longwind.lake.fetch.sources import psl
from longwind.lake.storage.store import LakeStore
from tests.lake import provider_files as made
from tests.lake import providers
from tests.lake.provider_files import era5, hours, saved, speed_at

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def no_polling_and_keys(monkeypatch):
    monkeypatch.setattr("longwind.lake.fetch.refresh.POLL_SECONDS", 0)
    monkeypatch.setenv("ECMWF_DATASTORES_KEY", "key")
    monkeypatch.setenv("EARTHDATA_TOKEN", "token")


@pytest.fixture
def declared(longwind_cli, lake, tmp_path):
    """Starts a provider, and declares a dataset that comes from it."""
    with ExitStack() as stack:

        def declare(kind, name, start, *more, path=""):
            provider = kind(tmp_path)
            url = stack.enter_context(serving(provider)) + path
            where = ["--region", 53.3, -6.4, 53.9, -5.9, "--start", start, "--url", url]
            code, _, err = longwind_cli(
                "lake", "add", "--lake", lake, "--dataset", name, *where, *more
            )
            assert code == 0, err
            return provider

        yield declare


@pytest.fixture
def refresh(longwind_cli, lake):
    return lambda *more: longwind_cli("lake", "refresh", "--lake", lake, *more)


@pytest.fixture
def cds(declared):
    return declared(providers.Cds, "era5", "2019-12-20", path="/api")


def assert_holds(lake, name, time, preliminary_from="2200", lat=53.5, lon=-6.25, height=100):
    frame = extract(lake, name, lat, lon, height)
    assert np.array_equal(frame.index.tz_convert(None), time)
    expected = speed_at(time, lat, lon, height) * np.where(time >= preliminary_from, 1.1, 1)
    assert frame["speed"].to_numpy() == pytest.approx(expected, abs=0.0065)
    return frame.attrs["version"]


def test_the_cds_backfills_then_appends_then_replaces_preliminary_data(cds, refresh, lake):
    assert refresh()[0] == 0
    first = assert_holds(lake, "era5", hours("2019-12-20", "2020-03-10"), "2020-01-01")
    assert next(iter(cds.jobs.values()))["asked"]["area"] == [54, -6.5, 53.25, -5.75]
    assert refresh()[1] == "era5 is up to date.\n" and len(cds.jobs) == 4

    cds.end, cds.final_end = pd.Timestamp("2020-04-02 23:00"), pd.Timestamp("2020-02-01")
    assert "2020-01: ingested. 0 step(s) added, 744 replaced." in refresh()[1]
    assert_holds(lake, "era5", hours("2019-12-20", "2020-04-02"), "2020-02-01")
    assert_holds(lake, f"era5@{first}", hours("2019-12-20", "2020-03-10"), "2020-01-01")


def test_a_region_whose_provider_has_reprocessed_gains_nothing_and_says_why(
    cds, refresh, lake, monkeypatch
):
    assert refresh()[0] == 0
    version = assert_holds(lake, "era5", hours("2019-12-20", "2020-03-10"), "2020-01-01")
    cds.end, cds.polls_in_queue = pd.Timestamp("2020-05-02 23:00"), 2
    monkeypatch.setattr(made, "era5", lambda *own: era5(*own, scale=1.2))
    code, _, err = refresh()
    assert code == 1 and "wind on 2019-12-31 differs from the archive's" in err
    assert assert_holds(lake, "era5", hours("2019-12-20", "2020-03-10"), "2020-01-01") == version


def test_runs_that_never_wait_get_past_the_check_to_the_new_days(cds, refresh, lake):
    assert refresh()[0] == 0
    cds.end, cds.polls_in_queue = pd.Timestamp("2020-03-20 23:00"), 0
    for _ in range(3):  # one asks for the check, one for the days, and one collects them
        assert refresh("--wait", 0)[0] == 0
    assert_holds(lake, "era5", hours("2019-12-20", "2020-03-20"), "2020-01-01")


def test_a_queued_request_is_collected_by_a_later_run_and_asked_anew_only_if_it_expired(
    cds, refresh, lake
):
    cds.polls_in_queue = 50
    for _ in range(2):
        code, out, _ = refresh("--wait", 0)
        assert code == 0 and out.count("queued") == 4 == len(cds.jobs)
    cds.jobs.popitem()
    cds.polls_in_queue = 0
    assert refresh()[0] == 0 and len(cds.jobs) == 4
    assert_holds(lake, "era5", hours("2019-12-20", "2020-03-10"), "2020-01-01")
    assert not list(lake.glob("era5/requests/*"))


def test_a_request_over_the_cost_limit_is_split_and_passing_errors_are_retried(cds, refresh, lake):
    cds.most_days, cds.failures = 9, [503, 429, 502]
    assert refresh()[0] == 0
    assert_holds(lake, "era5", hours("2019-12-20", "2020-03-10"), "2020-01-01")


def test_the_cds_refusals_name_their_fix_and_a_later_run_recovers(cds, refresh, lake, monkeypatch):
    cds.has_licence = False
    assert refresh()[::2] == (1, refresh()[2]) and "Accept the licence" in refresh()[2]
    cds.has_licence, cds.fails = True, True
    assert "MARS returned no data" in refresh()[2]
    cds.fails = False
    with monkeypatch.context() as patch:
        patch.setenv("ECMWF_DATASTORES_KEY", "wrong")
        assert "Check ECMWF_DATASTORES_KEY" in refresh()[2]
        patch.delenv("ECMWF_DATASTORES_KEY")
        assert refresh()[0] == 2
    assert refresh()[0] == 0
    assert_holds(lake, "era5", hours("2019-12-20", "2020-03-10"), "2020-01-01")


def test_requests_that_the_queues_limit_rejects_are_made_again_later(cds, refresh, lake):
    cds.most_queued = 1
    assert refresh()[0] == 0
    assert any(job["ended"] == "rejected" for job in cds.jobs.values())
    assert_holds(lake, "era5", hours("2019-12-20", "2020-03-10"), "2020-01-01")


@pytest.mark.parametrize("change", ["account", "expiry"])
def test_jobs_that_can_no_longer_be_collected_are_asked_for_again(
    cds, refresh, lake, monkeypatch, change
):
    assert refresh("--wait", 0)[1].count("queued") == 4
    if change == "account":
        cds.key = "other"
        monkeypatch.setenv("ECMWF_DATASTORES_KEY", "other")
    for job in cds.jobs.values():
        job["expired"] = change == "expiry"
    assert refresh()[0] == 0 and len(cds.jobs) == 8
    assert_holds(lake, "era5", hours("2019-12-20", "2020-03-10"), "2020-01-01")


def test_a_past_year_that_psl_lacks_is_a_failure_and_an_ended_dataset_is_not_stale(
    declared, refresh, lake, monkeypatch
):
    monkeypatch.setattr(psl, "now", lambda: datetime.datetime(2029, 1, 2))
    monkeypatch.setattr(
        "longwind.lake.fetch.freshness.now",
        lambda: datetime.datetime(2029, 1, 2, tzinfo=datetime.UTC),
    )
    noaa = declared(providers.Psl, "ncep-r1", "2026-02-20")
    code, _, err = refresh()
    assert code == 1 and "PSL has no ncep.reanalysis/surface_gauss/uwnd.10m.gauss.2026.nc" in err
    assert lake_status(LakeStore.at(lake))[0].stale
    noaa.start, noaa.end = pd.Timestamp("2026-02-20"), pd.Timestamp("2026-03-18")
    assert refresh()[0] == 0 and "up to date" in refresh()[1]
    (status,) = lake_status(LakeStore.at(lake))
    assert not status.stale and status.summary.end.startswith("2026-03-18")


def test_arco_stops_at_its_attributes_and_not_at_its_time_axis(declared, refresh, lake):
    arco = declared(providers.Arco, "era5", "2020-01-31", "--source", "arco")
    arco.publish("2020-01-31", "2020-02-01")
    assert refresh()[0] == 0
    assert_holds(lake, "era5", hours("2020-01-31", "2020-02-02"), "2020-02-01")
    arco.publish("2020-02-01", "2020-02-02")
    (lost,) = arco.folder.glob("era5.zarr/100m_u*/75.0.0")
    lost.rename(hidden := lost.with_name("hidden"))
    assert "has a gap" in refresh()[2]
    hidden.rename(lost)
    assert refresh()[0] == 0
    assert_holds(lake, "era5", hours("2020-01-31", "2020-02-03"), "2020-02-02")


def test_merra2_is_searched_for_subset_and_taken_from_its_reprocessed_stream(
    declared, refresh, lake, monkeypatch
):
    nasa = declared(providers.Earthdata, "merra2", "2020-08-31")
    with monkeypatch.context() as patch:
        patch.setenv("EARTHDATA_TOKEN", "expired")
        assert "Make a new one" in refresh()[2]
        patch.setenv("EARTHDATA_TOKEN", "unapproved")
        assert "sent a web page and not NetCDF. Set EARTHDATA_TOKEN" in refresh()[2]
    nasa.failures = [503]
    code, _, err = refresh()
    assert code == 0, err
    assert_holds(lake, "merra2", hours("2020-08-31", "2020-09-04"), height=50)
    assert "up to date" in refresh()[1]


def test_earthaccess_is_used_under_the_names_of_its_release_1(declared, refresh, monkeypatch):
    import earthaccess

    if "DataGranules" in vars(earthaccess):
        monkeypatch.setattr(earthaccess, "DataGranulesQuery", earthaccess.DataGranules, False)
        monkeypatch.delattr(earthaccess, "DataGranules")
    declared(providers.Earthdata, "merra2", "2020-09-03")
    assert "24 step(s) added" in refresh()[1]


def test_psls_running_year_is_fetched_again_as_it_grows(declared, refresh, lake, monkeypatch):
    monkeypatch.setattr(psl, "now", lambda: datetime.datetime(2021, 1, 2))
    noaa = declared(providers.Psl, "ncep-r1", "2019-12-30")
    node = {"lat": float(made.GAUSSIAN_LAT[18]), "lon": -5.625, "height": 10}
    code, out, err = refresh()
    assert code == 0 and "2021: unchanged. the provider has nothing" in out, err
    version = assert_holds(lake, "ncep-r1", hours("2019-12-30", "2020-01-03", "6h"), **node)
    assert refresh()[0] == 0 and version == extract(lake, "ncep-r1", 53.5, -6).attrs["version"]
    noaa.end, noaa.seen = pd.Timestamp("2020-01-05"), []
    assert refresh()[0] == 0 and not any("2019" in path for path in noaa.seen)
    assert_holds(lake, "ncep-r1", hours("2019-12-30", "2020-01-05", "6h"), **node)


def test_a_bad_dropped_file_is_kept_and_does_not_block_the_others(
    longwind_cli, refresh, lake, tmp_path
):
    drop, time = tmp_path / "drop", hours("2020-01-01", "2020-01-04")
    drop.mkdir()
    longwind_cli(
        "lake", "add", "--lake", lake, "--dataset", "era5", "--source", "drop", "--url", drop
    )
    saved(era5(time[:24]), drop / "a.nc")
    saved(era5(time[24:48])[["u10", "u100"]], drop / "b-u.nc")
    (drop / "broken.nc").write_bytes(b"CDF")
    code, out, _ = refresh()
    assert code == 1 and "broken.nc: failed" in out and "b-u.nc: failed" in out
    assert_holds(lake, "era5", time[:24])
    saved(era5(time[24:48])[["v10", "v100"]], drop / "b-v.nc")
    saved(era5(time[48:]), drop / "broken.nc")
    code, out, _ = refresh()
    assert code == 0 and "a.nc" not in out and len(list(drop.iterdir())) == 4
    assert_holds(lake, "era5", time)


def test_a_drop_bucket_fills_a_lake_on_s3(longwind_cli, s3, tmp_path):
    bucket, time = s3.lake.split("/")[2], hours("2020-01-01", "2020-01-03")
    boto3.client("s3").upload_file(saved(era5(time), tmp_path / "a.nc"), bucket, "in/a b.nc")
    longwind_cli(
        "lake",
        "add",
        "--lake",
        s3.lake,
        "--dataset",
        "era5",
        "--source",
        "drop",
        "--url",
        f"s3://{bucket}/in",
    )
    assert "not yet fetched" in longwind_cli("lake", "list", "--lake", s3.lake)[1]
    assert longwind_cli("lake", "refresh", "--lake", s3.lake)[0] == 0
    assert_holds(s3.lake, "era5", time)
    assert "up to date" in longwind_cli("lake", "refresh", "--lake", s3.lake)[1]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("add --dataset era5 --start 2000", "Give the --region"),
        ("add --dataset era5 --start 2000 --region 56 -11 51 -5", "south, west, north and east"),
        ("add --dataset merra2 --source cds", "comes from earthdata or drop"),
        ("add --dataset jra55", "needs --url"),
        ("refresh", "Run `longwind lake add` first"),
    ],
)
def test_a_wrong_declaration_is_refused(longwind_cli, lake, arguments, words):
    code, _, err = longwind_cli("lake", *arguments.split(), "--lake", lake)
    assert code == 2 and words in err
