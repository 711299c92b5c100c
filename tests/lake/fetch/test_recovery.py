"""A fetched place recovers when its provider reprocesses, loses chunks or sends false winds."""

import json

import numpy as np
import pandas as pd
import pytest

import longwind
from infra.local.serving import serving
from longwind import StorageError, extract
from longwind.lake.ingest import packing
from tests import planted
from tests.lake import provider_files, providers
from tests.lake.fetch.test_first_run import SHORT, a_week_on, assert_is
from tests.lake.fetch.test_history import NODE, steady
from tests.lake.point_stores import Power, mirrored, node_factor

pytestmark = pytest.mark.slow

WIND = SHORT.loc[:"2020-06"]


@pytest.fixture
def power():
    """Eighteen months, in three chunks."""
    with mirrored(Power(WIND, hours=5000, start="2019")) as store:
        yield store


def notices(frame):
    return [each for each in frame.attrs["notices"] if each["code"] != "era5-needs-key"]


def codes(frame):
    return [each["code"] for each in notices(frame)]


def absent(*starts):
    return lambda key: 404 if key.startswith(starts) else None


def chunk_absent(number):
    return absent(*(f"{name}/{number}." for name in Power.variables))


def test_reprocessed_data_replaces_every_year_and_a_cited_version_keeps_its_own(
    power, monkeypatch, longwind_cli
):
    power.end = pd.Timestamp("2020-04")
    site = planted.site_of(WIND).loc["2020-01":"2020-03"]
    cited = longwind.correct(site, method="variance-ratio", **NODE).provenance.references
    (version,) = {each.archive.version for each in cited.values()}
    a_week_on(monkeypatch)
    power.end, power.scale = pd.Timestamp("2030"), 1.2
    frame = extract(**NODE)
    assert_is(frame, WIND, **NODE, scale=1.2)
    assert codes(frame) == ["reference-reprocessed"] and codes(extract(**NODE)) == []
    for command in (("compact",), ("prune", "--keep-days", 0), ("verify",)):
        assert longwind_cli("lake", *command, "--dataset", "merra2")[0] == 0
    assert_is(extract(dataset=f"merra2@{version}", **NODE), WIND.loc[:"2020-03"], **NODE)


def test_a_refresh_that_finds_the_same_values_makes_no_version(power, monkeypatch):
    version = extract(**NODE).attrs["version"]
    a_week_on(monkeypatch)
    assert extract(**NODE).attrs["version"] == version


def test_a_second_fetch_that_fails_halfway_leaves_the_old_version_whole(power, monkeypatch):
    extract(**NODE)
    a_week_on(monkeypatch)
    power.scale, power.fault = 1.2, lambda key: 403 if key.startswith("V50M/0.") else None
    frame = extract(**NODE)
    assert_is(frame, WIND, **NODE)
    assert codes(frame) == ["fetch-failed"]


def test_earlier_years_and_the_history_are_not_joined_to_values_of_an_older_processing():
    truth = steady("1981")["speed"][:"2025"] * node_factor(**NODE)
    with mirrored(Power(steady("1981"))) as store:
        extract(**NODE)
        store.scale = 1.2
        frame = extract(period="1996-2025", **NODE)
        assert frame["speed"].mean() == pytest.approx(1.2 * truth["1996":].mean(), abs=0.01)
        store.scale = 0.9
        found = longwind.study("variability", dataset="merra2", **NODE)
    assert found["period"] == "1981-2025"
    assert found["mean_speed"] == pytest.approx(0.9 * truth.mean(), abs=0.01)


def test_the_cds_time_series_are_compared_too(tmp_path, monkeypatch):
    cds, era5 = providers.Cds(tmp_path), provider_files.era5
    cds.series, cds.polls_in_queue = "2019-06-01", 0
    monkeypatch.setenv("CDSAPI_KEY", "key")
    with serving(cds) as url:
        monkeypatch.setenv("ECMWF_DATASTORES_URL", f"{url}/api")
        before = extract(None, "era5", 53.25, -6.25)["speed"]
        a_week_on(monkeypatch)
        monkeypatch.setattr(provider_files, "era5", lambda *own: era5(*own, scale=1.2))
        after = extract(None, "era5", 53.25, -6.25)["speed"]
    assert after.to_numpy() == pytest.approx(1.2 * before.to_numpy(), abs=0.012)


@pytest.mark.parametrize("lost", ["T2M/", "T2M/1.", "T2M/2."])
def test_a_missing_temperature_is_reported_and_asked_for_again(power, lost):
    power.fault = absent(lost)
    frame = extract(**NODE)
    assert_is(frame, WIND, **NODE)
    assert codes(frame) == ["fetch-partial"] and frame["temperature"].isna().any()
    power.fault = lambda _: None
    frame = extract(**NODE)
    assert codes(frame) == [] and frame["temperature"].to_numpy() == pytest.approx(10)


def test_an_array_that_never_comes_stops_neither_the_news_nor_runs_without_a_network(
    power, monkeypatch
):
    power.fault, power.end = absent("T2M/"), pd.Timestamp("2020-04")
    for _ in range(4):
        extract(**NODE)
    power.seen, power.end = [], pd.Timestamp("2030")
    assert codes(extract(**NODE)) == ["fetch-partial"] and not power.seen
    a_week_on(monkeypatch)
    assert_is(extract(**NODE), WIND, **NODE)


def test_a_place_that_0_3_0_left_without_its_temperature_gets_it(power, own_lake):
    power.fault = absent("T2M/")
    extract(**NODE)
    (path,) = own_lake.rglob("asked.json")
    asked = {key: json.loads(path.read_text())[key] for key in ("checked", "since")}
    path.write_text(json.dumps({"format_version": 1, **asked, "lacking": ["T2M"]}))
    power.fault = lambda _: None
    assert extract(**NODE)["temperature"].to_numpy() == pytest.approx(10)


@pytest.mark.parametrize("chunk", [0, 2])
def test_a_missing_first_or_last_chunk_is_a_serious_notice_and_is_asked_for_again(power, chunk):
    power.fault = chunk_absent(chunk)
    for frame in (extract(**NODE), extract(offline=True, **NODE)):
        (notice,) = notices(frame)
        assert (notice["code"], notice["severity"]) == ("fetch-incomplete", "serious")
    power.fault = lambda _: None
    frame = extract(**NODE)
    assert_is(frame, WIND, **NODE)
    assert codes(frame) == []


def test_the_oldest_chunk_of_a_history_is_asked_for_again():
    with mirrored(Power(steady("1981"))) as store:
        store.fault = chunk_absent(0)
        found = longwind.study("variability", dataset="merra2", **NODE)
        assert "fetch-partial" in [each["code"] for each in found["notices"]]
        store.fault = lambda _: None
        found = longwind.study("variability", dataset="merra2", **NODE)
    assert found["period"] == "1981-2025" and found["notices"] == []


def with_speeds(speeds, first="2019-05-01 18:00"):
    wind, hours = WIND.copy(), pd.date_range(first, periods=len(speeds), freq="h")
    wind.loc[hours, "speed"] = speeds
    return wind, hours


@pytest.mark.parametrize("speeds", [[200], [120], [65], [70, 160, 350]])
def test_false_winds_are_blanked_and_reported(speeds, own_lake):
    wind, hours = with_speeds(speeds)
    with mirrored(Power(wind, hours=5000, start="2019")):
        frame = extract(**NODE)
        result = longwind.correct(planted.site_of(WIND).loc["2020"], method="kh", **NODE)
    assert_is(frame, WIND.drop(hours), **NODE)
    assert "reference-false-winds" in set(codes(frame)) & set(planted.codes(result))
    assert longwind.open_archive(own_lake, "merra2")["speed"].max() < 45


def test_a_hurricane_is_no_false_wind():
    wind, _ = with_speeds([20, 28, 36, 45, 54, 62, 55, 44, 35, 27, 20])
    with mirrored(Power(wind, hours=5000, start="2019")):
        assert_is(frame := extract(**NODE), wind, **NODE)
    assert codes(frame) == []


def test_a_false_wind_that_an_earlier_release_stored_is_blanked_on_reading(monkeypatch):
    wind, hours = with_speeds([120])
    with mirrored(Power(wind, hours=5000, start="2019")), monkeypatch.context() as patch:
        patch.setattr(
            packing, "blank_false_winds", lambda values, _: values["speed"][:, :, 0] > 32767
        )
        extract(**NODE)
    assert_is(frame := extract(**NODE), WIND.drop(hours), **NODE)
    assert "reference-false-winds" in codes(frame)


def test_a_store_whose_scale_is_wrong_is_refused(power):
    power.scale = 20
    with pytest.raises(StorageError, match="impossible winds"):
        extract(**NODE)


def test_ingest_blanks_a_false_wind_at_its_node_and_says_so(longwind_cli, lake, tmp_path):
    time = provider_files.hours("2020-01-01", "2020-01-02")
    data = provider_files.era5(time)
    node = {"lat": float(data["latitude"][0]), "lon": float(data["longitude"][0])}
    data["u10"][5, 0, 0] = 300
    path = provider_files.saved(data, tmp_path / "day.nc")
    code, out, _ = longwind_cli("lake", "ingest", path, "--lake", lake, "--dataset", "era5")
    assert (
        code == 0 and "false winds of over 50 m/s at 1 time(s), the first at 2020-01-01T05" in out
    )
    speed = longwind.open_archive(lake, "era5")["speed"]
    assert int(speed.isnull().sum()) == 2 and np.isnan(speed.sel(node)[5]).all()
