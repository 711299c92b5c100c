"""Telling a model's wind from measurements by a file's format and name."""

import re

# The formats that hold only model data, and the attribution that each licence requires.
MODEL_FORMATS = {
    "CDS time series": (
        "Contains modified Copernicus Climate Change Service information. Neither the European "
        "Commission nor ECMWF is responsible for any use that may be made of it."
    ),
    "NASA POWER": "Data from NASA Langley's POWER project, under CC BY 4.0.",
    "Open-Meteo": "Weather data by Open-Meteo.com, under CC BY 4.0.",
    "Vortex series": "",
    "WIND Toolkit CSV": "",
}
_MODEL_OF_FORMAT = {"CDS time series": "era", "NASA POWER": "merra"}
_MODELS = "era|merra|cerra|cfsr|cfsv|ncep|jra|newa|nora|dowa|knw|wrf|vortex"
_ANY_MODEL = f"{_MODELS}|ecmwf|reanalysis|model|meso"
_INSTRUMENTS = "mast|tower|lidar|sodar|windcube|zx|zephir|triton|cup|anemometer|station|buoy|scada"


def _word_in(words: str, name: str) -> str | None:
    found = re.search(rf"(?<![a-z])({words})(?![a-z])", name.lower())
    return found[0] if found else None


def model_named(name: str, format: str | None = None) -> str | None:
    """Return the model that a file's format or its name states, such as `merra`."""
    return _MODEL_OF_FORMAT.get(format or "") or _word_in(_MODELS, name)


def is_measured(name: str, format: str | None = None) -> bool | None:
    """Return True for an instrument's file, False for a model's, and None if that is not stated."""
    if format in MODEL_FORMATS:
        return False
    is_model, is_instrument = (bool(_word_in(words, name)) for words in (_ANY_MODEL, _INSTRUMENTS))
    return is_instrument if is_model != is_instrument else None
