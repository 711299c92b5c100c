"""Tables whose first lines do not show their layout. Each holds the same known record."""

import numpy as np
import pandas as pd
import pytest

from longwind import read_measurements
from tests.planted import mast
from tests.tables.test_saved_forms import assert_is_clean

TRUE = mast("2016-03-13", "2016-03-21")
LEGEND = ["Date and time", "Battery (V)", "Wind direction at 78 m", "Wind speed at 80 m (m/s)"]


def rows(form, frame=TRUE):
    return "".join(form.format(t=t, s=s, d=d) + "\n" for t, s, d in frame.itertuples())


def listed(form, first=1):
    return "".join(form.format(n, words) + "\n" for n, words in enumerate(LEGEND, first))


def blank(form):
    return "".join(
        form.format(t) for t in pd.date_range(end="2016-03-12", periods=2500, freq="10min")
    )


def until_24():
    ends = TRUE.shift(freq="10min")
    return "".join(
        f"{t - pd.Timedelta('1s'):%d.%m.%Y};{f'{t:%H:%M}'.replace('00:00', '24:00')};{s};{d}\n"
        for t, s, d in ends.itertuples()
    )


FORMS = {
    "a legend": "Columns:\n" + listed("{}. {}") + "\n" + rows("{t},12.1,{d},{s}"),
    "a legend over spaces": listed("# Column {}: {}") + rows("{t} 12.1 {d} {s}"),
    "a legend from 0": listed("{}\t{}", 0) + rows("{t}\t12.1\t{d}\t{s}"),
    "a legend and its numbers": listed("({}) {}") + "1;2;3;4\n" + rows("{t};12.1;{d};{s}"),
    "a legend and short names": listed("c{} = {}") + "a,b,c,e\n" + rows("{t},12.1,{d},{s}"),
    "numbered notes": "1. Provisional\n2. Ask first\ntime,speed,direction\n" + rows("{t},{s},{d}"),
    "numbered records": "n\tid\ttime\tspeed\tdirection\n"
    + "".join(
        f"{n}\tHill\t{line}\n" for n, line in enumerate(rows("{t}\t{s}\t{d}").split("\n")[:-1])
    ),
    "a blank start": "time;speed;direction\n"
    + blank("{};;\n")
    + rows("{t};{s};{d}").replace(".", ","),
    "a start of stamps alone": "time,speed,direction\n" + blank("{}\n") + rows("{t},{s},{d}"),
    "a long header": "Note:\tchecked\n" * 4500 + "time\tspeed\tdirection\n" + rows("{t}\t{s}\t{d}"),
    "blocks": rows("Time: {t}\nz,speed,dir\n40,0.5,{d}\n80,{s},{d}\n"),
    "blocks under one header": "z speed dir\n"
    + rows("{t:%Y/%m/%d %H:%M}\n 80 {s} {d}\n 40 0.5 {d}"),
    "days to 24:00": "date;time;speed;direction\n" + until_24(),
    "Z hours": "date\tUTC\tspeed\tdirection\n" + rows("{t:%d/%m/%Y}\t{t:%H%M}Z\t{s}\t{d}"),
    "units in the cells": "time,wind speed,wind dir\n" + rows("{t},{s} m/s,{d}º (SW)"),
    "unnamed parts": "a b c e f speed direction\n" + rows("{t:%Y %m %d %H %M} {s} {d}"),
    "a day of the year": "a,b,c,e,speed,direction\n" + rows("101,{t:%Y,%j,%H%M},{s},{d}"),
    "Kintech's zone": "EOL\n#1234#Hill#UTC+05:30:00#10#\n"
    "datetime\tF1_WS_80_0_TFCA\tA1_WD_78_0_TFC\n"
    + rows("{t}\t{s}\t{d}", TRUE.shift(freq="330min")),
}


@pytest.mark.parametrize("form", FORMS)
def test_it_reads_as_the_clean_record(form, tmp_path):
    (tmp_path / "mast.txt").write_text(FORMS[form], "utf-8")
    assert_is_clean(read_measurements(tmp_path / "mast.txt"), TRUE)


def test_a_unit_in_the_cells_is_the_columns(tmp_path):
    (tmp_path / "mast.csv").write_text("time,speed\n" + rows("{t},{s} mph"))
    speed = read_measurements(tmp_path / "mast.csv")["speed"]
    assert np.allclose(speed, TRUE["speed"] * 0.44704)


def test_where_takes_a_dict(tmp_path):
    text = "id,z,time,speed,direction\n" + rows("A,80,{t},{s},{d}\nA,40,{t},1,{d}\nB,80,{t},2,{d}")
    (tmp_path / "mast.csv").write_text(text)
    assert_is_clean(read_measurements(tmp_path / "mast.csv", where={"id": "A", "z": 80}), TRUE)


def test_a_layouts_least_quality_takes_out_the_values_below_it(tmp_path):
    rated = TRUE.assign(rating=np.resize([3, 2, 1], len(TRUE)))
    rated.to_csv(tmp_path / "mast.csv")
    (tmp_path / "layout.toml").write_text(
        '[[columns]]\nname = "speed"\nkind = "speed"\nquality = "rating"\nleast_quality = 2\n'
    )
    frame = read_measurements(tmp_path / "mast.csv", layout=tmp_path / "layout.toml")
    assert_is_clean(frame, TRUE[rated["rating"] >= 2])
