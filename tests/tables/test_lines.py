import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from longwind.tables.clock.timestamps import resolve_dates, time_axis_of
from longwind.tables.table import Column
from longwind.tables.text.lines import Lines


@given(st.text("a,é\n", min_size=1), st.sampled_from([1, 3000]), st.integers(0, 99))
def test_lines_are_those_of_split(piece, times, seed):
    lines, expected = Lines(piece * times), (piece * times).split("\n")
    assert [lines[index] for index in range(len(lines))] == expected
    assert lines.head(3) == expected[:3]
    assert lines.counts(",").tolist() == [line.count(",") for line in expected]
    assert lines.has_at(1, "a,").tolist() == [
        line.encode()[1:2] in (b"a", b",") for line in expected
    ]
    kept = np.random.default_rng(seed).random(len(expected)) < 0.7
    chosen = [line for line, keep in zip(expected, kept, strict=True) if keep]
    if chosen:
        assert lines.joined("top", np.flatnonzero(kept)).decode() == "\n".join(["top", *chosen])


@given(
    st.sampled_from(["%Y-%m-%d %H:%M", "%d.%m.%Y %H:%M:%S", "%d/%m/%Y %I:%M %p", "%FT%T+02:00"]),
    st.integers(0, 10**6),
    st.sampled_from([[], ["end of file"]]),
)
def test_timestamps_give_their_seconds_with_or_without_a_stray_line(form, hour, stray):
    time = pd.date_range(pd.Timestamp("1950") + pd.Timedelta(hours=hour), periods=99, freq="7h")
    column = Column("time", pd.Series([*time.strftime(form), *stray]))
    (clock,), _ = resolve_dates([time_axis_of(column)], "file", True)
    assert np.array_equal(clock.seconds[:99], time.to_numpy("M8[s]").astype(float))
    assert np.isnan(clock.seconds[99:]).all()
    assert set(clock.offsets[:99]) == {7200} if "+" in form else clock.offsets is None
