import json
import shutil

import pytest

from longwind import Input
from longwind.jobs.ingest import ingest_series
from longwind.lake.storage.store import LakeStore
from tests.planted import site_of, wind

REFERENCE = wind("2005", "2017", "1D").round(2)


@pytest.fixture
def folder(tmp_path, monkeypatch, longwind_cli):
    """A result with a file in every role, from a lake that has moved on since."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mast").mkdir()
    site = site_of(REFERENCE).round(2)
    site["2016-03":"2016-06"].to_csv("mast/spring.csv")
    site["2016-07":].to_csv("mast/autumn.csv")
    site_of(REFERENCE, seed=4)["2015":].to_csv("tower.csv")
    site_of(REFERENCE, seed=5).to_csv("meso.csv")
    (tmp_path / "curve.csv").write_text("speed,power\n3,0\n8,900\n12,2000\n25,2000\n")
    (tmp_path / "bad.csv").write_text("sensor,start,stop\nAll,2016-05-01,2016-05-09\n")

    def ingest(frame):
        frame.to_csv(path := tmp_path / "point.csv")
        ingest_series(LakeStore.at("lake"), "point", Input([path], height=80), 10, 20)

    ingest(REFERENCE)
    code, _, err = longwind_cli(
        *("correct", "mast", "--reference", "meso.csv", "--lake", "lake", "--lat", 10, "--lon", 20),
        *("--via", "tower.csv", "--power-curve", "curve.csv", "--exclude", "bad.csv"),
        *("--period", "2007-2016", "--uncertainty", "cup=1", "--seed", 3, "--out", "out"),
    )
    assert code == 0, err
    ingest(REFERENCE.assign(speed=REFERENCE["speed"] + 1))
    return tmp_path


def test_every_figure_comes_again_from_the_cited_version_and_renamed_files(folder, longwind_cli):
    shutil.move("meso.csv", "mast/renamed.csv")
    code, out, err = longwind_cli("rerun", "out/result.json", ".", "--lake", "lake", "--json")
    figures = json.loads(out)["figures"]
    assert code == 0 and len(figures) > 300 and all(each["same"] for each in figures), err


def test_an_edited_figure_and_an_edited_input_are_both_found(folder, longwind_cli):
    result = json.loads((path := folder / "out/result.json").read_text())
    result["long_term"]["mean_speed"] += 0.01
    path.write_text(json.dumps(result))
    code, out, _ = longwind_cli("rerun", path, ".", "--lake", "lake")
    assert code == 1 and out.count("DIFFERS") == 1
    (folder / "curve.csv").write_text("speed,power\n3,0\n8,950\n12,2000\n25,2000\n")
    code, _, err = longwind_cli("rerun", path, ".", "--lake", "lake")
    assert code == 2 and "curve.csv is not the file that gave the result" in err
    assert "computed from autumn.csv" in longwind_cli("rerun", path)[2]
