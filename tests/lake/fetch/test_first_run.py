"""A mast file and a position, against loopback stores in the providers' layouts."""

import datetime
import itertools
import json
import shutil
from collections import Counter

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import longwind
from infra.local.serving import serving
from longwind import InputError, StorageError, demo, extract
from longwind.inputs.lake_references import datasets_at as serving_datasets
from longwind.lake.fetch.points import requirements
from longwind.lake.fetch.points.requirements import Requirements
from longwind.lake.storage.catalog import now
from longwind.lake.storage.store import LakeStore
from longwind.spec.options import LakeOptions
from tests import planted
from tests.lake import providers
from tests.lake.point_stores import Ecmwf, Power, mirrored, node_factor
from tests.lake.provider_files import speed_at

pytestmark = pytest.mark.slow

LONG = planted.wind("1990", "2020-11-01", "h").round(2)
SHORT = LONG.loc["2019":]
DUBLIN = {"lat": 53.3, "lon": -6.2}


@pytest.fixture
def power():
    """Two years, in chunks of about one."""
    with mirrored(Power(SHORT, hours=8000, start="2019")) as store:
        yield store


def assert_is(frame, wind, lat, lon, scale=1):
    assert np.array_equal(frame.index.tz_convert(None), wind.index)
    expected = scale * wind["speed"].to_numpy() * node_factor(lat, lon)
    # POWER rounds u and v to 0.01 m/s, and the lake the speed.
    assert np.abs(frame["speed"].to_numpy() - expected).max() < 0.013


def codes(frame):
    return [each["code"] for each in frame.attrs["notices"]]


def a_week_on(monkeypatch):
    monkeypatch.setattr(requirements, "now", lambda: now() + datetime.timedelta(days=8))


def test_the_demo_mast_and_a_position_give_what_the_same_nodes_give_as_files(
    longwind_cli, tmp_path
):
    with xr.open_dataset(demo.NODES) as nodes:
        u, v = (nodes[name].isel(lat=0, lon=0).to_series() for name in ("U50M", "V50M"))
    real = pd.DataFrame(
        {"speed": np.hypot(u, v), "direction": np.degrees(np.arctan2(-u, -v)) % 360}
    )
    real.index = real.index.floor("h")
    where = ("--lat", 53.3, "--lon", -6.2, "--method", "least-squares", "--json")
    with mirrored(Power(real, start="2000")) as store:
        code, out, err = longwind_cli("correct", demo.MAST, *where)
        assert code == 0 and len(store.seen) <= 60, err
    assert longwind_cli("correct", demo.MAST, *where)[1] == out  # with the store gone
    fetched = json.loads(out)
    assert "era5-needs-key" in [each["code"] for each in fetched["notices"]]

    files = []
    for lat, lon in itertools.product((53, 53.5), (-6.25, -5.625)):
        files.append(tmp_path / f"{lat}_{lon}.csv")
        real.assign(speed=real["speed"] * node_factor(lat, lon)).round(2).to_csv(files[-1])
    from_files = longwind.correct(demo.MAST, files, method="least-squares")
    assert fetched["long_term"]["period"] == from_files.long_term.period
    assert fetched["long_term"]["mean_speed"] == pytest.approx(from_files.mean_speed, abs=0.002)


def test_twenty_whole_years_come_and_more_for_a_period_and_the_default_stays(own_lake):
    with mirrored(Power(LONG, start="1990")) as store:
        first = extract(lat=53, lon=-6.25, pressure=True)
        assert_is(first, LONG.loc["2000":], 53, -6.25)
        assert first[["temperature", "pressure"]].iloc[0].tolist() == pytest.approx([10, 990])
        assert len(store.seen) <= 30
        assert_is(
            extract(lat=53, lon=-6.25, period="1992-2001"), LONG.loc["1992":"2001"], 53, -6.25
        )
        # The newest chunk comes again, to be compared. So does the 404 after it.
        again = [path for path, count in Counter(store.chunks_asked).items() if count > 1]
        assert {path.split("/")[2] for path in again} == {"3.57.55", "4.57.55"}
        assert extract(lat=53, lon=-6.25, pressure=True).equals(first)


@pytest.mark.parametrize("position", [(52.4, -4.5), (-17.2, 179.8), (89.9, 0.1), (0.0, -180.0)])
def test_a_cell_across_tiles_the_date_line_or_the_pole_has_its_own_four_nodes(power, position):
    frame = extract(None, "merra2", *position, interpolation="four")
    for index, node in enumerate(frame.attrs["nodes"], 1):
        assert abs(node["lat"] - position[0]) <= 0.5
        assert abs((node["lon"] - position[1] + 180) % 360 - 180) <= 0.625
        own = frame[[f"speed_{index}"]].set_axis(["speed"], axis=1)
        assert_is(own, SHORT, node["lat"], node["lon"])
    assert extract(
        None, f"merra2@{frame.attrs['version']}", *position, interpolation="four"
    ).equals(frame)


def test_a_batch_of_sites_on_threads_fetches_each_chunk_once_and_then_skips(power, tmp_path):
    planted.site_of(SHORT).loc["2019-03":"2020-02"].iloc[::3].to_csv(mast := tmp_path / "mast.csv")
    rows = [
        {"name": f"s{i}", "mast": mast, "lat": 53.2 + 10 * (i % 2) + i / 100, "lon": -6.0}
        for i in range(6)
    ]
    for status in ("corrected", "skipped"):
        done = longwind.batch(
            pd.DataFrame(rows), tmp_path / "out", method="least-squares", threads=4
        )
        assert {site["status"] for site in done["sites"]} == {status}, done
    assert set(Counter(power.chunks_asked).values()) == {1}


def test_passing_faults_change_nothing(power):

    tries = {}
    power.fault = lambda key: next(tries.setdefault(key, iter([429, 503, "cut"])), None)
    assert_is(extract(lat=53, lon=-6.25), SHORT, 53, -6.25)


@pytest.mark.parametrize(
    ("key", "fault"),
    [
        ("V10M/0", 403),
        ("V50M/1", 404),
        ("U50M/0", 404),
        ("U50M/2", 404),
        ("PS/2", 503),
        ("V50M/1", "cut"),
    ],
)
def test_a_chunk_that_stays_out_of_reach_is_an_error_and_no_gap(power, fault, key):
    power.fault = lambda asked: fault if asked == f"{key}.57.55" else None
    with pytest.raises(StorageError, match="Could not fetch merra2"):
        extract(lat=53, lon=-6.25)
    power.fault = lambda _: None
    assert_is(extract(lat=53, lon=-6.25), SHORT, 53, -6.25)


class Killed(BaseException):
    pass


def test_a_kill_at_any_write_is_made_good_by_the_next_run(power, own_lake, monkeypatch):
    left, power.end = [0], pd.Timestamp("2019-03-01")

    def deadly(write):
        def call(*arguments):
            left[0] -= 1
            if left[0] == -1:
                raise Killed
            return write(*arguments)

        return call

    for name in ("put", "put_many", "swap", "flush"):
        monkeypatch.setattr(LakeStore, name, deadly(getattr(LakeStore, name)))
    for writes in itertools.count():
        shutil.rmtree(own_lake, ignore_errors=True)
        left[0] = writes
        try:
            extract(lat=53, lon=-6.25)
            break
        except Killed:
            assert_is(extract(lat=53, lon=-6.25), SHORT.loc[:"2019-02"], 53, -6.25)
    assert writes > 9


def test_news_comes_after_a_week_and_a_provider_that_is_down_costs_a_notice(power, monkeypatch):
    power.end = pd.Timestamp("2020-08-01")
    extract(lat=53, lon=-6.25)
    power.end, power.seen = pd.Timestamp("2030"), []
    assert extract(lat=53, lon=-6.25).index[-1].month == 7 and not power.seen
    a_week_on(monkeypatch)
    power.fault = lambda _: 503
    assert "fetch-failed" in codes(extract(lat=53, lon=-6.25))
    power.fault = lambda _: None
    assert_is(extract(lat=53, lon=-6.25), SHORT, 53, -6.25)
    assert not any("/0." in path for path in power.chunks_asked)


def test_a_named_lake_fetches_only_on_request_and_offline_never_does(power, lake, longwind_cli):
    for how in ({"lake": lake}, {"offline": True}):
        with pytest.raises(InputError, match="has no datasets"):
            extract(**how, **DUBLIN)
    assert not power.seen
    assert len(extract(lake, **DUBLIN, fetch=True)) == len(SHORT)
    assert "merra2/tiles/57_55@1-" in longwind_cli("lake", "list", "--lake", lake)[1]
    assert "is intact" in longwind_cli("lake", "verify", "--lake", lake, "--dataset", "merra2")[1]
    assert longwind.open_archive(lake, "merra2")["speed"].shape == (len(SHORT), 2, 5, 5)


def test_files_and_the_lake_are_references_together(power, tmp_path):
    planted.site_of(SHORT, seed=5).to_csv(bought := tmp_path / "merra2.csv")
    site = planted.site_of(SHORT).loc["2019-03":"2020-02"]
    names = longwind.correct(
        site, bought, **DUBLIN, method="least-squares", fetch=True
    ).provenance.references
    assert len(names) == 5 and "merra2 (file)" in names
    assert list(
        longwind.correct(site, bought, **DUBLIN, method="least-squares").provenance.references
    ) == ["merra2"]
    assert longwind.study("ranking", site, **DUBLIN)["study"] == "ranking"


def test_with_a_key_era5_comes_and_its_preliminary_months_are_replaced(
    power, tmp_path, monkeypatch
):
    with pytest.raises(InputError, match="needs a CDS key"):
        extract(None, "era5", 53.25, -6.25)
    (tmp_path / "rc").write_text("url: http://127.0.0.1:9\nkey: key\n")
    monkeypatch.setenv("CDSAPI_RC", str(tmp_path / "rc"))
    with mirrored(Ecmwf(SHORT, hours=8000, start="2019", end="2020-06-10")) as ecmwf:
        assert_is(extract(lat=53.25, lon=-6.25), SHORT.loc[:"2020-06-09"], 53.25, -6.25)
        a_week_on(monkeypatch)
        ecmwf.end = pd.Timestamp("2020-07-10")
        ecmwf.wind.loc["2020-03":, "speed"] *= 1.1
        frame = extract(lat=53.25, lon=-6.25)
    assert codes(frame) == []
    assert_is(frame.loc[:"2020-02"], SHORT.loc[:"2020-02"], 53.25, -6.25)
    assert_is(frame.loc["2020-03":"2020-03"], SHORT.loc["2020-03"], 53.25, -6.25, 1.1)


def test_a_wrong_key_leaves_merra2_and_a_notice(power, monkeypatch):
    monkeypatch.setenv("CDSAPI_KEY", "wrong")
    with mirrored(Ecmwf(SHORT, start="2019")):
        frame = extract(**DUBLIN)
    assert frame.attrs["dataset"] == "merra2" and "answers 401. Check the CDS key" in str(
        frame.attrs
    )


def test_the_cds_time_series_stand_in_for_ecmwfs_store(tmp_path, monkeypatch):
    cds = providers.Cds(tmp_path)
    cds.series = "2019-06-01"
    monkeypatch.setenv("CDSAPI_KEY", "key")
    with serving(cds) as url:
        monkeypatch.setenv("ECMWF_DATASTORES_URL", f"{url}/api")
        frame = extract(None, "era5", 53.25, -6.25)
        assert len(cds.jobs) == 4
        for _ in range(2):  # the history is asked for once
            found = serving_datasets(
                LakeOptions(dataset="era5"), 53.25, -6.25, Requirements(history=True)
            )
        assert len(cds.jobs) == 8 and found[0][0].history() is not None
    assert frame.index[0] == pd.Timestamp("2019-06-01", tz="UTC")
    expected = speed_at(frame.index.tz_convert(None), 53.25, -6.25)
    assert frame["speed"].to_numpy() == pytest.approx(expected, abs=0.006)
    assert codes(extract(None, "era5", 53.25, -6.25)) == []


def test_a_lakes_air_reaches_the_result(power):
    site = planted.site_of(SHORT).loc["2019"]
    result = longwind.correct(site, method="least-squares", **DUBLIN)
    # The store has 10 °C and 990 hPa.
    assert result.site.air_density == pytest.approx(99000 / 287.05 / 283.15, abs=0.001)
    assert result.series["pressure"].to_numpy() == pytest.approx(990, abs=0.1)
    assert "air-density-modelled" in planted.codes(result)
