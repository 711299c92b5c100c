"""`--column` beats a column's name, its values, a station's file and `--unit`."""

import json

import numpy as np
import pytest

import longwind
from longwind.errors import InputError
from longwind.measurements.merging import merge_files
from longwind.measurements.parsing import parse_files
from longwind.measurements.preview import preview
from longwind.spec.options import ReadOptions
from tests import planted

MAST = planted.mast()
KNOT = 1852 / 3600


@pytest.fixture
def saved(tmp_path):
    def save(**columns):
        MAST[[]].assign(**columns).to_csv(path := tmp_path / "mast.csv")
        return path

    return save


def channels_of(path, **options):
    read = longwind.read_measurements(path, **options).attrs["longwind"]
    return {each["name"]: each for each in read["channels"]}


def test_nameless_columns_get_their_kinds_heights_and_units(saved):
    speed, direction = MAST["speed"], MAST["direction"]
    fahrenheit = 50 + np.sin(np.arange(len(MAST)) / 20)
    path = saved(a=speed / KNOT, b=speed * 3.6 / 2**0.2, c=np.radians(direction), d=fahrenheit)
    told = ["A=speed,80,knots", "b = Speed, km/h, 40 m", "c=direction,radians", "d=temperature,°F"]
    frame = longwind.read_measurements(path, column=told, unit="mph")
    assert np.allclose(frame["speed"], speed[frame.index.tz_localize(None)])
    assert np.allclose(frame["direction"], direction[frame.index.tz_localize(None)], equal_nan=True)
    assert frame["temperature"].mean() == pytest.approx(10, abs=0.01)
    assert frame.attrs["longwind"]["shear"]["exponent"] == pytest.approx(0.2)


def test_a_column_is_left_out_and_a_skipped_one_is_read(saved):
    speed = MAST["speed"]
    path = saved(Spd80m=speed, Spd80mStd=speed / 10, Spd60m=speed * 0.9, Spd40mMax=speed * 0.8)
    assert set(channels_of(path, column=["Spd80m=other", "Spd40mMax=speed"])) == {
        "Spd60m",
        "Spd40mMax",
    }
    assert "speed_std" in longwind.read_measurements(path)
    assert "speed_std" not in longwind.read_measurements(path, column="Spd80mStd=other")


def test_a_lidars_new_height_keeps_its_availability_and_its_deviation(saved):
    poor = np.arange(len(MAST)) % 10 == 0
    own = {"Wind Speed (m/s)": MAST["speed"], "Data Availability (%)": np.where(poor, 20, 100)}
    own["Wind Speed Dispersion (m/s)"] = MAST["speed"] / 10
    path = saved(**{f"100m {name}": values for name, values in own.items()})
    frame = longwind.read_measurements(path, column="100m Wind Speed (m/s)=speed,101.5")
    read = frame.attrs["longwind"]
    assert (read["height_m"], read["flags"]["availability"]) == (101.5, poor.sum())
    assert "speed_std" in frame


def test_a_height_beats_that_of_the_stations_file(saved, tmp_path):
    point = {"name": "ws", "measurement_type_id": "wind_speed", "height_m": 60}
    columns = [{"column_name": "ws", "statistic_type_id": "avg"}]
    point["logger_measurement_config"] = [{"height_m": 60, "column_name": columns}]
    station = tmp_path / "station.json"
    station.write_text(json.dumps({"measurement_location": [{"measurement_point": [point]}]}))
    path = saved(ws=MAST["speed"])
    assert channels_of(path, station=station)["ws"]["height_m"] == 60
    assert channels_of(path, station=station, column="ws=speed,64")["ws"]["height_m"] == 64


@pytest.mark.parametrize("told", ["ws", "=speed", "ws=speed,0", "ws=speed,80,90", "ws=speed,F"])
def test_what_cannot_be_meant_is_refused(saved, told):
    with pytest.raises(InputError, match="`column"):
        longwind.read_measurements(saved(ws=MAST["speed"]), column=told)


def test_every_real_file_reads_the_same_when_it_is_given_what_its_preview_shows(data):
    compared = 0
    for path in sorted((data / "loggers").iterdir()):
        options = ReadOptions()
        if path.stat().st_size > 1e6:
            continue
        parsed = list(parse_files([path], options))
        try:
            plain = longwind.read_measurements(path)
        except InputError:
            json.dumps(preview(parsed, options, None), allow_nan=False)
            continue
        shown = preview(parsed, options, merge_files(path.name, parsed, options))
        columns = shown["tables"][0]["columns"]
        names = [each["name"].lower() for each in columns]
        told = [
            ",".join(map(str, filter(None, [f"{e['name']}={e['kind']}", e["height_m"], unit])))
            for e in columns
            if e["kind"] not in ("time", "other") and names.count(e["name"].lower()) == 1
            for unit in [e["unit"] if e["unit"] in shown["units"][e["kind"]] else None]
        ]
        again = longwind.read_measurements(path, column=told)
        assert again.equals(plain), path.name
        compared += 1
    assert compared >= 20
