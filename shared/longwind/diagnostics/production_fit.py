"""A production record on one or more longer indices, figure by figure (Albers, 6.2)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from longwind.diagnostics.trends import cautious_memory
from longwind.wind.arrays import Bools, Floats, correlation
from longwind.wind.lines import Line, least_squares_line

FEWEST = 6
# A sound record loses a figure to the test this seldom.
_LEVEL = 0.01
# Real months stray further than Student's t expects: a sound one at La Haute Borne lies 4 σ and 40%
# below ERA5's line. So a miss must pass the first share, or the second at twice the test's limit.
_LARGE_MISS, _LEAST_MISS = 0.45, 0.2


def _far_from_one(x: Floats, y: Floats) -> Bools:
    """Rosner's (1983, Technometrics 25) test for several outliers, which may hide each other: the
    farthest figures are set aside one by one, and those up to the last significant one go.
    """
    rows, aside, far = np.arange(len(x)), np.zeros(len(x), bool), np.zeros(len(x), bool)
    for _ in range(min(len(x) // 4, len(x) - FEWEST)):
        own = rows[~aside]
        worst = own[np.abs(y - least_squares_line(x[own], y[own]).at(x))[own].argmax()]
        aside[worst], own = True, own[own != worst]
        if np.ptp(x[own]) == 0:
            break
        fitted, freedom = least_squares_line(x[own], y[own]).at(x), len(own) - 2
        scatter = np.sqrt(((y - fitted)[own] ** 2).sum() / freedom)
        reach = 1 + (1 + (x[worst] - x[own].mean()) ** 2 / x[own].var()) / len(own)
        limit = stdtrit(freedom, 1 - _LEVEL / len(x) / 2) * scatter * np.sqrt(reach)
        misses = np.abs(y - fitted)
        if misses[worst] > limit:
            least = np.where(misses > 2 * limit, _LEAST_MISS, _LARGE_MISS)
            far = aside & (misses > least * fitted)
    return far


@dataclass(frozen=True)
class ProductionFit:
    shares: Floats  # of each index in the one that they make together
    line: Line  # of the record on that one
    index: Floats  # that one, at each figure in use
    residuals: Floats

    @classmethod
    def of(cls, indices: Floats, record: Floats) -> "ProductionFit":
        """Each index counts by the inverse of the variance about its own line."""
        lines = [least_squares_line(x, record) for x in indices]
        misses = [np.var(record - line.at(x)) for line, x in zip(lines, indices, strict=True)]
        slopes = np.maximum([line.slope for line in lines], 1e-12)
        shares = slopes / np.maximum(misses, 1e-12 * record.mean() ** 2)
        shares /= shares.sum()
        index = shares @ indices
        line = least_squares_line(index, record)
        return cls(shares, line, index, record - line.at(index))

    def at(self, indices: Floats) -> Floats:
        return self.line.at(self.shares @ indices)

    @property
    def r_squared(self) -> float:
        return max(correlation(self.index, self.line.at(self.index) + self.residuals), 0.0) ** 2

    @property
    def scatter(self) -> float:
        """The residuals' standard deviation, widened as far as one is like the next."""
        memory = float(cautious_memory(self.residuals, 2))
        variance = self.residuals @ self.residuals / (len(self.index) - 2)
        return float(np.sqrt(variance * (1 + memory) / (1 - memory)))

    def mean_error(self, mean_index: float, count: float) -> float:
        """The standard error of the line's mean over so many other figures, with their scatter."""
        x = self.index
        reach = (mean_index - x.mean()) ** 2 / (len(x) * x.var())
        return self.scatter * float(np.sqrt(1 / len(x) + reach + 1 / count))


def far_off(indices: Floats, record: Floats) -> Bools:
    """The figures that the wind cannot explain, by the index that the references make together.
    A miss that one reference does explain is the others' fault.
    """
    together = _far_from_one(ProductionFit.of(indices, record).index, record)
    for x in indices if together.any() else ():
        fitted = least_squares_line(x[~together], record[~together]).at(x)
        follows = correlation(x[~together], record[~together]) > 0.8
        together &= (not follows) | (np.abs(record - fitted) > _LEAST_MISS * fitted)
    return together
