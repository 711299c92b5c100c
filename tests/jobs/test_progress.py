import pytest

from longwind import correct
from longwind.jobs.progress import progress
from longwind.spec.parsing import job_from
from tests.planted import site_of, wind

REFERENCE = wind("2007", "2017", "3h")
TRUTH = site_of(REFERENCE, 1.2)
SITE = TRUTH["2015-03-20":"2016-02"]


@pytest.fixture(scope="module")
def watched():
    return progress(job_from({"mast": SITE, "reference": REFERENCE}))


def test_milestones_start_with_the_first_whole_month_and_close_in_on_the_truth(watched):
    first, *_, last = watched.milestones
    assert (first.until, last.until, len(watched.milestones)) == ("2015-04", "2016-02", 11)
    assert first.months == pytest.approx(1 + 12 / 31, abs=0.01)
    assert last.correction_percent < 0.5 * first.correction_percent
    assert last.mean_speed == pytest.approx(TRUTH["speed"].mean(), rel=0.01)


@pytest.mark.parametrize("until", ["2015-08", "2016-02"])
def test_a_milestone_is_the_correction_of_the_record_until_then(watched, until):
    milestone = next(each for each in watched.milestones if each.until == until)
    then = correct(SITE[:until], REFERENCE)
    assert milestone.mean_speed == pytest.approx(then.mean_speed, rel=1e-9)
    assert milestone.total_percent == pytest.approx(then.uncertainty.total_percent, rel=1e-9)


def test_no_series_is_drawn(monkeypatch, watched):
    monkeypatch.delattr("longwind.methods.auto.model.restore_variance")
    assert progress(job_from({"mast": SITE, "reference": REFERENCE})) == watched


def test_further_measuring_is_that_of_the_whole_record(watched):
    assert watched.further_measuring == correct(SITE, REFERENCE).uncertainty.further_measuring
