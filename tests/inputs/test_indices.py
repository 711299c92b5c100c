import numpy as np
import pandas as pd
import pytest

from longwind import InputError
from longwind.inputs.indices import read_index

MONTHS = pd.date_range("2015", periods=6, freq="MS").strftime("%Y-%m-%d")
ENERGY = np.array([950.5, 1234.5, 2000.0, 640.25, 1_500_000.5, 880.0])


def read(tmp_path, cells):
    pd.DataFrame({"month": MONTHS, "MWh": cells}).to_csv(tmp_path / "a.csv", sep=";", index=False)
    return read_index(tmp_path / "a.csv").monthly.values


@pytest.mark.parametrize(("thousands", "decimal"), [",.", ".,", " ,", "'."])
def test_thousands_separators_lose_no_month(tmp_path, thousands, decimal):
    marks = str.maketrans(",.", thousands + decimal)
    assert np.array_equal(read(tmp_path, [f"{x:,.2f}".translate(marks) for x in ENERGY]), ENERGY)


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        (["950", "1,234", "2,100", "640", "1,500", "880"], "may have a thousands separator"),
        (["950", "1.234", "2.100", "640", "1.500", "880"], "may have a thousands separator"),
        (["0.5", "(1.2)", "2.1", "0.6", "1.5", "0.8"], "is not a number"),
        (["0.5", "#DIV/0!", "2.1", "0.6", "1.5", "0.8"], "is not a number"),
    ],
)
def test_a_figure_that_could_be_misread_is_refused(tmp_path, cells, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, cells)


def test_the_years_may_stand_in_any_column(tmp_path):
    (tmp_path / "a.csv").write_text(
        "nao,Year\n0.3,2000\n0.5,2001\n-1.5,2002\n2.0,2003\n0.1,2004\nas of May 2005,\n"
    )
    monthly = read_index(tmp_path / "a.csv").monthly
    assert (
        monthly.values[::12].tolist() == [0.3, 0.5, -1.5, 2.0, 0.1] and monthly.months[0] == 30 * 12
    )
