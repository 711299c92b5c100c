"""Each source's own random error, from three or four that see one wind (de Valk and Wijnant 2019,
2.1 and 2.3). A row is a source: speeds, or wind vectors as complex numbers.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from longwind.wind.arrays import Floats, moving_mean, runs

Rows = NDArray[Any]
_LEAST_SCORE = 5.0
_LEAST_PERCENT = 3.0


def triple_variances(rows: Rows) -> Floats:
    """Equation 2, squared. One below zero means that the data is inconsistent with the model."""
    c = np.cov(rows)
    orders = ((0, 1, 2), (1, 2, 0), (2, 0, 1))
    with np.errstate(all="ignore"):
        return np.array([(c[i, i] - c[i, j] * c[k, i] / c[k, j]).real for i, j, k in orders])


def quadruple_variances(rows: Rows) -> tuple[Floats, float]:
    """Model 3c: two measurements, then two models that both miss a local fluctuation η.

    Gives each source's variance against the local wind, which for a model includes η's, and η's
    own. Where the covariances give a parameter twice, the two are averaged.
    """
    c = np.cov(rows)
    with np.errstate(all="ignore"):
        a2 = (c[1, 2] / c[0, 2] + c[1, 3] / c[0, 3]) / 2
        a3 = (c[2, 3] / c[0, 3] + a2 * c[2, 3] / c[1, 3]) / 2
        a4 = (c[3, 2] / c[0, 2] + a2 * c[3, 2] / c[1, 2]) / 2
        common = ((c[2, 0] / a3 + c[3, 0] / a4) / 2).real
        local = (c[1, 0] / a2).real
    signals = np.abs([1, a2, a3, a4]) ** 2 * [local, local, common, common]
    fluctuation = float(local - common)
    return np.diag(c).real - signals + np.array([0, 0, fluctuation, fluctuation]), fluctuation


@dataclass(frozen=True)
class AnomalousRows:
    first: int  # the records from here to before `end`
    end: int
    source: int  # the one that departs most from the others
    percent: float


def minor_components(speeds: Floats, width: int) -> Floats:
    """All but the first principal component, as moving means over `width` records, in units of
    their usual spread.
    """
    scaled = (speeds - speeds.mean(axis=1, keepdims=True)) / speeds.std(axis=1, keepdims=True)
    minor = np.linalg.eigh(np.cov(scaled))[1][:, :-1].T @ scaled
    smooth = np.array([moving_mean(each, width) for each in minor])
    smooth -= np.median(smooth, axis=1, keepdims=True)
    return smooth / np.maximum(1.4826 * np.median(np.abs(smooth), axis=1, keepdims=True), 1e-9)


def anomalies_in(speeds: Floats, scores: Floats, width: int) -> list[AnomalousRows]:
    """The spells where a minor component is far out, and one source 3% or more off the others."""
    far = np.abs(scores).max(axis=0)
    found, usual = [], far < _LEAST_SCORE / 2
    for first, end in zip(*runs(~usual), strict=True):
        if far[first:end].max() < _LEAST_SCORE or end - first < width / 2 or not usual.any():
            continue
        level = speeds[:, first:end].mean(axis=1) / speeds[:, usual].mean(axis=1)
        apart = 100 * (level / np.median(level) - 1)
        if np.abs(apart).max() >= _LEAST_PERCENT:
            source = int(np.abs(apart).argmax())
            found.append(AnomalousRows(int(first), int(end), source, float(apart[source])))
    return found
