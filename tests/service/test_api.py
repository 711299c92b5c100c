import json
import math
import shutil

import numpy as np
import pandas as pd
import pytest
import urllib3

import longwind
from longwind import InputError, demo
from longwind.spec.keywords import KEYWORDS
from tests.manual import ROOT, examples_in
from tests.services import PLACE, REFERENCE, SITE, eventually


def problem(answer, status):
    assert (answer.status, answer.headers["Content-Type"]) == (status, "application/problem+json")
    assert answer.json()["status"] == status
    return answer.json()["detail"]


def test_the_api_an_upload_and_the_cli_give_one_document_for_the_demo_mast(
    service, team, longwind_cli, monkeypatch, tmp_path
):
    monkeypatch.setenv("LONGWIND_TOKEN", team.token)
    command = ("correct", demo.MAST, "--lat", demo.LAT, "--lon", demo.LON, "--json")
    demo.fill_demo_lake(service.lake)
    here = json.loads(longwind_cli(*command, "--lake", service.lake)[1])
    site = team.client.create_site(lat=demo.LAT, lon=demo.LON)
    team.drop(site, demo.MAST.name, demo.MAST.read_bytes())
    code, out, err = longwind_cli(*command, "--api", service.url, "--out", tmp_path)
    assert code == 0, err
    (job,) = eventually(lambda: team.client.history(site))
    assert here == json.loads(out) == team.client.result(team.client.wait(job))
    assert json.loads((tmp_path / "result.json").read_text()) == here
    assert len(pd.read_parquet(tmp_path / "long_term_series.parquet")) > 100_000
    assert f"{here['long_term']['mean_speed']:.2f} m/s" in (tmp_path / "report.html").read_text(
        "utf-8"
    )


def test_every_option_of_correct_is_in_the_schema(team):
    schemas = team.ask("GET", "/v1/openapi.json").json()["components"]["schemas"]
    wanted = KEYWORDS.keys() - {"mast", "lake", "fetch", "offline"}
    assert set(schemas["CorrectionOptions"]["properties"]) == wanted


def test_options_that_name_files_give_the_local_result(team, tmp_path):
    (folder := tmp_path / "era5").mkdir()
    for year, part in REFERENCE.groupby(REFERENCE.index.year):
        part.to_csv(folder / f"{year}.csv")
    SITE.to_csv(mast := tmp_path / "Mäst 1+2 #3.csv")
    (curve := tmp_path / "curve.csv").write_text("speed,power\n3,0\n8,900\n12,2000\n25,2000\n")
    (log := tmp_path / "log.csv").write_text("sensor,start,stop\nspeed,2016-02-01,2016-02-20\n")
    options = {"power_curve": curve, "exclude": log, "sectors": 4, "veer": False, "name": "<b>"}
    options |= {"cut_out": 22, "elevation": 400, "uncertainty": {"curve": "3% energy", "cup": 1}}
    (adjustments := tmp_path / "adjustments.csv").write_text(
        "sensor,start,stop,factor\nspeed,2016-06-01,,1.01"
    )
    options |= {
        "export": ["windio"],
        "adjust": adjustments,
        "height": 80,
        "hub_height": 90,
        "shear": 0.2,
    }
    arguments = (mast, folder, "variance-ratio", (2006, 2015))
    there = team.client.result(job := team.client.correct(*arguments, **options))
    team.client.download(job, tmp_path / "out")
    assert "wind_resource" in (tmp_path / "out" / "long_term_windio.yaml").read_text()
    here = longwind.correct(*arguments, **options).to_dict()
    for part in ("site", "long_term", "uncertainty", "energy", "measured", "concurrent", "fit"):
        assert there[part] == here[part], part
    assert there["provenance"]["site"] == here["provenance"]["site"]
    assert there["measured"]["flags"]["excluded"] >= 19


def test_a_runs_site_toml_repeats_it_beside_its_files_and_spares_one_that_was_typed(
    team, longwind_cli, tmp_path
):
    SITE.to_csv(mast := tmp_path / "mast.csv")
    (log := tmp_path / "log.csv").write_text("sensor,start,stop\nspeed,2016-02-01,2016-02-20\n")
    (tmp_path / "site.toml").write_text(typed := "# ours\nmast = 'mast.csv'\n")
    job = team.client.correct(mast, None, "kh", (2006, 2015), exclude=log, **PLACE)
    team.client.download(job, tmp_path)
    assert (tmp_path / "site.toml").read_text() == typed
    code, out, err = longwind_cli("correct", "--config", tmp_path / "site.last-run.toml", "--json")
    assert code == 0, err
    for part in ("long_term", "uncertainty", "measured"):
        assert json.loads(out)[part] == team.client.result(job)[part]


def test_a_points_series_is_the_ingested_one_at_once_or_by_a_job(service, team, longwind_cli):
    path = "/v1/datasets/daily/series?lat=10&lon=20&period=2016-03-01/2016-03-03"
    short = team.ask("GET", path).json()
    assert short["time"] == [f"2016-03-0{day}T00:00:00Z" for day in (1, 2, 3)]
    assert short["columns"]["speed"] == REFERENCE.loc["2016-03-01":"2016-03-03", "speed"].tolist()
    here = longwind.extract(service.lake, "daily", **PLACE)
    demo.fill_demo_lake(service.lake)
    there = team.client.extract("daily", **PLACE)
    pd.testing.assert_frame_equal(there, here)
    assert there.attrs == here.attrs
    long = team.ask("GET", f"/v1/datasets/merra2/series?lat={demo.LAT}&lon={demo.LON}")
    assert "/v1/extractions" in problem(long, 422)
    with pytest.raises(InputError, match="outside the archive"):
        team.client.extract("daily", 50, 50)


def test_a_points_variability_is_that_of_its_yearly_means(team):
    years = REFERENCE["speed"].resample("YS").mean()
    answer = team.client.variability("daily", **PLACE)
    assert answer["iav_percent"] == pytest.approx(100 * years.std() / years.mean(), rel=1e-3)
    assert answer["reference_period_percent"] >= answer["iav_percent"] / math.sqrt(12) - 1e-9


def test_datasets_give_their_extent_and_their_age(team):
    (daily,) = (each for each in team.client.datasets() if each["dataset"] == "daily")
    assert (daily["start"][:10], daily["end"][:10]) == ("2005-01-01", "2017-01-01")
    assert daily["region"] == [10, 20, 10, 20] and daily["stale"] is False
    days = (np.datetime64("now") - np.datetime64("2017-01-01")) / np.timedelta64(1, "D")
    assert daily["age_days"] == pytest.approx(days, abs=0.2)


def test_sites_are_paged_and_changed_in_part(team):
    made = [team.client.create_site(name=f"site {n}", **PLACE)["id"] for n in range(5)]
    pages = [team.ask("GET", "/v1/sites?limit=2").json()]
    while cursor := pages[-1]["next"]:
        pages.append(team.ask("GET", f"/v1/sites?limit=2&cursor={cursor}").json())
    assert [len(page["items"]) for page in pages] == [2, 2, 1]
    assert [site["id"] for page in pages for site in page["items"]] == sorted(made)
    changed = team.client.update_site(made[0], options={"unit": "knots"})
    assert (changed["name"], changed["options"]) == ("site 0", {"unit": "knots"})
    assert team.client.update_site(made[0], name=None)["options"] == {"unit": "knots"}


def test_a_deleted_site_leaves_no_version_of_any_file_and_spares_its_neighbour(service, team):
    gone, kept = team.site_with_data(), team.site_with_data()
    jobs = [team.client.wait(team.client.submit(each, report=False)) for each in (gone, kept)]
    team.client.delete_file(gone, "mast.csv")
    team.client.delete_site(gone)
    problem(team.ask("GET", f"/v1/jobs/{jobs[0]['id']}"), 404)
    eventually(lambda: not [key for key in service.files() if gone["id"] in key])
    assert [site["id"] for site in team.client.sites()] == [kept["id"]]
    assert team.client.result(jobs[1])["method"] == "auto" and team.client.files(kept)


def test_one_idempotency_key_makes_one_job(team):
    site = team.site_with_data()
    first, again = (team.client.submit(site, idempotency_key="k", report=False) for _ in range(2))
    assert first["id"] == again["id"] and len(team.client.history(site)) == 1
    with pytest.raises(InputError, match="another request"):
        team.client.submit(site, idempotency_key="k", method="kh")
    team.client.wait(first)
    assert team.client.submit(site, idempotency_key="k", report=False)["status"] == "succeeded"


def test_a_request_goes_over_the_sites_options_and_history_is_newest_first(team):
    site = team.site_with_data(options={"method": "kh", "period": "2006-2015"})
    asked = ({}, {"method": "matrix"}, {"method": None, "period": None})
    for job in [team.client.submit(site, report=False, **options) for options in asked]:
        team.client.wait(job)
    path = f"/v1/sites/{site['id']}/corrections?limit=2"
    first = team.ask("GET", path).json()
    jobs = first["items"] + team.ask("GET", f"{path}&cursor={first['next']}").json()["items"]
    assert [(job["summary"]["method"], job["summary"]["period"]) for job in jobs] == [
        ("auto", "2005-2016"),
        ("matrix", "2006-2015"),
        ("kh", "2006-2015"),
    ]
    link = urllib3.request("GET", jobs[0]["files"][0]["url"], timeout=120)
    assert link.json()["long_term"]["mean_speed"] == jobs[0]["summary"]["mean_speed"]


def test_runs_are_counted_from_one_and_keep_their_names(team):
    site = team.site_with_data()
    path = f"/v1/sites/{site['id']}"
    team.client.wait(team.ask("POST", f"{path}/inspections", {}).json())
    asked = ({"report": False}, {"report": False, "name": "Second try"})
    jobs = [team.client.wait(team.ask("POST", f"{path}/corrections", e).json()) for e in asked]
    assert [(job["summary"]["run"], job["name"]) for job in jobs] == [(1, None), (2, "Second try")]
    team.ask("PATCH", f"/v1/jobs/{jobs[0]['id']}", {"pinned": True})
    named = team.ask("PATCH", f"/v1/jobs/{jobs[0]['id']}", {"name": "First"}).json()
    assert (named["name"], named["pinned"]) == ("First", True)


def test_a_failed_inspection_names_its_option_and_keeps_its_preview(team):
    site = team.client.create_site(automatic=False)
    team.drop(site, "two.csv", pd.concat([SITE.assign(mast=name) for name in "AB"]).to_csv())
    path = f"/v1/sites/{site['id']}/inspections"
    started = team.ask("POST", path, {"record": True}).json()
    job = eventually(
        lambda: (now := team.ask("GET", f"/v1/jobs/{started['id']}").json())["finished"] and now
    )
    assert (job["status"], job["error"]["options"]) == ("failed", ["where"])
    (shown,) = urllib3.request("GET", job["files"][0]["url"], timeout=120).json()["tables"]
    assert shown["series"] == {"mast": ["A", "B"]}
    assert [each["kind"] for each in shown["columns"]] == ["time", "speed", "direction", "other"]


def test_bad_requests_are_problems_that_name_the_cause(team):
    site = team.site_with_data()
    base = f"/v1/sites/{site['id']}"
    for path, body, status, words in [
        ("/v1/sites", {"lat": 91, "lon": 0}, 422, "lat"),
        ("/v1/sites", {"lat": 1}, 422, "both `lat` and `lon`"),
        ("/v1/sites", {"name": "x" * 70_000}, 413, "64,000 bytes"),
        (f"{base}/corrections", {"options": {"lake": "/etc"}}, 422, "lake"),
        (f"{base}/corrections", {"options": {"sectors": 8}}, 422, "no effect on auto"),
        (f"{base}/uploads", {"name": "../other/mast.csv"}, 422, "file's name"),
        (f"{base}/uploads", {"name": "big.csv", "bytes": 10**9}, 413, "limit is 200 MB"),
    ]:
        assert words in problem(team.ask("POST", path, body), status), path
    job = team.client.submit(site, power_curve="/".join(["etc", "hosts"]))
    with pytest.raises(InputError, match="no attachment 'etc/hosts'"):
        team.client.wait(job)
    assert "no attachment" in problem(team.ask("GET", f"/v1/jobs/{job['id']}/result"), 409)


def test_the_cli_says_what_the_service_needs(service, team, longwind_cli, monkeypatch, tmp_path):
    SITE.to_csv(mast := tmp_path / "mast.csv")
    monkeypatch.delenv("LONGWIND_TOKEN", raising=False)
    assert "LONGWIND_TOKEN" in longwind_cli("correct", mast, "--api", service.url)[2]
    monkeypatch.setenv("LONGWIND_TOKEN", team.token)
    assert "https://" in longwind_cli("correct", mast, "--api", "ftp://127.0.0.1")[2]
    assert longwind_cli("correct", tmp_path / "no.csv", "--api", service.url)[0] == 2
    assert team.client.sites() == []
    code, _, err = longwind_cli("correct", mast, "--api", service.url)
    assert code == 2 and "--lat and --lon" in err
    point = ("--dataset", "daily", "--lat", 10, "--lon", 20, "--out", tmp_path / "point.csv")
    assert longwind_cli("extract", "--api", service.url, *point)[0] == 0
    assert pd.read_csv(tmp_path / "point.csv")["speed"].tolist() == REFERENCE["speed"].tolist()


def test_a_study_of_a_point_or_of_files_is_the_local_one_and_keeps_no_site(service, team, tmp_path):
    here = longwind.study("trend", lake=service.lake, **PLACE)
    assert team.client.study("trend", **PLACE) == here
    SITE.to_csv(mast := tmp_path / "mast.csv")
    REFERENCE.to_csv(reference := tmp_path / "era5.csv")
    here, there = (ask("bias", mast, reference) for ask in (longwind.study, team.client.study))
    assert there | {"provenance": None} == here | {"provenance": None}
    assert team.client.sites() == []
    with pytest.raises(InputError, match="`lat`"):
        team.client.study("trend")


def test_the_manuals_example_runs(service, team, monkeypatch, tmp_path, capsys):
    demo.fill_demo_lake(service.lake)
    monkeypatch.setenv("LONGWIND_TOKEN", team.token)
    monkeypatch.chdir(tmp_path)
    shutil.copy(demo.MAST, tmp_path)
    ((_, example),) = examples_in(ROOT / "docs/api.md")
    exec(example, {"URL": service.url})
    written = json.loads((tmp_path / "result/result.json").read_text())
    assert float(capsys.readouterr().out) == written["long_term"]["mean_speed"]


def test_each_input_has_its_own_options_and_a_refusal_reaches_the_command_line_as_flags(
    team, tmp_path, longwind_cli, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LONGWIND_TOKEN", team.token)
    SITE["2016-03":"2016-09"].to_csv("site.csv")
    SITE.assign(ws=SITE["speed"] * 1.1).to_csv("tall.csv")
    REFERENCE.to_csv("era5.csv")
    (tmp_path / "log.csv").write_text("sensor,start,stop\nAll,2016-04-01,2016-05-01\n")
    job = "correct site.csv --reference era5.csv --via tall.csv --json"
    job += " --exclude via:log.csv --height via:60"
    api = ("--api", team.stack.url)
    here, there = (
        json.loads(longwind_cli(*job.split(), "--speed", "via:ws", *more)[1]) for more in ((), api)
    )
    assert there == here and there["provenance"]["references"]["via"]["exclusions"]
    code, _, err = longwind_cli(*job.split(), "--speed", "via:x", *api)
    assert code == 2 and "--speed via:x: there is no such column" in err
    asked = team.ask("POST", "/v1/studies/trend", {"options": {"lat": 1, "lon": 2, "splice": True}})
    assert "`splice` has no effect" in problem(asked, 422)
