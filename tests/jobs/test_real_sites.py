import pytest

import longwind
from tests.conftest import DATA

SITES = sorted(path.name for path in DATA.glob("sites/*") if path.is_dir()) or ["none"]


@pytest.mark.parametrize("name", SITES)
@pytest.mark.slow
def test_every_site_runs_with_no_options_and_its_methods_agree(data, name):
    folder = data / "sites" / name
    document = longwind.correct(
        folder / "site.csv.gz", sorted(folder.glob("reference_*"))
    ).to_dict()
    assert document["long_term"]["mean_speed"] == pytest.approx(
        document["measured"]["mean_speed"], rel=0.04
    )
    assert max(abs(row["difference_percent"]) for row in document["methods"]) < 3
    assert 3 < document["uncertainty"]["iav_percent"] < 7  # Liléo's Table 5


@pytest.fixture(scope="module")
def demo(data):
    folder = data / "sites" / "demo-mast"
    frames = [
        longwind.read_measurements(folder / n)
        for n in ("site.csv.gz", "reference_merra2_ne.csv.gz")
    ]
    return lambda method, **options: longwind.correct(*frames, method, **options).to_dict()


def test_least_squares_on_the_demo_mast_agrees_with_brightwind(demo):
    one = demo("least-squares", sectors=1, time_shift=0)
    (line,) = one["fit"]["sectors"]
    assert (line["slope"], line["offset"], one["concurrent"]["r_squared"]) == pytest.approx(
        (0.989, -0.036, 0.738), abs=1e-3
    )
    assert line["pairs"] == pytest.approx(12370, abs=10)
    # brightwind's are over 17½ years, and ours over 17.
    assert one["long_term"]["mean_speed"] == pytest.approx(7.585, abs=0.008)
    assert demo("least-squares", time_shift=0)["long_term"]["mean_speed"] == pytest.approx(
        7.563, abs=0.008
    )


def test_the_demo_masts_clock_is_found(demo):
    concurrent = demo("least-squares")["concurrent"]
    assert [spell["hours"] for spell in concurrent["time_shift"]] in ([-1], [-2])
    assert concurrent["r"] == pytest.approx(0.872, abs=1e-3)
