"""One clean record, saved as people and programs save it. Each must read as the record."""

import codecs
import gzip
import os
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr

from longwind import Input, InputError, read_measurements
from longwind.jobs.reading import read_input
from tests.planted import mast

CLEAN = mast("2016-03-20", "2016-04-15")
TIME = CLEAN.index


def text(time=None, frame=CLEAN, **how):
    table = frame.reset_index(drop=True)
    columns = time if isinstance(time, dict) else {"time": TIME if time is None else time}
    for place, (name, values) in enumerate(columns.items()):
        table.insert(place, name, np.asarray(values))
    return table.to_csv(index=False, lineterminator="\n", **how)


def stamped(form):
    return text(TIME.strftime(form))


def in_unit(name, per_m_s):
    return text(frame=CLEAN.assign(speed=CLEAN["speed"] * per_m_s).rename(columns={"speed": name}))


def with_24_00():
    eve = (TIME - pd.Timedelta("1D")).strftime("%d/%m/%Y 24:00")
    return text(np.where(TIME.normalize() == TIME, eve, TIME.strftime("%d/%m/%Y %H:%M")))


PLAIN = text()
HEADER, _, BODY = PLAIN.partition("\n")
LINES = BODY.splitlines(keepends=True)
BERLIN = TIME.tz_localize("UTC").tz_convert("Europe/Berlin")
FORMS = {
    "utf-8 with a mark": codecs.BOM_UTF8 + PLAIN.encode(),
    "utf-16": PLAIN.encode("utf-16"),
    "utf-16 with no mark": PLAIN.encode("utf-16-le"),
    "utf-32": PLAIN.encode("utf-32"),
    "latin-1": PLAIN.replace("direction", "Windrichtung (°)").encode("latin-1"),
    "a cyrillic title": ("Метеомачта номер один, скорость ветра\n" + PLAIN).encode("cp1251"),
    "gzip": gzip.compress(PLAIN.encode()),
    "windows line ends": PLAIN.replace("\n", "\r\n"),
    "old mac line ends": PLAIN.replace("\n", "\r"),
    "no last line end": PLAIN.rstrip(),
    "semicolons and decimal commas": text(sep=";", decimal=","),
    "quoted decimal commas": text(decimal=","),
    "tabs": text(sep="\t"),
    "bars": text(sep="|"),
    "spaces": PLAIN.replace(",", "   "),
    "spaces after commas": PLAIN.replace(",", ", "),
    "everything quoted": text(quoting=1),
    "each line one cell": "".join(f'"{line}"\n' for line in PLAIN.splitlines()),
    "a delimiter at each line's end": PLAIN.replace("\n", ",\n"),
    "a title": "Mast 7, north field\nExported,2024-05-01\n\n" + PLAIN,
    "a padded title": "sep=,\nMast 7,,\n,,\n" + PLAIN,
    "a row of units": f"{HEADER}\n,m/s,deg\n{BODY}",
    "a wrapped header": f'time,"Wind speed\n(m/s)","Wind direction\n(deg)"\n{BODY}',
    "a commented header": f"# {PLAIN}",
    "a footer": PLAIN + "\nMean,7.1,200\nEnd of file\n",
    "the header again midway": PLAIN.replace(LINES[900], f"{HEADER}\n{LINES[900]}"),
    "empty rows": PLAIN.replace("0\n", "0\n\n,,\n"),
    "capitals": PLAIN.upper(),
    "an index column": CLEAN.reset_index().to_csv(),
    "columns in another order": CLEAN.reset_index().iloc[:, ::-1].to_csv(index=False),
    "newest first": "".join([HEADER, "\n", *LINES[::-1]]),
    "shuffled": "".join([HEADER, "\n", *np.random.default_rng(0).permutation(LINES)]),
    "repeated rows": PLAIN + "".join(LINES[100:400]),
    "a cut-off last line": PLAIN + "2016-04-15 00:00:00,1",
    "zeros after a power cut": PLAIN + "\0" * 500,
    "a reset clock": PLAIN + "2000-01-01 00:00:00,5.0,100\n",
    "sentinels": PLAIN
    + "".join(
        f"2016-04-15 0{i}:00:00,{s},{s}\n"
        for i, s in enumerate(["-999", "9999", "NAN", "99.9", "#N/A", "inf"])
    ),
    "day first": stamped("%d/%m/%Y %H:%M"),
    "month first": stamped("%m/%d/%Y %H:%M"),
    "dots and two-digit years": stamped("%d.%m.%y %H:%M:%S"),
    "year first in two digits": stamped("%y-%m-%d %H:%M"),
    "am and pm": stamped("%m/%d/%Y %I:%M:%S %p"),
    "month names": stamped("%a, %d %B %Y %H:%M"),
    "the month's name first": stamped("%b %d, %Y %I:%M %p"),
    "the time first": stamped("%H:%M %d-%b-%y"),
    "dotted times": stamped("%d.%m.%Y %H.%M.%S"),
    "iso with z": stamped("%Y-%m-%dT%H:%M:%S.000Z"),
    "digits": stamped("%Y%m%d%H%M"),
    "digits in two groups": stamped("%Y%m%d %H%M"),
    "24:00": with_24_00(),
    "offsets across daylight saving": text(BERLIN.astype(str)),
    "a zone in the header": text({"Time (UTC-5)": TIME - pd.Timedelta("5h")}),
    "a zone above the table": "Time zone: UTC+05:30\n" + text(TIME + pd.Timedelta("330min")),
    "end stamps": text({"Timestamp (end of interval)": TIME + pd.Timedelta("10min")}),
    "daylight saving, unstated": text(
        TIME.tz_localize("UTC").tz_convert("Europe/London").tz_localize(None)
    ),
    "end stamps by name": text({"TIMESTAMP_END": TIME + pd.Timedelta("10min")}),
    "date and time apart": text(
        {"Date": TIME.strftime("%d/%m/%Y"), "Time": TIME.strftime("%H:%M")}
    ),
    "date and hhmm": text({"Date": TIME.strftime("%Y%m%d"), "Time": TIME.strftime("%H%M")}),
    "five columns": text(
        {name: getattr(TIME, name) for name in ("year", "month", "day", "hour", "minute")}
    ),
    "day of the year": text(
        {"Year": TIME.year, "DOY": TIME.day_of_year, "HHMM": TIME.hour * 100 + TIME.minute}
    ),
    "excel serial dates": text(
        ((TIME - pd.Timestamp("1899-12-30")) / pd.Timedelta("1D")).to_numpy().round(4)
    ),
    "unix time": text(TIME.to_numpy("M8[s]").astype(int)),
    "knots": in_unit("Wind speed (kts)", 3600 / 1852),
    "mph": in_unit("WS_mph", 3600 / 1609.344),
    "km/h": in_unit("Speed [km/h]", 3.6),
    "directions about zero": text(
        frame=CLEAN.assign(direction=(CLEAN["direction"] + 180) % 360 - 180)
    ),
    "other statistics beside": text(
        frame=pd.concat(
            [
                CLEAN.add_suffix("_max") * 1.2,
                CLEAN.add_suffix("_std") / 9,
                CLEAN.add_suffix("_avg"),
            ],
            axis=1,
        )
    ),
}


def assert_is_clean(frame, clean=CLEAN, tolerance=1e-9):
    assert np.array_equal(frame.index.tz_convert(None), clean.index)
    assert frame["speed"].to_numpy() == pytest.approx(clean["speed"].to_numpy(), abs=tolerance)
    apart = (frame["direction"].to_numpy() - clean["direction"].to_numpy() + 180) % 360 - 180
    assert np.abs(apart).max() < 100 * tolerance


def saved(folder, content, name="mast.dat"):
    path = folder / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


@pytest.mark.parametrize("form", FORMS)
def test_a_text_form_reads_as_the_clean_record(form, tmp_path):
    assert_is_clean(read_measurements(saved(tmp_path, FORMS[form])))


def test_a_workbook_with_a_title_and_a_sheet_of_notes(tmp_path):
    with pd.ExcelWriter(tmp_path / "mast.xlsx") as book:
        pd.DataFrame({"Notes": ["Serviced in May"]}).to_excel(book, sheet_name="About")
        CLEAN.to_excel(book, sheet_name="Data", startrow=3, startcol=1)
        book.sheets["Data"].write(0, 0, "Mast 7")
    assert_is_clean(read_measurements(tmp_path / "mast.xlsx"))


def test_a_workbook_with_the_date_and_the_time_in_cells_of_their_own(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Date", "Time", "speed", "direction"])
    for stamp, speed, direction in CLEAN.itertuples():
        book.active.append([stamp.date(), stamp.time(), speed, direction])
    book.save(tmp_path / "mast.xlsx")
    assert_is_clean(read_measurements(tmp_path / "mast.xlsx"))


def test_parquet_with_a_zone(tmp_path):
    CLEAN.set_axis(BERLIN).to_parquet(tmp_path / "mast.bin")
    assert_is_clean(read_measurements(tmp_path / "mast.bin"))


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_64BIT"])
def test_netcdf_with_a_height_axis(form, tmp_path):
    both = xr.concat(
        [CLEAN.assign(speed=CLEAN["speed"] * f).to_xarray() for f in (0.8, 1)], "height"
    )
    both.assign_coords(height=[40.0, 100.0]).rename(speed="ws", direction="wd").to_netcdf(
        tmp_path / "m", format=form
    )
    frame = read_measurements(tmp_path / "m")
    assert_is_clean(frame)
    assert frame.attrs["longwind"]["height_m"] == 100


@pytest.mark.parametrize(
    "names",
    [
        ("u100", "v100"),
        ("U50M", "V50M"),
        ("eastward_wind", "northward_wind"),
        ("100m_u_component_of_wind", "100m_v_component_of_wind"),
    ],
)
def test_components_become_speed_and_direction(names, tmp_path):
    angle = np.radians(CLEAN["direction"])
    parts = pd.DataFrame(
        dict(
            zip(
                names,
                (-CLEAN["speed"] * np.sin(angle), -CLEAN["speed"] * np.cos(angle)),
                strict=True,
            )
        )
    )
    assert_is_clean(read_measurements(saved(tmp_path, text(frame=parts))))


@pytest.mark.parametrize("zone", ["Europe/Berlin", "America/New_York", "Australia/Sydney"])
def test_a_named_zone_undoes_the_skipped_and_the_repeated_hour(zone, tmp_path):
    year = mast("2016-01-01", "2017-01-01")
    local = year.index.tz_localize("UTC").tz_convert(zone).tz_localize(None)
    assert_is_clean(read_measurements(saved(tmp_path, text(local, year)), timezone=zone), year)


@pytest.mark.skipif(os.name == "nt", reason="Windows has no tzset")
def test_a_file_in_utc_is_not_taken_for_local_time_whatever_the_machines_zone(
    tmp_path, monkeypatch
):
    import time

    monkeypatch.setenv("TZ", "America/Denver")
    time.tzset()
    try:
        assert_is_clean(
            read_measurements(saved(tmp_path, stamped("%Y-%m-%dT%H:%MZ")), timezone="UTC+3")
        )
        assert_is_clean(read_measurements(saved(tmp_path, PLAIN)))
    finally:
        monkeypatch.undo()
        time.tzset()


def test_a_date_that_could_be_march_or_april_is_refused_until_the_option_settles_it(tmp_path):
    day = CLEAN.loc["2016-04-03"]
    path = saved(tmp_path, text(day.index.strftime("%d/%m/%Y %H:%M"), day))
    with pytest.raises(InputError, match=r"03/04/2016.*\n.*True`: it is 2016-04-03.\n.*False`"):
        read_measurements(path)
    assert_is_clean(read_measurements(path, day_first=True), day)
    assert read_measurements(path, day_first=False).index[0].month == 3


@pytest.mark.parametrize("form", ["%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M"])
def test_days_under_thirteen_are_settled_by_the_order_in_which_the_record_runs_on(form, tmp_path):
    days = CLEAN.loc["2016-04-03":"2016-04-06"]
    assert_is_clean(read_measurements(saved(tmp_path, text(days.index.strftime(form), days))), days)


@pytest.mark.parametrize("first", ["1925", "1961", "1999"])
def test_the_century_comes_from_the_whole_column(first, tmp_path):
    months = pd.date_range(first, "2021", freq="MS")
    path = saved(tmp_path, text(months.strftime("%d/%m/%y"), CLEAN[: len(months)]))
    assert np.array_equal(read_measurements(path).index.tz_convert(None), months)


def test_dates_in_both_orders_are_refused(tmp_path):
    mixed = np.where(
        TIME.month == 3, TIME.strftime("%d/%m/%Y %H:%M"), TIME.strftime("%m/%d/%Y %H:%M")
    )
    with pytest.raises(InputError, match="some dates have the day first"):
        read_measurements(saved(tmp_path, text(mixed)))


def test_a_step_that_changes_midway_is_averaged_to_the_longer_one(tmp_path):

    fast = CLEAN.loc["2016-04":].reindex(
        pd.date_range("2016-04", "2016-04-15", freq="2min", inclusive="left"), method="ffill"
    )
    fast["speed"] *= np.tile([0.98, 0.99, 1, 1.01, 1.02], len(fast) // 5)
    fast["direction"] = (fast["direction"] + np.tile([-2, -1, 0, 1, 2], len(fast) // 5)) % 360
    both = pd.concat([CLEAN.loc[:"2016-03"], fast])
    read = read_input("mast", Input(saved(tmp_path, text(both.index, both))))
    assert np.array_equal(read.series.time, TIME) and read.series.speed == pytest.approx(
        CLEAN["speed"].to_numpy()
    )
    assert "step-changes" in [each.code for each in read.notices]


@pytest.fixture
def daily_files(tmp_path):
    """A file a day, each overlapping the next, and each ambiguous on its own."""
    folder = tmp_path / "drops"
    folder.mkdir()
    for start in range(0, len(CLEAN), 144):
        part = CLEAN[start : start + 150]
        saved(
            folder, text(part.index.strftime("%d/%m/%Y %H:%M"), part), f"{start * 7919 % 1000}.csv"
        )
    return folder


def test_a_list_a_folder_and_a_zip_are_one_mast(daily_files, tmp_path):
    assert_is_clean(read_measurements(sorted(daily_files.iterdir())))
    saved(daily_files, "Visited on Tuesday.\n", "notes.txt")
    with zipfile.ZipFile(tmp_path / "drops.zip", "w") as archive:
        for file in daily_files.iterdir():
            archive.write(file, f"site/{file.name}")
        archive.writestr("__MACOSX/._site", b"\0\5\x16\7")
    for path in (daily_files, tmp_path / "drops.zip"):
        frame = read_measurements(path)
        assert_is_clean(frame)
        (note,) = frame.attrs["notices"]
        assert note["severity"] == "info" and "notes.txt" in note["message"]


def test_files_that_disagree_are_reported_and_the_earlier_stands(tmp_path):
    other = CLEAN[500:520].assign(speed=lambda frame: frame["speed"] + 1)
    paths = [saved(tmp_path, text(other.index, other), "a.csv"), saved(tmp_path, PLAIN, "b.csv")]
    frame = read_measurements(paths)
    assert_is_clean(frame)
    (note,) = frame.attrs["notices"]
    assert "a.csv and b.csv conflict: 20 of" in note["message"]
    assert "The first values, of b.csv, were kept" in note["message"]
    assert note["effect_percent"] == pytest.approx(100 * 20 / CLEAN["speed"].sum())


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Velocidad máxima (°)", "cp1252"),
        ("Geschwindigkeit Süd", "cp1252"),
        ("Скорость ветра", "cp1251"),
        ("평균 풍속(m/s)", "cp949"),
        ("平均風速(m/s)", "cp932"),
        ("Скорость ветра", "utf-16"),
        ("Prędkość wiatru", "utf-8"),
    ],
)
def test_a_columns_name_is_read_in_its_code_page(tmp_path, name, encoding):
    (tmp_path / "mast.csv").write_bytes(PLAIN.replace("speed", name).encode(encoding))
    assert_is_clean(read_measurements(tmp_path / "mast.csv", speed=name))
