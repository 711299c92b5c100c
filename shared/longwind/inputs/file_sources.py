"""Inferring from a file's format and name whether it is model data, and whom to credit."""

import re
from dataclasses import replace

import numpy as np

from longwind.documents.notices import Notice, notice
from longwind.measurements.measurement import Mast

# The formats that hold only model data, and the attribution that each licence requires.
_MODEL_FORMATS = {
    "CDS time series": (
        "Contains modified Copernicus Climate Change Service information. Neither the European "
        "Commission nor ECMWF is responsible for any use that may be made of it."
    ),
    "NASA POWER": "Data from NASA Langley's POWER project, under CC BY 4.0.",
    "Open-Meteo": "Weather data by Open-Meteo.com, under CC BY 4.0.",
    "Vortex series": "",
    "WIND Toolkit CSV": "",
}
_MODELS = (
    "era|merra|cerra|cfsr|cfsv|ncep|jra|newa|nora|dowa|knw|wrf|vortex|ecmwf|reanalysis|model|meso"
)
_INSTRUMENTS = "mast|tower|lidar|sodar|windcube|zx|zephir|triton|cup|anemometer|station|buoy|scada"
_OPEN_METEO_CHANGE = np.datetime64("2017-01-01")


def _has_word(words: str, name: str) -> bool:
    return re.search(rf"(?<![a-z])({words})(?![a-z])", name.lower()) is not None


def _check_open_meteo_blend(name: str, record: Mast) -> list[Notice]:
    """Warn that an Open-Meteo download may blend two models.

    A download of one model looks the same as the default blend, unless the column names its model.
    """
    series, column = record.series, record.reading.speed_column
    if not series.time[0] < _OPEN_METEO_CHANGE < series.time[-1] or _has_word(_MODELS, column):
        return []
    message = (
        f"{name} is from Open-Meteo, which changes from ERA5 to another model in January 2017 "
        "unless one was chosen. At Chicago the wind steps by 22% there. Download it with "
        f"models=era5; if you did, rename {column} to end in _era5."
    )
    return [notice("reference-blended", message)]


def with_source_details(name: str, record: Mast) -> Mast:
    formats = {each.format or "" for each in record.origin.files} & _MODEL_FORMATS.keys()
    is_model = bool(formats) or _has_word(_MODELS, name)
    is_instrument = not formats and _has_word(_INSTRUMENTS, name)
    blended = _check_open_meteo_blend(name, record) if "Open-Meteo" in formats else []
    return replace(
        record,
        is_measured=is_instrument if is_model != is_instrument else None,
        credit=" ".join(_MODEL_FORMATS[each] for each in sorted(formats)).strip(),
        notices=(*record.notices, *blended),
    )
