"""An option that a refusal suggests works on that very file. The last test sees to it that every
such refusal in the readers' source has a case here.
"""

import ast
import inspect
import json
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import longwind
from longwind.demo import NODES
from longwind.errors import InputError, LongwindError, question
from tests.planted import site_of, wind

REFERENCE = wind("2014", "2017", "6h").round(2)
SITE = site_of(REFERENCE)["2016":].round(2)
PLAIN, DAY = SITE.to_csv(), SITE["2016-03-04":"2016-03-04"]
SLASHES = {"date_format": "%d/%m/%Y %H:%M"}
MONTHS = REFERENCE.resample("MS").mean()


def renamed(speed, frame=SITE):
    return frame[["speed"]].set_axis([speed], axis=1).to_csv()


def loggers(*configs):
    return json.dumps({"measurement_location": [{"logger_main_config": configs}]})


LONG = pd.concat([SITE.assign(**{"Mast id": name}) for name in ("", "O'Hill 2", "Z")]).to_csv()
SERIALS = SITE.set_axis(42370 + np.arange(len(SITE)) / 4).to_csv(index_label="Tag Nr")
HERE, THERE = (f"Latitude: {lat}\nLongitude: 9.1234\n" for lat in (51.1234, 51.2345))
TOWER = pd.DataFrame({"ws80m": SITE["speed"], "ws40m": 0.9 * SITE["speed"]}).to_csv()
WITH = "correct a --method least-squares --reference b"
# The function that refuses, the command, its files, and each way on that the refusal suggests.
CASES = [
    ("read_dates", "inspect a", [DAY.to_csv(**SLASHES)], ["--day-first", "--month-first"]),
    (
        "read_dates",
        "inspect a --exclude b",
        [PLAIN, "Sensor,Start,Stop\nAll,03/04/2016,05/06/2016\n"],
        ["--day-first", "--month-first"],
    ),
    ("_no_dates_error", "inspect a", [SERIALS], ["--time 'Tag Nr'"]),
    ("_no_dates_error", "inspect a", ["a,speed\n1,5\n2,6\n3,7\n"], []),
    ("find_time_axis", "inspect a --time tiem", [PLAIN], ["--time time"]),
    ("offsets_in", "inspect a --timezone Mars", [PLAIN], ["--timezone UTC+5:30"]),
    ("_no_speed_column_error", "inspect a", [renamed("Gust Max")], ["--speed 'Gust Max'"]),
    ("_no_speed_column_error", "inspect a", [renamed("x y")], ["--speed 'x y'"]),
    ("_no_speed_column_error", "inspect a", ["time,sky\n2016-01-01,fog\n2016-01-02,sun\n"], []),
    ("build_record", "inspect a --speed ws", [renamed("x")], ["--speed x"]),
    (
        "_which_speed_error",
        "inspect a",
        [SITE.assign(ws_b=1.1 * SITE["speed"]).rename(columns={"speed": "ws_a"}).to_csv()],
        ["--speed ws_a", "--speed ws_b"],
    ),
    (
        "choose_vanes",
        "inspect a",
        [SITE.rename(columns={"direction": "wd_a"}).assign(wd_b=360 - SITE["direction"]).to_csv()],
        ["--direction wd_a", "--direction wd_b"],
    ),
    ("_check_height", "inspect a --height 99", [TOWER], ["--height 80", "--hub-height 99"]),
    ("check_unit", "inspect a", [renamed("ws", SITE * 3.6)], ["--unit km/h", "--unit m/s"]),
    (
        "_two_records_error",
        "inspect a b",
        [PLAIN, SITE.shift(-3000, "D").to_csv()],
        ["--keep files"],
    ),
    ("check_conflicts", "inspect a b", [PLAIN, (SITE[999:] * 0.9).to_csv()], ["--keep files"]),
    (
        "read_power_curve",
        f"{WITH} --elevation 0 --power-curve c",
        [
            PLAIN,
            REFERENCE.to_csv(),
            "Standard density 1.225\nSite density 1.1\nspeed,kW\n3,0\n8,600\n13,2000\n25,2000\n",
        ],
        ["--curve-density 1.1", "--curve-density 1.225"],
    ),
    ("named_channel", "inspect a --direction wd", [PLAIN], ["--direction direction"]),
    ("check_one_source", "inspect a", [LONG], ["--where " + shlex.quote("Mast id=O'Hill 2")]),
    ("_sensor", "inspect a --column x=cup", [renamed("x")], ["--column x=speed,80,knots"]),
    ("check_declared_columns", "inspect a --column y=speed", [renamed("x")], ["--column x=speed"]),
    ("rows_where", "inspect a --where id=Z", [LONG], ["--where 'Mast id=Z'"]),
    ("no_speed_error", "inspect a", [renamed("ws", SITE * 0 - 999)], []),
    ("no_speed_error", "inspect a", [renamed("ws", SITE * 100 + 80)], ["--unit cm/s"]),
    ("no_speed_error", "inspect a", [renamed("ws", SITE * 0 + 5)], ["--keep icing stuck frozen"]),
    (
        "no_speed_error",
        "inspect a",
        [SITE.assign(availability=77).to_csv()],
        ["--min-availability 0"],
    ),
    (
        "no_speed_error",
        "inspect a --speed ws",
        [SITE.assign(ws=np.nan).to_csv()],
        ["--speed speed"],
    ),
    ("_shear_for_hub", "inspect a --hub-height 99", [PLAIN], ["--height 80 --shear 0.2"]),
    ("_shear_for_hub", "inspect a --hub-height 99", [renamed("ws80m")], ["--shear 0.2"]),
    ("select_series", "inspect a --shear 0.1", [renamed("ws80m")], ["--hub-height 120"]),
    (
        "_two_sites_error",
        "inspect a b",
        [HERE + SITE[:99].to_csv(), THERE + SITE[99:].to_csv()],
        ["--keep position"],
    ),
    (
        "parts_of",
        "inspect a --station b",
        [PLAIN, loggers({"offset_from_utc_hrs": 0}, {"offset_from_utc_hrs": 1})],
        ["--timezone UTC+1"],
    ),
    ("_no_speed_column_error", WITH, [PLAIN, renamed("x", REFERENCE)], ["--reference-speed x"]),
    (
        "options_for",
        f"{WITH} c",
        [PLAIN, REFERENCE.to_csv(), renamed("x", REFERENCE)],
        ["--reference-speed c:x"],
    ),
    (
        "options_for",
        f"{WITH} --via c",
        [PLAIN, REFERENCE.to_csv(), renamed("x", site_of(REFERENCE, seed=2)["2015":])],
        ["--speed via:x"],
    ),
    (
        "column",
        "correct a --reference b --reference-quantity index",
        [PLAIN, MONTHS.to_csv()],
        ["--reference-speed speed"],
    ),
    (
        "_nearest_node",
        f"correct a --method least-squares --reference {shlex.quote(str(NODES))}",
        [PLAIN],
        ["--lat 53.3049 --lon -6.212"],
    ),
    (
        "_in_kw",
        f"{WITH} --elevation 0 --power-curve c",
        [PLAIN, REFERENCE.to_csv(), "speed,power\n3,0\n8,0.3\n10,0.6\n13,1\n25,1\n"],
        ["--rated-power 2000"],
    ),
    (
        "_chosen",
        f"{WITH} --elevation 0 --power-curve c",
        [
            PLAIN,
            REFERENCE.to_csv(),
            "type,3,5,7,9,11,13,20,25\n"
            + "".join(f"{n},0,9,40,90,150,200,200,200\n" for n in "AB"),
        ],
        ["--turbine A"],
    ),
]
FLAG = re.compile(r"--[a-z-]+")


def with_options(command, more):
    """An option that is given again takes the place of the first."""
    for flag in FLAG.findall(more):
        command = re.sub(rf"{flag} \S+", "", command)
    return shlex.split(f"{command} {more}")


@pytest.mark.parametrize(("where", "command", "files", "ways"), CASES, ids=[c[0] for c in CASES])
def test_what_a_refusal_suggests_works(
    where, command, files, ways, tmp_path, monkeypatch, longwind_cli
):
    monkeypatch.chdir(tmp_path)
    for name, text in zip("abc", files, strict=False):
        Path(name).write_text(text)
    raised = []

    def watched(self, *words):
        caller = inspect.currentframe().f_back
        raised.append(
            (caller.f_back if caller.f_code is question.__code__ else caller).f_code.co_name
        )
        LongwindError.__init__(self, *words)

    monkeypatch.setattr(InputError, "__init__", watched)
    code, _, message = longwind_cli(*shlex.split(command))
    # A NetCDF file is read in a process of its own.
    assert code != 0 and {where, "read_in_subprocess"} & set(raised), message
    suggested = set(FLAG.findall(message)) - set(FLAG.findall(command))
    assert suggested <= set(FLAG.findall(" ".join(ways))) <= set(FLAG.findall(message)), message
    for way in ways:
        code, _, problem = longwind_cli(*with_options(command, way), "--json")
        assert code == 0, problem


def test_every_refusal_that_names_an_option_has_a_case():
    root = Path(longwind.__file__).parent
    files = [*root.glob("tables/**/*.py"), *root.glob("measurements/**/*.py")]
    found = set()
    for path in [*files, root / "inputs/power_curves.py", root / "inputs/indices.py"]:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            text = ast.unparse(node) if isinstance(node, ast.FunctionDef) else ""
            if re.search(r"InputError\(|question\(", text) and re.search(
                r"Option\(|Message\(.*\{[a-z]", text
            ):
                found.add(node.name)
    # It names the option whose file is at fault, and suggests none.
    assert found - {"read_layout"} <= {case[0] for case in CASES}
