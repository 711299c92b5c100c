"""Input past a stated limit is refused before it is parsed."""

import io
import zipfile

import pytest

import longwind
from longwind import InputError
from longwind.measurements import parsing
from tests.planted import site_of, wind

REFERENCE = wind("2013", "2017", "1D").round(2)
MAST = site_of(REFERENCE).loc["2016"]


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


@pytest.mark.parametrize("zips", [1, 3])
def test_20001_files_are_refused_before_any_is_parsed(tmp_path, monkeypatch, zips):
    monkeypatch.setattr(parsing, "read_tables", lambda *_: pytest.fail("A file was parsed."))
    inner = zipped({f"{number}.csv": "time,speed" for number in range(20_001 // zips)})
    outer = zipped({f"{number}.zip": inner for number in range(zips)})
    (path := tmp_path / "mast.zip").write_bytes(inner if zips == 1 else outer)
    with pytest.raises(InputError, match="limit of 20,000 files"):
        longwind.read_measurements(path)


def test_zips_are_opened_five_deep_and_no_deeper(tmp_path):
    content, path = MAST.to_csv(), tmp_path / "mast.zip"
    for depth in range(5):
        content = zipped({"inner.zip" if depth else "mast.csv": content})
    path.write_bytes(content)
    assert len(longwind.read_measurements(path)) == len(MAST)
    path.write_bytes(zipped({"inner.zip": content}))
    with pytest.raises(InputError, match="deeper than the limit of 5"):
        longwind.read_measurements(path)


@pytest.mark.parametrize("option", ["exclude", "adjust"])
def test_a_table_of_periods_has_at_most_50000_rows(tmp_path, option):
    MAST.to_csv(mast := tmp_path / "mast.csv")
    rows = "speed,2016-03-01,2016-03-02,1\n" * 50_001
    (table := tmp_path / "periods.csv").write_text(f"sensor,start,stop,factor\n{rows}")
    with pytest.raises(InputError, match="50,001 rows, and the limit is 50,000"):
        longwind.read_measurements(mast, **{option: table})


def test_101_references_are_refused_before_any_is_opened():
    with pytest.raises(InputError, match="101 references, and the limit is 100"):
        longwind.correct(MAST, [f"{number}.csv" for number in range(101)])


def test_a_portfolio_has_at_most_10000_sites(tmp_path):
    rows = "".join(f"{number}.csv\n" for number in range(10_001))
    (table := tmp_path / "sites.csv").write_text(f"mast\n{rows}")
    with pytest.raises(InputError, match="limit is 10,000 sites"):
        longwind.batch(table, tmp_path / "out")
