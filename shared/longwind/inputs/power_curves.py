"""Power curves from a table of speed and power, or from WAsP's `.wtg`."""

import re
from pathlib import Path

import numpy as np

from longwind.documents.provenance import File
from longwind.errors import InputError
from longwind.tables.column_names import M_S_PER_UNIT, sensor_of
from longwind.tables.files import Source, open_source
from longwind.tables.formats import read_table
from longwind.tables.text.decoding import decode
from longwind.wind.arrays import Floats
from longwind.wind.power_curve import PowerCurve

_KW_PER_PREFIX = {"": 1e-3, "k": 1.0, "m": 1e3}


def _from_wtg(source: Source, air_density: float) -> tuple[str, Floats, Floats]:
    """The table whose air density is nearest; of equals, the first."""
    from defusedxml import ElementTree

    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", decode(source)))
        table = min(
            root.iter("PerformanceTable"),
            key=lambda each: abs(float(each.get("AirDensity", 1.225)) - air_density),
        )
        points = [(p.attrib["WindSpeed"], p.attrib["PowerOutput"]) for p in table.iter("DataPoint")]
        speeds, watts = np.array(sorted((float(s), float(p)) for s, p in points)).T
        strategy = table.find("StartStopStrategy")
        cut_out = float(
            speeds[-1] if strategy is None else strategy.get("HighSpeedCutOut", speeds[-1])
        )
    except (SyntaxError, ValueError, KeyError) as error:
        raise InputError(
            f"{source.name} is not a whole WAsP turbine file ({error}). Export it again."
        ) from None
    kept = np.append(speeds[speeds < cut_out], cut_out)
    name = f"{root.get('Description', source.name)} at {table.get('AirDensity', 1.225)} kg/m³"
    return name, kept, np.interp(kept, speeds, watts) / 1000


def _from_table(source: Source, air_density: float) -> tuple[str, Floats, Floats]:
    table = read_table(source)
    numeric = [column for column in table.columns if column.text().str.match(r"-?\d").mean() > 0.5]
    if len(numeric) < 2:
        raise InputError(f"{source.name}: a power curve needs a column of speeds and one of power.")
    speed = next((c for c in numeric if sensor_of(c).kind in ("speed", "v")), numeric[0])
    others = [column for column in numeric if column is not speed]
    named = [
        column
        for column in others
        if re.search(r"power|leistung|(?<![a-z])[km]?w\b", f"{column.name} {column.label}", re.I)
        and not re.search(r"coef|\bcp\b|sound", column.name, re.I)
    ]
    by_density = {
        float(found[0].replace(",", ".")): column
        for column in others
        if (found := re.search(r"[01][.,]\d+", column.name))
    }
    power = (named or others)[0]
    if by_density:
        power = by_density[min(by_density, key=lambda density: abs(density - air_density))]

    speeds = speed.figures(source.name) * M_S_PER_UNIT.get(sensor_of(speed).unit or "", 1.0)
    powers = power.figures(source.name)
    known = np.isfinite(speeds) & np.isfinite(powers)
    order = np.argsort(speeds[known], kind="stable")
    speeds, powers = speeds[known][order], powers[known][order]
    if not len(speeds):
        raise InputError(f"{source.name}: no row has both a speed and a power. Check the table.")
    # With a thousands separator, 1,273 kW reads as 1.273 after the 886 before it.
    after = np.arange(len(powers)) > powers.argmax()
    if 100 < powers.max() < 1000 and (powers[after] < 30).all():
        powers = np.where(after & (powers >= 1), 1000 * powers, powers)
    stated = re.search(r"(?<![a-z])([km]?) ?w(?![a-z])", f"{power.name} {power.label}".lower())
    guessed = "" if powers.max() > 50_000 else "m" if powers.max() < 30 else "k"
    return source.name, speeds, powers * _KW_PER_PREFIX[stated[1] if stated else guessed]


def read_power_curve(path: Path, air_density: float = 1.225) -> tuple[PowerCurve, File]:
    """The curve, and its file."""
    source = open_source(path)
    is_wtg = b"WindTurbineGenerator" in source.data[:4000].replace(b"\0", b"")
    name, speeds, powers = (_from_wtg if is_wtg else _from_table)(source, air_density)
    sound = np.isfinite([speeds, powers]).all() and len(speeds) >= 3 and powers.max() > 0
    if not sound or speeds[0] < 0 or speeds[-1] > 60 or (np.diff(speeds) < 0).any():
        raise InputError(
            f"{source.name} is not a power curve. Give three or more speeds from 0 to 60 m/s, "
            "each with its power. If the speeds are in another unit, name it in their header."
        )
    return PowerCurve(name, speeds, np.maximum(powers, 0.0)), source.as_file()
