import json

import numpy as np
import pytest

import longwind
from tests.planted import site_of, wind

REFERENCE = wind("2009", "2017", "D")


def test_the_scores_are_those_worked_out_by_hand():
    site = site_of(REFERENCE, scatter=0.2)
    document = longwind.validate(site, REFERENCE, ["least-squares"], [12], None, sectors=1)
    x, y, month = (
        REFERENCE["speed"],
        site["speed"],
        (site.index.year - 2009) * 12 + site.index.month - 1,
    )
    inside = [(month >= start) & (month < start + 12) for start in range(85)]
    fitted = np.array(
        [np.polyval(np.polyfit(x[rows], y[rows], 1), x).clip(0).mean() for rows in inside]
    )
    plain = np.array([y[rows].mean() for rows in inside])
    for score, means in zip(document["scores"], (plain, fitted), strict=True):
        errors = 100 * (means / y.mean() - 1)
        assert score["windows"] == 85
        assert list(score["speed"].values()) == pytest.approx(
            [errors.mean(), np.abs(errors).mean(), errors.std(ddof=1)]
        )
    assert document["scores"][1]["weibull_k"]["bias_percent"] > 3  # a line narrows the distribution


def test_the_command_gives_a_table_json_and_a_figure(longwind_cli, tmp_path):
    site_of(REFERENCE).to_csv(tmp_path / "site.csv")
    REFERENCE.to_csv(tmp_path / "ref.csv")
    code, out, _ = longwind_cli(
        "validate",
        tmp_path / "site.csv",
        "--reference",
        tmp_path / "ref.csv",
        "--months",
        "1-2",
        "36",
        "--windows",
        3,
        "--out",
        tmp_path,
    )
    scores = json.loads((tmp_path / "validation.json").read_text())["scores"]
    assert (
        code == 0
        and "t-and-n" in out
        and (tmp_path / "validation.png").read_bytes().startswith(b"\x89PNG")
    )
    assert {(each["method"], each["months"]) for each in scores} >= {
        (m, n) for m in longwind.METHODS for n in (1, 2, 36)
    }
    auto = {
        each["months"]: each["speed"]["mae_percent"] for each in scores if each["method"] == "auto"
    }
    assert auto[36] < auto[1]


def test_a_record_with_nothing_left_to_predict_is_refused():
    with pytest.raises(longwind.InputError, match="too short for a window of 12 months"):
        longwind.validate(site_of(REFERENCE).loc["2016"], REFERENCE, months=[12])
