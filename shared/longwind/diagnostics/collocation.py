"""Triple and quadruple collocation (de Valk and Wijnant 2019, 2.1 and 2.3).

These estimate each source's random error from three or four sources of the same wind. Each row of
an array is one source: speeds in m/s, or wind vectors as complex numbers.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from longwind.wind.arrays import Floats, moving_mean, runs

Rows = NDArray[Any]
_MIN_SCORE = 5.0
_MIN_PERCENT = 3.0


def triple_variances(rows: Rows) -> Floats:
    """Return each of three sources' error variance in m²/s².

    This is the square of equation 2 of de Valk and Wijnant (2019). A negative value means that the
    data are inconsistent with the model.
    """
    c = np.cov(rows)
    orders = ((0, 1, 2), (1, 2, 0), (2, 0, 1))
    with np.errstate(all="ignore"):
        return np.array([(c[i, i] - c[i, j] * c[k, i] / c[k, j]).real for i, j, k in orders])


def quadruple_variances(rows: Rows) -> tuple[Floats, float]:
    """Estimate the error variances in m²/s² of two measurements, followed by two models.

    This is model 3c of de Valk and Wijnant (2019), in which both models miss a local fluctuation η.
    Return each source's variance relative to the local wind, which for a model includes η's, and
    then η's own. Where the covariances give a parameter twice, the two are averaged.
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
    first: int  # the first row, and the exclusive end
    end: int
    source: int  # the source that deviates most from the others
    percent: float


def minor_components(speeds: Floats, width: int) -> Floats:
    """Return all principal components but the first, in units of their typical spread.

    They are moving means over `width` records (de Valk and Wijnant 2019, 2.1).
    """
    scaled = (speeds - speeds.mean(axis=1, keepdims=True)) / speeds.std(axis=1, keepdims=True)
    minor = np.linalg.eigh(np.cov(scaled))[1][:, :-1].T @ scaled
    smooth = np.array([moving_mean(each, width) for each in minor])
    smooth -= np.median(smooth, axis=1, keepdims=True)
    return smooth / np.maximum(1.4826 * np.median(np.abs(smooth), axis=1, keepdims=True), 1e-9)


def anomalies_in(speeds: Floats, scores: Floats, width: int) -> list[AnomalousRows]:
    """Find the intervals in which a minor component is extreme and one source is 3% or more off."""
    far = np.abs(scores).max(axis=0)
    found, is_normal = [], far < _MIN_SCORE / 2
    for first, end in zip(*runs(~is_normal), strict=True):
        if far[first:end].max() < _MIN_SCORE or end - first < width / 2 or not is_normal.any():
            continue
        level = speeds[:, first:end].mean(axis=1) / speeds[:, is_normal].mean(axis=1)
        deviation = 100 * (level / np.median(level) - 1)
        if np.abs(deviation).max() >= _MIN_PERCENT:
            source = int(np.abs(deviation).argmax())
            found.append(AnomalousRows(int(first), int(end), source, float(deviation[source])))
    return found
