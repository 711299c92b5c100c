"""A farm's production record, with the losses that stand beside it."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from longwind.documents.notices import Notice, notice
from longwind.errors import InputError
from longwind.inputs.indices import Index, Sheet, load_sheet
from longwind.messages import Message, Option
from longwind.spec.options import ReadOptions
from longwind.system.disk import Paths
from longwind.tables.table import Column, list_names
from longwind.wind.arrays import Floats, ratio

# The words by which a column is known, for each kind of loss.
_LOSSES = {
    "curtailment": r"curtail|constrain|redispatch|abregel|eins\w*man|bridage|[ée]cr[êe]t",
    "availability": r"avail|downtime|outage|verf[üu]e?gbar|disponib|ausfall",
}
_LOST = r"loss|lost|unavail|non.?avail|downtime|outage|ausfall|verlust|nicht|indispon|perte"
_ENERGY = r"wh\b|energy|energie|production|produktion|ertrag|yield|output|export|meter"
_PERCENT = r"%|percent|pct|prozent"
_GROSS = r"gross|brut"
_NO_RECORD = rf"{_GROSS}|budget|expected|forecast|plan|soll|p50|potential"
_WATT_HOURS = {"k": 1e3, "m": 1e6, "g": 1e9}


@dataclass(frozen=True)
class Production:
    net: Index
    losses: dict[str, Index]  # by column, in the record's unit
    gross: Index  # without those losses
    notices: tuple[Notice, ...] = ()

    def shifted(self, months: int) -> "Production":
        losses = {name: each.shifted(months) for name, each in self.losses.items()}
        net, gross = self.net.shifted(months), self.gross.shifted(months)
        return replace(self, net=net, losses=losses, gross=gross)


def _option(kind: str, *value: str) -> Option:
    return Option(f"{kind}_column", value)


def _says(column: Column, words: str) -> bool:
    return re.search(words, f"{column.name} {column.label}".lower().replace("_", " ")) is not None


def _watt_hours(column: Column) -> float | None:
    found = re.search(r"([kmg])wh", f"{column.name} {column.label}".lower())
    return _WATT_HOURS[found[1]] if found else None


def _loss_columns(sheet: Sheet, options: ReadOptions) -> dict[str, tuple[str, Column]]:
    """Each with its kind, by name. A farm may have several causes of curtailment."""
    found: dict[str, tuple[str, Column]] = {}
    for kind, words in _LOSSES.items():
        named = getattr(options, f"{kind}_column")
        own = [c for c in sheet.columns if _says(c, words) and c.name != options.speed]
        own = [each for each in own if each.name not in (*found, options.availability_column)]
        if named:
            own = [each for each in sheet.columns if each.name.casefold() == named.casefold()]
        there = list_names([each.name for each in own or sheet.columns])
        if named and named != "none" and not own:
            raise InputError(
                Message(
                    "{}: no such column of numbers. There are: {}.", _option(kind, named), there
                )
            )
        # Two that are not both energies are one loss, told twice.
        if len(own) > 1 and not all(map(_watt_hours, own)):
            raise InputError(
                Message(
                    "{}: name the {} with {}. It has: {}.", sheet.source, kind, _option(kind), there
                )
            )
        found |= {each.name: (kind, each) for each in own}
    return found


def _record_column(sheet: Sheet, options: ReadOptions) -> Column:
    named, losses = options.speed, (options.availability_column, options.curtailment_column)
    others = [
        c
        for c in sheet.columns
        if c.name not in losses and not _says(c, "|".join(_LOSSES.values()))
    ]
    energies = [c for c in others if _says(c, _ENERGY) and not _says(c, f"{_NO_RECORD}|{_LOST}")]
    for candidates in (others, energies, [c for c in energies if _says(c, r"\bnet")]):
        if named is None and len(candidates) == 1:
            return candidates[0]
    return sheet.column(named)


def _is_availability(kind: str, column: Column) -> bool:
    return kind == "availability" and not _says(column, _LOST)


def _lost_share(sheet: Sheet, kind: str, column: Column, are_fractions: bool) -> Floats:
    """Of the gross energy."""
    values, said = sheet.values(column), f"{sheet.source}: {column.name}"
    is_availability = _is_availability(kind, column)
    top = np.nanmax(values, initial=0)
    if _says(column, _PERCENT) or (is_availability and top > 1):
        values = values if are_fractions and top <= 1 else values / 100
    elif not (is_availability or _says(column, "share|fraction|ratio|anteil") or top == 0):
        raise InputError(
            f"{said} may be a share or an energy. "
            + Message(
                "End its name in (%), (fraction) or a unit such as (MWh), or pass {}.",
                _option(kind, "none"),
            )
        )
    if (values < 0).any() or (values > 1.001).any():
        raise InputError(f"{said} is no share of 0 to 100%. If it is an energy, name its unit.")
    if is_availability and np.nanmedian(values) < 0.5:
        raise InputError(f"{said} is mostly under half. If it is a loss, put 'loss' in its name.")
    return 1 - np.minimum(values, 1) if is_availability else np.nan_to_num(values)


def _lost_energy(sheet: Sheet, column: Column, record: Column) -> Floats:
    """In the record's unit. A blank is no loss, and a loss may be booked below zero."""
    own, theirs = _watt_hours(column), _watt_hours(record)
    if own is None or theirs is None:
        raise InputError(
            f"{sheet.source}: {column.name} is an energy, and {record.name} has no unit. End its "
            "name in one, such as (MWh)."
        )
    return np.abs(np.nan_to_num(sheet.values(column))) * own / theirs


def _metered(sheet: Sheet, record: Column) -> Floats:
    """Zeros before the first production and after the last are no standstill, but no record."""
    values = sheet.values(record)
    running = sheet.time[values > 0]
    if not len(running):
        raise InputError(f"{sheet.source}: {record.name} is never above zero. Check the column.")
    return np.where((sheet.time >= running.min()) & (sheet.time <= running.max()), values, np.nan)


def _with_losses(
    sheet: Sheet, record: Column, net: Floats, alone: Index, options: ReadOptions
) -> Production:
    """`net` has a value for each row, and `alone` is its index."""
    are_totals, columns = options.quantity != "index", _loss_columns(sheet, options)
    energies, shares = {}, {}
    # A spreadsheet stores 97% as 0.97, under a heading in percent, and so its other shares.
    are_fractions = any(
        _is_availability(kind, each)
        and np.nanmax(sheet.values(each)) <= 1
        and _says(each, _PERCENT)
        for kind, each in columns.values()
    )
    for name, (kind, column) in columns.items():
        if _watt_hours(column):
            energies[name] = _lost_energy(sheet, column, record)
        else:
            shares[name] = _lost_share(sheet, kind, column, are_fractions)
    gross = ratio(sum(energies.values(), net), 1 - sum(shares.values(), np.zeros(len(net))))
    lost = energies | {name: share * gross for name, share in shares.items()}
    unread = [
        c.name for c in sheet.columns if _says(c, _LOST) and c.name not in {*lost, record.name}
    ]
    words = (
        f"Did not add back {list_names(unread)}, which is not known to be a loss by availability "
        "or "
        "curtailment. " + Message("{availability_column} or {curtailment_column} takes it.")
    )
    is_chosen = options.availability_column or options.curtailment_column
    return Production(
        alone,
        {name: sheet.index(name, each, are_totals) for name, each in lost.items()},
        sheet.index(record.name, gross, are_totals),
        (notice("losses-unread", words),) if unread and not is_chosen else (),
    )


def load_production(data: pd.DataFrame | Paths, options: ReadOptions) -> Production:
    sheet = load_sheet("the site", data, options)
    record = _record_column(sheet, options)
    net = _metered(sheet, record)
    alone = sheet.index(record.name, net, options.quantity != "index")
    if _says(record, _GROSS):  # it holds its losses already
        return Production(alone, {}, alone)
    try:
        return _with_losses(sheet, record, net, alone, options)
    except InputError as error:
        # Whoever names the record's column alone has not asked about the others.
        if options.speed is None or options.availability_column or options.curtailment_column:
            raise
        told = notice(
            "losses-unread",
            Message("The level is net, since no loss was added back. {}", error.message),
        )
        return Production(alone, {}, alone, (told,))
