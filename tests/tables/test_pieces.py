"""A long file is parsed in pieces, and where they meet makes no difference."""

import numpy as np
import pandas as pd
import pytest

import longwind
from longwind.tables.text import columns
from tests.planted import mast


@pytest.mark.parametrize("seed", range(4))
def test_words_whole_numbers_and_stray_quotes_in_any_piece_lose_no_other_value(
    seed, tmp_path, monkeypatch
):
    monkeypatch.setattr(columns, "_CHUNK_CELLS", 1)  # which gives pieces of 1,000 rows
    record, random = mast(seed=seed), np.random.default_rng(seed)
    start = 1000 * random.integers(6)
    record.iloc[start : start + 1000, 1] = record.iloc[start : start + 1000, 1].round()
    cells = record.map("{:g}".format).assign(note="")
    spoilt = random.choice(len(record), 3, replace=False)
    cells.iloc[spoilt, 0] = ["error", "", "#N/A"]
    cells.iloc[random.integers(len(record)), 2] = '"iced'
    (path := tmp_path / "mast.csv").write_text(cells.to_csv(quoting=3))
    read = longwind.read_measurements(path, keep=["stuck", "spike", "frozen"]).tz_convert(None)
    expected = record.drop(record.index[spoilt])
    assert read.index.equals(pd.DatetimeIndex(expected.index))
    assert read["speed"].tolist() == expected["speed"].tolist()
    assert read["direction"].to_numpy() == pytest.approx(expected["direction"].to_numpy() % 360)
