"""A campaign's history, planted in a mast whose true wind is known."""

import json
import re

import numpy as np
import pandas as pd
import pytest

import longwind
from longwind import InputError, read_measurements
from longwind.jobs.reading import mast_of
from longwind.measurements.cleaning.adjustments import HEADER
from longwind.measurements.cleaning.clean_record import clean
from longwind.measurements.merging import merge_files
from longwind.measurements.parsing import parse_files
from longwind.service.file_cache import blocks
from longwind.service.file_cache.entries import entries_of
from longwind.spec.options import ReadOptions
from tests.planted import mast, site_of, wind

TRUE = mast()
TRUE["speed"] += 1
VISIT = "2016-03-25"
LATER = TRUE.index >= VISIT
NOISE = np.random.default_rng(5).normal(1, 0.01, (3, len(TRUE)))


def told(frame):
    return {each["code"]: each["message"] for each in frame.attrs["notices"]}


def history(frame):
    return frame.attrs["longwind"]["history"]


def assert_true(frame, rel=1e-6):
    assert frame["speed"].to_numpy() == pytest.approx(TRUE["speed"].to_numpy(), rel=rel)
    assert np.cos(np.radians(frame["direction"].to_numpy() - TRUE["direction"])).min() > 0.9999


def adjustments_in(message, folder):
    """The rows that a notice ends with, as a user would paste them."""
    rows = message.partition("this content: ")[2].split(" and ")
    (folder / "adjustments.txt").write_text("\n".join([HEADER, *rows]))
    return folder / "adjustments.txt"


def point(name, kind, height, *configs, **more):
    """Each config is a column, and then its other fields."""
    listed = [
        {"column_name": [{"column_name": column, "statistic_type_id": "avg"}]} | fields
        for column, fields in configs
    ]
    about = {"name": name, "measurement_type_id": f"wind_{kind}", "height_m": height}
    return about | {"logger_measurement_config": listed} | more


BEFORE, AFTER = {"date_to": f"{VISIT}T00:00:00"}, {"date_from": f"{VISIT}T00:00:00"}


def described(folder, table, *points, head="", **more):
    place = {"measurement_point": points} | more
    (folder / "station.json").write_text(json.dumps({"measurement_location": [place]}))
    (folder / "mast.csv").write_text(head + table.to_csv())
    return [folder / "mast.csv", folder / "station.json"]


@pytest.mark.parametrize(("top", "low"), [("A", "B"), ("Top", "Low")])
def test_anemometers_that_swap_channels_keep_their_heights(tmp_path, top, low):
    high, lower = TRUE["speed"], TRUE["speed"] * 0.8
    table = pd.DataFrame({top: high.mask(LATER, lower), low: lower.mask(LATER, high)})
    table = table.assign(**{f"{top}_sd": table[top] / 10, f"{low}_sd": table[low] / 10})
    files = described(
        tmp_path,
        table.assign(D=TRUE["direction"]),
        point("Top", "speed", 80, (top, BEFORE), (low, AFTER)),
        point("Low", "speed", 40, (low, BEFORE), (top, AFTER)),
        point("Vane", "direction", 78, ("D", {})),
    )
    frame = read_measurements(files, unit="m/s")
    assert_true(frame)
    assert frame["speed_std"].to_numpy() == pytest.approx(high.to_numpy() / 10)
    assert frame.attrs["longwind"]["height_m"] == 80 and told(frame) == {}
    assert [(each["sensors"], each["start"]) for each in history(frame)] == [
        (["Top"], f"{VISIT} 00:00"),
        (["Low"], f"{VISIT} 00:00"),
    ]


def test_excluding_a_swapped_column_takes_whatever_it_held(tmp_path):
    table = pd.DataFrame({"A": TRUE["speed"], "B": TRUE["speed"]})
    files = described(
        tmp_path,
        table,
        point("Top", "speed", 80, ("A", BEFORE), ("B", AFTER)),
        point("Low", "speed", 40, ("B", BEFORE), ("A", AFTER)),
    )
    (tmp_path / "out.txt").write_text("Sensor,Start,Stop\nA,2016-03-24 23:00,2016-03-25 02:00\n")
    channels = read_measurements(files, exclude=tmp_path / "out.txt").attrs["longwind"]["channels"]
    assert {e["name"]: e["flags"]["excluded"] for e in channels} == {"Top": 6, "Low": 12}


@pytest.mark.parametrize(
    ("config", "head", "added"),
    [
        ({}, "", 0),
        ({"offset": 40}, "", 40),
        ({"offset": 30}, "", 30),
        ({}, "HeaderSize=2\nDirectionOffset (°)=40.0\n", 40),
    ],
)
def test_a_lidars_orientation_is_applied_once(tmp_path, config, head, added):
    aims = np.where(LATER, 100, 40)
    files = described(
        tmp_path,
        TRUE.assign(direction=(TRUE["direction"] - aims + added) % 360),
        point("speed", "speed", 100),
        point("direction", "direction", 100, ("direction", config)),
        head=head,
        vertical_profiler_properties=[
            {"device_orientation_deg": 40} | BEFORE,
            {"device_orientation_deg": 100} | AFTER,
        ],
    )
    assert_true(read_measurements(files))


@pytest.mark.parametrize(
    ("mount", "config", "off", "words"),
    [
        ({"orientation_reference_id": "magnetic_north"}, {"offset": 0}, 12, "magnetic north"),
        ({"vane_dead_band_orientation_deg": 30}, {}, 30, "offset is not stated"),
    ],
)
def test_a_north_that_cannot_be_applied_is_reported_with_its_row(
    tmp_path, mount, config, off, words
):
    vane = point("direction", "direction", 78, ("direction", config), mounting_arrangement=[mount])
    files = described(tmp_path, TRUE.assign(direction=(TRUE["direction"] - off) % 360), vane)
    message = told(read_measurements(files))["north-unknown"]
    corrected = read_measurements(files, adjust=adjustments_in(message, tmp_path))
    assert words in message and told(corrected) == {}
    assert_true(corrected)


def test_magnetic_north_is_converted_from_the_position_and_the_date(tmp_path):
    """Campbell Scientific's WindSonic manual gives 12.4° east for Logan, Utah, on 3 June 2010."""
    mount = {"orientation_reference_id": "magnetic_north", "boom_orientation_deg": 90}
    vane = point("direction", "direction", 78, ("direction", {}), mounting_arrangement=[mount])
    table = TRUE.assign(direction=(TRUE["direction"] - 12.4) % 360)
    table.index -= table.index[0] - pd.Timestamp("2010-06-03")
    files = described(tmp_path, table, vane, latitude_ddeg=41.74, longitude_ddeg=-111.83)
    frame = read_measurements(files)
    assert_true(frame)
    assert list(told(frame)) == ["calibration-applied"]
    assert frame.attrs["longwind"]["channels"][1]["boom_deg"] == pytest.approx(102.4, abs=0.15)
    (tmp_path / "own.txt").write_text(f"{HEADER}\ndirection,,,1,12.4,Declination\n")
    assert_true(read_measurements(files, adjust=tmp_path / "own.txt"))  # and not turned twice


@pytest.mark.parametrize("is_described", [True, False])
def test_a_floating_lidars_motion_corrected_columns_are_preferred(tmp_path, is_described):
    names = {"speed": "Spd80m", "direction": "Dir80m"}
    suffix = "_2" if is_described else " Motion Corrected"
    raw = (TRUE * [1.03, 1] + [0, 50]).rename(columns=names) % 360
    table = raw.join(TRUE.rename(columns=names).add_suffix(suffix))
    points = [point(name, kind, 80, (name, {})) for kind, name in names.items()]
    points += [
        point(
            f"{name} MC",
            kind,
            80,
            (name + suffix, {}),
            measurement_type_id=f"motion_corrected_wind_{kind}",
        )
        for kind, name in names.items()
    ]
    files = described(tmp_path, table, *points)[: 1 + is_described]
    frame = read_measurements(files)
    assert_true(frame)
    assert "and not Spd80m, Dir80m" in told(frame)["motion-corrected"]
    assert read_measurements(files, speed="Spd80m")["speed"].mean() == pytest.approx(
        raw["Spd80m"].mean()
    )
    without = read_measurements(described(tmp_path, raw, *points))
    assert "raw ones were used" in told(without)["motion-corrected"]


@pytest.mark.parametrize(("logged", "is_told"), [(60, True), (79.9, False), (77.5, False)])
def test_a_loggers_height_that_contradicts_its_point_is_named(tmp_path, logged, is_told):
    top = point("speed", "speed", 80, ("speed", {"height_m": logged}))
    device = [{"device_datum_plane_height_m": 2.5}]
    frame = read_measurements(
        described(tmp_path, TRUE[["speed"]], top, vertical_profiler_properties=device)
    )
    assert ("at 80 m, but logged at" in told(frame).get("height-contradicted", "")) == is_told
    assert frame.attrs["longwind"]["height_m"] == 80


def test_the_orientation_of_a_lidar_whose_columns_are_not_described_is_reported(tmp_path):
    table = TRUE.assign(direction=(TRUE["direction"] - 40) % 360)
    files = described(
        tmp_path, table, vertical_profiler_properties=[{"device_orientation_deg": 40}]
    )
    adjustments = adjustments_in(told(read_measurements(files))["north-unknown"], tmp_path)
    assert_true(read_measurements(files, adjust=adjustments))


def export(folder, name, table, channels, lat=44.3373):
    """As SymphoniePRO writes it. A channel is its kind, and then the blocks of its history."""
    head = f"NRG Systems SymphoniePRO Desktop Application\nLatitude:\t{lat}\nLongitude:\t-73.1111\n"
    for number, (kind, *history) in enumerate(channels, start=1):
        for block in history:
            own = {"Channel": number, "Type": kind, "Units": "deg" if kind == "Vane" else "m/s"}
            head += "".join(f"{key}:\t{value}\n" for key, value in (own | block).items())
    table = table.set_axis([f"Ch{n + 1}_Avg" for n in range(len(channels))], axis=1)
    (folder / name).write_text(head + table.to_csv(sep="\t", index_label="Timestamp"))
    return folder / name


CUP = {"Serial Number": 101, "Height": 80, "Bearing": 0}
LOW, VANE = ("Anemometer", {"Serial Number": 7, "Height": 60}), ("Vane", {"Height": 78})


def visit(folder, change, factor=1.0, with_low=True, lat=44.3373):
    table = TRUE.assign(speed=TRUE["speed"] * np.where(LATER, factor, 1))
    table = table.assign(low=0.9 * TRUE["speed"] * NOISE[0]).iloc[:, : 2 + with_low]
    others = [VANE, LOW][: 1 + with_low]
    return [
        export(folder, "a.txt", table[~LATER], [("Anemometer", CUP), *others]),
        export(folder, "b.txt", table[LATER], [("Anemometer", CUP | change), *others], lat),
    ]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"Serial Number": 202}, "serial number went from 101 to 202"),
        ({"Bearing": 90}, "boom went from 0° to 90°"),
        ({"Height": 80.5}, "height went from 80 m to 80.5 m"),
    ],
)
def test_a_change_in_a_later_export_is_listed_tested_and_corrected(tmp_path, change, words):
    same = read_measurements(visit(tmp_path, change))
    assert list(told(same)) == ["sensor-changed"] and words in history(same)[0]["reason"]
    files = visit(tmp_path, change, 1.03)
    stepped = read_measurements(files)
    assert history(stepped)[0]["step"]["size"] == pytest.approx(3, abs=0.1)
    corrected = read_measurements(
        files, adjust=adjustments_in(told(stepped)["step-at-change"], tmp_path)
    )
    assert list(told(corrected)) == ["sensor-changed"]
    assert_true(corrected, rel=1e-3)


def test_a_change_within_one_export_is_found_by_its_date(tmp_path):
    table = TRUE.assign(speed=TRUE["speed"] * np.where(LATER, 0.97, 1), low=0.9 * TRUE["speed"])
    blocks = [
        CUP | {"Effective Date": "2016-03-02 00:00:00"},
        CUP | {"Effective Date": f"{VISIT} 00:00:00", "Serial Number": 202},
    ]
    frame = read_measurements(export(tmp_path, "a", table, [("Anemometer", *blocks), VANE, LOW]))
    assert f"on {VISIT} 00:00" in told(frame)["step-at-change"] and len(frame) == len(TRUE)


def test_of_a_channels_blocks_that_have_no_dates_the_last_stands(tmp_path):
    path = export(tmp_path, "a", TRUE, [("Anemometer", CUP | {"Height": 60}, CUP), VANE])
    channels = read_measurements(path).attrs["longwind"]["channels"]
    assert [(e["name"], e["height_m"]) for e in channels] == [("Ch1_Avg", 80), ("Ch2_Avg", 78)]


def test_an_unpaired_anemometers_change_is_serious_until_the_user_has_dealt_with_it(tmp_path):
    files = visit(tmp_path, {"Serial Number": 202}, 1.08, with_low=False)
    assert list(told(read_measurements(files))) == ["step-untested"]
    reference = site_of(TRUE.resample("h").first(), 0.9)
    years = pd.concat([wind("2014", "2016-03", "h"), reference])
    notices = {e.code: e.message for e in longwind.correct(files, years, time_shift=0).notices}
    assert float(re.search(r"by (\S+)%", notices["step-at-change"])[1]) == pytest.approx(8, abs=1.5)
    adjustments = adjustments_in(notices["step-at-change"], tmp_path)
    assert told(read_measurements(files, adjust=adjustments)) == {}


def test_anemometers_that_swap_in_the_headers_and_an_anemometer_that_is_lowered(tmp_path):
    table = TRUE.assign(low=0.9 * TRUE["speed"])
    first = export(tmp_path, "a", table[~LATER], [("Anemometer", CUP), VANE, LOW])
    swapped = export(tmp_path, "b", table[LATER].iloc[:, ::-1], [LOW, VANE, ("Anemometer", CUP)])
    assert_true(read_measurements([first, swapped]))
    lowered = ("Anemometer", CUP | {"Height": 40})
    table["speed"] *= 0.8
    frame = read_measurements([first, export(tmp_path, "b", table[LATER], [lowered, VANE, LOW])])
    assert_true(frame)  # filled from 60 m, and never from the cup that left
    assert "from 80 m to 40 m" in history(frame)[0]["reason"]


@pytest.mark.parametrize(
    ("later", "words"), [("80m_W", "boom went from 0° to 270°"), ("70m_N", "from 80 m to 70 m")]
)
def test_a_change_that_only_a_columns_name_shows_is_listed(tmp_path, later, words):
    for name, rows in (("80m_N", TRUE.index < "2016-03-26"), (later, LATER)):
        table = pd.DataFrame({f"Ch1_Anem_{name}": TRUE["speed"], "Ch2_Anem_60m_N": TRUE["speed"]})
        table[rows].to_csv(tmp_path / f"{name}.csv")
    assert words in history(read_measurements(tmp_path))[0]["reason"]


def test_files_that_lie_apart_are_two_sites(tmp_path):
    for lat in (44.3375, 44.34):  # a GPS that wanders, and a position that was rounded
        assert len(read_measurements(visit(tmp_path, {}, lat=lat))) == len(TRUE)
    assert (
        "moved 0.3 km" in history(read_measurements(visit(tmp_path, {}, lat=44.3401)))[0]["reason"]
    )
    files = visit(tmp_path, {}, lat=44.3553)
    with pytest.raises(InputError, match=r"two sites, 2\.0 km apart: a\.txt .* b\.txt"):
        read_measurements(files)
    assert "moved 2.0 km" in told(read_measurements(files, keep="position"))["step-untested"]


def test_so_are_the_halves_of_a_file_whose_own_positions_move(tmp_path):
    table = TRUE.assign(Latitude=np.where(LATER, 51.3334, 51.3154), Longitude=9.1653)
    table.to_csv(tmp_path / "lidar.csv")
    with pytest.raises(InputError, match="two sites"):
        read_measurements(tmp_path / "lidar.csv")
    table.assign(Latitude=51.3154 * NOISE[0] ** 0.002).to_csv(tmp_path / "lidar.csv")
    assert read_measurements(tmp_path).attrs["longwind"]["lat"] == pytest.approx(51.3154, abs=1e-3)


def lidar(folder, poor, name="{} m Data Availability (%)", scale=1):
    table = pd.DataFrame({"WS 40 m (m/s)": 0.8 * TRUE["speed"], name.format(40): 100 * scale})
    table["WS 120 m (m/s)"] = TRUE["speed"] * np.where(poor, 0.8, 1)
    table[name.format(120)] = np.where(poor, 35, 80) * scale
    table.to_csv(folder / "lidar.csv")
    return folder / "lidar.csv"


@pytest.mark.parametrize(
    "form", [(), ("Quality_{}m",), ("avail_{}m", 0.01), ("Verfügbarkeit {}m",)], ids=str
)
def test_records_of_low_availability_are_left_out(tmp_path, form):
    poor = NOISE[1] > 1.01
    frame = read_measurements(path := lidar(tmp_path, poor, *form))
    assert frame["speed"].to_numpy() == pytest.approx(TRUE["speed"][~poor].to_numpy())
    assert frame.attrs["longwind"]["flags"] == {"availability": poor.sum()}
    assert "availability-bias" not in told(frame)
    assert len(read_measurements(path, min_availability=30)) == len(TRUE)


def test_what_is_left_is_checked_for_bias(tmp_path):
    poor = (TRUE["speed"] < 6) & (NOISE[1] > 1)
    bias = TRUE["speed"][~poor].mean() / TRUE["speed"].mean() - 1
    assert (
        f"{bias:.1%} more wind"
        in told(read_measurements(lidar(tmp_path, poor)))["availability-bias"]
    )


def test_a_zx_keeps_what_its_own_filter_passed_and_says_what_that_does(data):
    path = data / "loggers" / "zx_lidar.csv"
    kept, strict = (read_measurements(path, height=297, min_availability=n) for n in (None, 80))
    moved = strict["speed"].mean() / kept["speed"].mean() - 1
    assert f"{moved:+.1%}" in told(kept)["availability-low"] and len(strict) < len(kept) - 15


def test_the_services_parsed_files_keep_their_history(tmp_path):
    files, options = visit(tmp_path, {"Serial Number": 202}, 1.03), ReadOptions()
    entries = entries_of("upload", list(parse_files(files, options)))
    kept = [
        blocks.read_block(blocks.block_bytes(blocks.combine([each])))[0].as_parsed_file()
        for each in entries
    ]
    (event,) = mast_of(clean(merge_files("mast", kept, options), options), options).reading.history
    assert event.step.size == pytest.approx(3, abs=0.1)


def test_the_report_lists_every_event_with_its_dates_and_reason(tmp_path, longwind_cli):
    files = visit(tmp_path, {"Serial Number": 202}, 1.03)
    (tmp_path / "out.csv").write_text("Sensor,Start,Stop,Reason\nAll,2016-03-05,2016-03-05,<b>Up\n")
    (tmp_path / "mend.csv").write_text(f"{HEADER}\nCh1,{VISIT} 00:00,,0.97,,Tunnel, in May\n")
    options = "--exclude", tmp_path / "out.csv", "--adjust", tmp_path / "mend.csv"
    code, shown, _ = longwind_cli("inspect", *files, *options, "--out", tmp_path / "out")
    page = next((tmp_path / "out").glob("*.html")).read_text("utf-8")
    assert code == 0 and "&lt;b&gt;Up" in page and "mend.csv" in page
    for words in ("2016-03-06 00:00", "Tunnel, in May", "×0.97", "from 101 to 202"):
        assert words in page and words in " ".join(shown.split())


@pytest.mark.parametrize(("slope", "is_told"), [(0.04602, False), (0.0462, True)])
def test_a_change_of_calibration_under_a_thousandth_is_applied_without_a_note(
    tmp_path, slope, is_told
):
    logged = ("speed", {"slope": 0.046, "offset": 0})
    cup = point(
        "speed", "speed", 80, logged, sensor=[{"calibration": [{"slope": slope, "offset": 0}]}]
    )
    frame = read_measurements(
        described(tmp_path, TRUE.assign(speed=TRUE["speed"] * 0.046 / slope), cup)
    )
    assert_true(frame)
    assert ("calibration-applied" in told(frame)) == is_told
