"""Describing a reference file: its model, any change of that model, and its credit."""

from dataclasses import replace

import numpy as np

from longwind.documents.notices import notice
from longwind.measurements.measurement import Mast
from longwind.measurements.record.model_data import MODEL_FORMATS, is_measured, model_named
from longwind.wind.steps import months_of

BLENDED = "reference-blended"
_OPEN_METEO_CHANGE = np.datetime64("2017-01-01")


def _may_be_blended(record: Mast) -> bool:
    """Open-Meteo's download of one model looks like its default blend, unless a column names it."""
    spans_change = record.series.time[0] < _OPEN_METEO_CHANGE < record.series.time[-1]
    return bool(spans_change) and is_measured(record.reading.speed_column) is not False


def with_source_details(name: str, record: Mast) -> Mast:
    formats = sorted({each.format or "" for each in record.origin.files} & MODEL_FORMATS.keys())
    format = next(iter(formats), None)
    record = replace(
        record,
        is_measured=is_measured(name, format),
        model=model_named(name, format),
        credit=" ".join(MODEL_FORMATS[each] for each in formats).strip(),
    )
    if "Open-Meteo" not in formats or not _may_be_blended(record):
        return record
    message = (
        f"{name} is from Open-Meteo, which changes from ERA5 to another model in January 2017 "
        "unless one was chosen. At Chicago the wind steps by 22% there. Download it with "
        f"models=era5; if you did, rename {record.reading.speed_column} to end in _era5."
    )
    return replace(
        record,
        model_change_month=int(months_of(np.array([_OPEN_METEO_CHANGE]))[0]),
        notices=(*record.notices, notice(BLENDED, message)),
    )
