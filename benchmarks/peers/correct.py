"""Runs in the peers' environment: each of their methods on each window of one site.

    python correct.py PAIRS.csv STEP < windows.json > means.json

A window is its first row, one past its last, and the number of its best reference.
"""

import contextlib
import json
import sys
import warnings
from collections.abc import Iterator

import brightwind as bw
import pandas as pd
import windkit as wk
from windkit.ltc.mcp import LinRegMCP, VarRatMCP


def windkit_series(speed: pd.Series, direction: pd.Series) -> object:
    frame = pd.DataFrame({"speed": speed, "direction": direction.fillna(0) % 360}).rename_axis(
        "time"
    )
    return wk.tswc_from_dataframe(
        frame, 0, 0, crs=4326, height_to_columns={10: ("speed", "direction")}
    )


def estimates(
    table: pd.DataFrame, step: str, first: int, end: int, lead: int
) -> Iterator[tuple[str, float]]:
    speed, direction = table[f"speed_{lead}"], table[f"direction_{lead}"]
    site = table[first:end]
    every = [table[name] for name in table if name.startswith("speed_")]
    models = {
        "least squares": bw.Correl.OrdinaryLeastSquares(speed, site["speed"], step),
        "least squares, 12 sectors": bw.Correl.OrdinaryLeastSquares(
            speed, site["speed"], step, ref_dir=direction
        ),
        "orthogonal": bw.Correl.OrthogonalLeastSquares(speed, site["speed"], step),
        "multiple regression": bw.Correl.MultipleLinearRegression(every, site["speed"], step),
        "SpeedSort": bw.Correl.SpeedSort(speed, direction, site["speed"], site["direction"], step),
    }
    for name, model in models.items():
        # A window that a method fails on is left out of its score.
        with contextlib.suppress(Exception):
            model.run(show_params=False)
            # Its own synthesize averages again and splices the measurements in, far more slowly.
            if name == "multiple regression":
                series = (
                    sum(s * x for s, x in zip(model.params["slope"], every, strict=True))
                    + model.params["offset"]
                )
            elif name == "SpeedSort":
                series = model._predict(speed, direction)
            elif "sectors" in name:
                lines = pd.DataFrame(model.params).iloc[
                    ((direction + 15) // 30 % 12).fillna(0).astype(int)
                ]
                series = speed * lines["slope"].to_numpy() + lines["offset"].to_numpy()
            else:
                series = speed * model.params["slope"] + model.params["offset"]
            yield f"brightwind {name}", float(series.clip(lower=0).mean())
    reference = windkit_series(speed, direction)
    for name, kind in (("least squares, 12 sectors", LinRegMCP), ("variance ratio", VarRatMCP)):
        with contextlib.suppress(Exception):
            fit = kind().fit(
                reference.isel(time=slice(first, end)),
                windkit_series(site["speed"], site["direction"]),
            )
            yield f"windkit {name}", float(fit.predict(reference)["wind_speed"].clip(min=0).mean())


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    pairs = pd.read_csv(sys.argv[1], index_col=0, parse_dates=True)
    with contextlib.redirect_stdout(sys.stderr):
        found = [dict(estimates(pairs, sys.argv[2], *window)) for window in json.load(sys.stdin)]
    json.dump(found, sys.stdout)
