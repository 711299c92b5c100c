import json
import math

import numpy as np
import pytest

from longwind import InputError, correct
from tests.planted import site_of, wind

REFERENCE = wind("2003", "2017", "3h")
# The region has a season that the reference lacks, which a summer's campaign cannot see.
REGION = site_of(REFERENCE, 1.0, 0.15, seed=4)
REGION["speed"] *= 1 - 0.1 * np.cos(2 * np.pi * REGION.index.day_of_year / 365.25)
TRUTH = site_of(REGION, 1.2, 0.03, seed=5)
LIDAR, MAST = TRUTH["2016-06":"2016-08"], site_of(REGION, 0.9, 0.03, seed=6)["2015":]


def test_a_summers_campaign_gets_its_seasons_from_the_mast_beside_it():
    alone, through = correct(LIDAR, REFERENCE), correct(LIDAR, REFERENCE, via=MAST)
    truth = TRUTH["speed"].mean()
    assert alone.mean_speed / truth > 1.06
    assert through.mean_speed == pytest.approx(truth, rel=0.012)
    assert through.series["speed"].std() == pytest.approx(TRUTH["speed"].std(), rel=0.04)
    budget = through.uncertainty
    own = correct(MAST, REFERENCE).uncertainty.correction_percent
    assert budget.correction_parts_percent.via == pytest.approx(own, rel=0.15)
    parts = vars(budget.correction_parts_percent).values()
    assert budget.correction_percent == pytest.approx(math.hypot(*parts))
    assert budget.correction_percent < alone.uncertainty.correction_percent


def test_the_second_mast_has_options_and_a_hash_of_its_own(tmp_path, longwind_cli):
    for name, frame in (("lidar", LIDAR), ("era5", REFERENCE)):
        frame.to_csv(tmp_path / f"{name}.csv")
    MAST.assign(speed=MAST["speed"] * 3.6).rename(columns={"speed": "x"}).to_csv(tmp_path / "m.csv")
    code, out, err = longwind_cli(
        *("correct", tmp_path / "lidar.csv", "--reference", tmp_path / "era5.csv", "--json"),
        *(
            "--via",
            tmp_path / "m.csv",
            "--reference-speed",
            "via:x",
            "--reference-unit",
            "via:km/h",
        ),
        *("--uncertainty", "lidar=2%", "--rose-sectors", "16", "--out", tmp_path / "out"),
    )
    assert code == 0, err
    result = json.loads(out)
    expected = correct(LIDAR, REFERENCE, via=MAST).mean_speed
    assert result["long_term"]["mean_speed"] == pytest.approx(expected, rel=1e-4)
    assert result["provenance"]["references"]["via"]["files"][0]["name"] == "m.csv"
    assert result["uncertainty"]["added_percent"] == {"lidar": 2}


def test_a_mast_that_did_not_run_beside_the_site_is_refused():
    with pytest.raises(InputError, match="`via`: the mast shares 0 days"):
        correct(LIDAR, REFERENCE, via=MAST[:"2016-03"])
