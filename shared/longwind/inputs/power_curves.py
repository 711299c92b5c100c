"""Reading power curves: tables of speed and power, tables of turbines, `.wtg` and `.pow`."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from longwind.errors import InputError, question
from longwind.inputs.curve_notes import (
    densities_in,
    plausible_cut_out,
    stated_cut_out,
    stated_densities,
)
from longwind.messages import Message, Option
from longwind.tables.column_names import M_S_PER_UNIT, sensor_of
from longwind.tables.files import SourceFile, open_source
from longwind.tables.formats import read_table, read_text
from longwind.tables.table import Column, fold_name, list_names
from longwind.tables.text.decoding import table_text
from longwind.tables.text.structure import cells
from longwind.wind.arrays import Floats
from longwind.wind.power_curve import STANDARD_DENSITY, PowerCurve

_KW_PER_PREFIX = {"": 1e-3, "k": 1.0, "m": 1e3}


_LARGEST_KW = 40_000
# A curve in fractions of the rated power may exceed 1 slightly.
_LARGEST_SHARE = 1.1
DEFAULT_CUT_OUT_M_S = 25.0
# Few turbines cut out below this speed, so a table that ends earlier omits its flat part.
LOW_CUT_OUT_M_S = 20.0


class _RawCurve(NamedTuple):
    name: str
    speeds: Floats
    powers: Floats
    prefix: str | None  # the unit's prefix, or % of the rated power; None if the file does not say
    densities: Sequence[float] = ()  # the air densities that the file states for it
    cut_out_m_s: float | None = None  # if the file states it


def _from_wtg(source: SourceFile, air_density: float) -> _RawCurve:
    """Read the table of a `.wtg` file whose air density is nearest, or the first of equals."""
    from defusedxml import ElementTree

    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", table_text(source)))
        table = min(
            root.iter("PerformanceTable"),
            key=lambda each: abs(float(each.get("AirDensity", 1.225)) - air_density),
        )
        points = [(p.attrib["WindSpeed"], p.attrib["PowerOutput"]) for p in table.iter("DataPoint")]
        speeds, watts = np.array(sorted((float(s), float(p)) for s, p in points)).T
        strategy = table.find("StartStopStrategy")
        stated = None if strategy is None else strategy.get("HighSpeedCutOut")
        cut_out = plausible_cut_out([float(stated or "nan")])
    except (SyntaxError, ValueError, KeyError) as error:
        raise InputError(
            f"{source.name} is not a complete WAsP turbine file ({error}). Export it again."
        ) from None
    return _RawCurve(
        name=root.get("Description", source.name),
        speeds=speeds,
        powers=watts,
        prefix="",
        densities=[float(table.attrib["AirDensity"])] if "AirDensity" in table.attrib else [],
        cut_out_m_s=cut_out,
    )


def _from_pow(source: SourceFile, lines: list[str]) -> _RawCurve | None:
    """Read either form of `.pow` file, or return None.

    WAsP's old form has a title, the rotor's dimensions, factors to m/s and watts, and then pairs of
    speed and power. The other has a single column: the diameter, an unused value, the cut-out, the
    cut-in, and then the power in kW at 1, 2, 3 … m/s.
    """
    rows = []
    for line in lines[1:]:
        row = re.split(
            r"[\s;,]+" if "." in "".join(lines[1:9]) else r"[\s;]+",
            line.replace('"', " ").strip(" ;,\t"),
        )
        numbers = Column("", pd.Series(row)).numbers()
        if not np.isfinite(numbers).all():
            break
        rows.append(numbers)
    name = lines[0].strip('" ;,\t')[:200]
    if len(rows) >= 14 and all(len(row) == 1 for row in rows):
        numbers = np.concatenate(rows)
        # The rows of a table of integers, such as 4,77, also look like single numbers. Only a .pow
        # file has a diameter and a cut-out that are both well above the numbers after them.
        if numbers[0] > numbers[1] + 5 and numbers[2] > numbers[3] + 5:
            speeds = np.arange(1.0, len(numbers) - 3)
            return _RawCurve(
                name, speeds, numbers[4:], "k", cut_out_m_s=plausible_cut_out(numbers[2:3])
            )
    if source.name.lower().endswith(".pow") and len(rows) >= 5 and min(map(len, rows[1:])) >= 2:
        speeds, watts = (np.array([row[:2] for row in rows[2:]]) * rows[1][:2]).T
        return _RawCurve(name, speeds, watts, "")
    return None


def _from_rows(source: SourceFile, lines: list[str], turbine: str | None) -> _RawCurve | None:
    """Read a table with a header of ascending speeds and a row for each turbine, or return None."""
    for delimiter in "\t;,":
        for index, line in enumerate(lines[:20]):
            speeds = Column("", pd.Series(cells(line, delimiter))).numbers()
            known = np.isfinite(speeds)
            if (
                known.sum() >= 8
                and not known[0]
                and (np.diff(speeds[known]) > 0).all()
                and speeds[known][-1] <= 60
            ):
                split = (cells(each, delimiter) for each in lines[index + 1 :])
                rows = {row[0]: row for row in split if any(row[1:])}
                name = _chosen(source, list(rows), turbine)
                padded = (rows[name] + [""] * len(speeds))[: len(speeds)]
                powers = Column(name, pd.Series(padded)[known]).strict_numbers(source.name)
                given = np.isfinite(powers)
                return _RawCurve(name, speeds[known][given], powers[given], _prefix_in(name))
    return None


def _chosen(source: SourceFile, names: list[str], turbine: str | None) -> str:
    found = [name for name in names if turbine is None or fold_name(name) == fold_name(turbine)]
    if len(found) != 1:
        problem = f"no turbine {turbine}" if turbine else f"{len(names)} turbines"
        similar = [name for name in names if turbine and fold_name(turbine)[:4] in fold_name(name)]
        raise InputError(
            Message(
                "{} has {}. Name one with {turbine}: {}.",
                source.name,
                problem,
                list_names(similar or names),
            )
        )
    return found[0]


def _prefix_in(heading: str) -> str | None:
    stated = re.search(r"(?<![a-z\d])([km]?) ?w(?![a-z])", heading.lower())
    if stated:
        return stated[1]
    return "%" if "%" in heading else None


def _from_table(source: SourceFile, air_density: float, turbine: str | None) -> _RawCurve:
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
    by_density = {}
    for column in others:
        for density in densities_in(f"{column.name} {column.label}")[:1]:
            by_density[density] = column
    power = (named or others)[0]
    # Unlabelled columns that all rise to a rated power are each one turbine's curve.
    curves = [
        each for each in others if each.numbers()[np.isfinite(each.numbers())].max(initial=0) >= 100
    ]
    if turbine or (len(curves) > 1 and not named and not by_density):
        power = table.column(_chosen(source, [each.name for each in others], turbine)) or power
    elif by_density:
        power = by_density[min(by_density, key=lambda each: abs(each - air_density))]

    speeds = speed.strict_numbers(source.name) * M_S_PER_UNIT.get(sensor_of(speed).unit or "", 1.0)
    powers = power.strict_numbers(source.name)
    known = np.isfinite(speeds) & np.isfinite(powers)
    order = np.argsort(speeds[known], kind="stable")
    speeds, powers = speeds[known][order], powers[known][order]
    if not len(speeds):
        raise InputError(f"{source.name}: no row has both a speed and a power. Check the table.")
    # With a thousands separator, 1,273 kW is read as 1.273 after the 886 before it.
    after = np.arange(len(powers)) > powers.argmax()
    if 100 < powers.max() < 1000 and (powers[after] < 30).all():
        powers = np.where(after & (powers >= 1), 1000 * powers, powers)
    return _RawCurve(
        name=turbine or source.name,
        speeds=speeds,
        powers=powers,
        prefix=_prefix_in(f"{power.name} {power.label}"),
        densities=[each for each, column in by_density.items() if column is power],
    )


def _in_kw(raw: _RawCurve, source: SourceFile, rated_kw: float | None) -> Floats:
    top = raw.powers.max()
    is_share = raw.prefix == "%" or (raw.prefix is None and top <= _LARGEST_SHARE)
    if is_share and rated_kw is None:
        raise InputError(
            f"{source.name} gives the power as a fraction of the rated power, or in no stated "
            "unit. " + Message("Give {rated_power} in kW, or name the unit in the header.")
        )
    if is_share and rated_kw:
        return raw.powers * rated_kw / (100 if top > _LARGEST_SHARE else 1)
    if raw.prefix is not None:
        return raw.powers * _KW_PER_PREFIX[raw.prefix]
    if top > 50_000:
        return raw.powers * _KW_PER_PREFIX[""]
    return raw.powers * _KW_PER_PREFIX["m" if top < 30 else "k"]


def _implausibility(curve: PowerCurve) -> str | None:
    """Return why no real turbine could have this curve, or None."""
    speeds, share = curve.speeds, curve.powers_kw / curve.rated_kw
    half_m_s = float(speeds[np.argmax(share >= 0.5)])
    rising = share[: np.argmax(share) + 1]
    if curve.rated_kw > _LARGEST_KW:
        return f"it makes {curve.rated_kw:,.0f} kW"
    if not 3.5 <= half_m_s <= 20 or speeds[-1] < 8:
        return f"it makes half of its highest power at {half_m_s:g} m/s, and ends at {speeds[-1]:g}"
    if (np.maximum.accumulate(rising) - rising).max() > 0.15:
        return "its power falls before it reaches the rated power"
    return None


def _read(source: SourceFile, air_density: float, turbine: str | None) -> _RawCurve:
    if b"WindTurbineGenerator" in source.data[:4000].replace(b"\0", b""):
        return _from_wtg(source, air_density)
    if source.data.startswith((b"PAR1", b"CDF", b"\x89HDF")):
        return _from_table(source, air_density, turbine)
    lines = [line for line in read_text(source).split("\n") if line.strip()]
    special = (_from_rows(source, lines, turbine) or _from_pow(source, lines)) if lines else None
    raw = special or _from_table(source, air_density, turbine)._replace(
        cut_out_m_s=stated_cut_out(lines)
    )
    return raw._replace(
        densities=raw.densities or stated_densities([raw.name]) or stated_densities(lines)
    )


def _with_cut_out(curve: PowerCurve, stated_m_s: float | None) -> PowerCurve:
    """Apply the stated cut-out. Otherwise keep one that the table shows, or assume one."""
    if stated_m_s is not None:
        return curve.cut_out_at(stated_m_s)
    end_m_s, share = curve.cut_out_m_s, curve.powers_kw / curve.rated_kw
    # Zeros directly after the rated speed only pad a short curve.
    has_flat_part = end_m_s >= curve.speeds[np.argmax(share >= 0.97)] + 3
    if end_m_s >= DEFAULT_CUT_OUT_M_S or (has_flat_part and share[-1] < 0.9):
        return curve
    assumed_m_s = end_m_s if end_m_s >= LOW_CUT_OUT_M_S else DEFAULT_CUT_OUT_M_S
    name = f"{curve.name}, assumed to cut out at {assumed_m_s:g} m/s"
    return replace(curve.cut_out_at(assumed_m_s), name=name, assumed_from_m_s=end_m_s)


def read_power_curve(
    path: Path,
    air_density: float = STANDARD_DENSITY,
    turbine: str | None = None,
    rated_kw: float | None = None,
    cut_out_m_s: float | None = None,
    curve_density: float | None = None,
) -> PowerCurve:
    """Read a power curve, and adjust it to an air density in kg/m³."""
    source = open_source(path)
    raw = _read(source, air_density, turbine)
    speeds = raw.speeds
    is_valid = len(speeds) >= 3 and np.isfinite([speeds, raw.powers]).all() and raw.powers.max() > 0
    if not is_valid or speeds[0] < 0 or speeds[-1] > 60 or (np.diff(speeds) < 0).any():
        raise InputError(
            f"{source.name} is not a power curve. Give three or more speeds from 0 to 60 m/s, "
            "each with its power. If the speeds are in another unit, name it in their header."
        )
    curve = PowerCurve(raw.name, speeds, np.maximum(_in_kw(raw, source, rated_kw), 0.0))
    fault = _implausibility(curve)
    if fault:
        raise InputError(
            f"{source.name} is not a plausible power curve: {fault}. Check its columns, and name "
            "their units in the header."
        )
    if curve_density is None and len(raw.densities) > 1:
        raise question(
            f"{source.name} states several air densities. Which is the curve for?",
            [
                (Option("curve_density", (f"{each:g}",)), "the file has it")
                for each in raw.densities
            ],
        )
    stated = curve_density or next(iter(raw.densities), None)
    name = (
        f"{raw.name} at {stated:g} kg/m³" if stated else f"{raw.name}, taken to be for 1.225 kg/m³"
    )
    curve = _with_cut_out(
        replace(curve, name=name, stated_density=stated), cut_out_m_s or raw.cut_out_m_s
    )
    if abs(air_density - (stated or STANDARD_DENSITY)) > 1e-6:
        name = f"{curve.name}, corrected to {air_density:g} kg/m³"
        curve = replace(curve.in_air(air_density, stated or STANDARD_DENSITY), name=name)
    return curve
