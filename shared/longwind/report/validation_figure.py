"""The figure of `validate`: each method's error against the campaign's length."""

from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure

from longwind.correction.self_prediction import UNCORRECTED
from longwind.documents.validation import Validation
from longwind.report.charts import GREY
from longwind.report.matplotlib_style import figure_style

_TITLES = {"speed": "Mean speed", "energy": "Energy", "weibull_k": "Weibull k", "rose": "Rose"}
_HIGHLIGHTED: dict[str, dict[str, Any]] = {
    "auto": {"color": "black", "linewidth": 2.2, "zorder": 3},
    UNCORRECTED: {"color": GREY, "linestyle": "--"},
}


def save_validation_figure(document: Validation, path: Path) -> None:
    scores = document.scores
    with figure_style():
        figure = Figure(figsize=(10, 7.5))
        panels = figure.subplots(2, 2, sharex=True).ravel()
        for index, method in enumerate(dict.fromkeys(each.method for each in scores)):
            method_scores = [each for each in scores if each.method == method]
            style = _HIGHLIGHTED.get(
                method, {"color": mpl.colormaps["tab20"](index), "linewidth": 1}
            )
            for axes, measure in zip(panels, _TITLES, strict=True):
                errors = np.array(
                    [getattr(each, measure).mae_percent for each in method_scores], dtype=float
                )
                axes.plot(
                    [each.months for each in method_scores],
                    errors,
                    marker=".",
                    label=method,
                    **style,
                )
        for axes, title in zip(panels, _TITLES.values(), strict=True):
            axes.set(title=title, ylabel="Mean absolute error, %", ylim=(0, None))
        figure.supxlabel("Campaign length, months", fontsize=10)
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=5)
        figure.savefig(path, dpi=110)
