import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from longwind.diagnostics.distributions import chi_squared_quantile, t_beyond, t_passed_with


@given(st.floats(1, 200), st.floats(-30, 30), st.floats(0.001, 0.999))
def test_they_are_scipys(freedom, t, share):
    assert t_beyond(freedom, t) == pytest.approx(2 * stats.t.sf(abs(t), freedom), rel=1e-6)
    assert t_passed_with(freedom, share) == pytest.approx(stats.t.isf(share / 2, freedom), rel=1e-6)
    assert chi_squared_quantile(freedom, share) == pytest.approx(
        stats.chi2.ppf(share, freedom), rel=1e-6
    )
