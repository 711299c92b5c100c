"""The demo mast's first 4,000 hours against one node, beside brightwind 2.7.0 and windkit 2.2.0.

The expected means came from `benchmarks/peers/correct.py`, run on `table()`.
"""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from longwind.demo import MAST, NODES
from longwind.methods import REGISTRY
from longwind.methods.protocol import MethodSettings
from longwind.spec.options import MethodOptions
from tests.planted import paired


def table():
    node = xr.load_dataset(NODES).isel(lat=1, lon=1).to_dataframe().shift(freq="-30min")
    mast = pd.read_csv(MAST, index_col=0, parse_dates=True).resample("h")
    columns = {
        "speed": mast["Spd80mN (m/s)"].mean(),
        "direction": mast["Dir38mS"].first(),
        "speed_0": np.hypot(node["U50M"], node["V50M"]),
        "direction_0": np.degrees(np.arctan2(-node["U50M"], -node["V50M"])) % 360,
    }
    return pd.DataFrame(columns).dropna()


@pytest.mark.parametrize(
    ("method", "sectors", "expected", "tolerance"),
    [
        ("least-squares", 1, 7.386703, 1e-05),  # brightwind
        ("least-squares", 12, 7.399383, 1e-05),  # windkit
        ("principal-components", 1, 7.410169, 0.0001),  # brightwind
        ("variance-ratio", 12, 7.465382, 1e-05),  # windkit
        ("speedsort", 12, 7.433945, 0.015),  # brightwind, which deals calms at random
    ],
)
def test_the_mean_agrees_with_a_peers(method, sectors, expected, tolerance):
    both = table()
    reference = both[["speed_0", "direction_0"]].set_axis(["speed", "direction"], axis=1)
    pairs, target = paired(both[:4000], reference)
    fit = REGISTRY[method].fit(pairs, MethodSettings(MethodOptions(sectors=sectors)))
    assert fit.predict(target).speed.mean() == pytest.approx(expected, abs=tolerance)
