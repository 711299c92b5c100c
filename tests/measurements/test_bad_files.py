import pytest

from longwind.measurements.parsing import parse_files
from longwind.service.file_cache.entries import entries_of
from longwind.service.worker.bad_files import merge_readable_files
from longwind.spec.options import ReadOptions
from tests.planted import mast

RECORD = mast("2016-03-01", "2016-03-21")


def find_bad_files(paths, options):
    files = {path.name: entries_of(path.name, list(parse_files([path], options))) for path in paths}
    _, bad = merge_readable_files(files, options)
    return {paths[0].with_name(name): str(why) for name, why in bad.items()}


@pytest.fixture
def days(tmp_path):
    """Alone, none of the first twelve could tell its day from its month."""
    paths = [tmp_path / f"day{day:02}.csv" for day in range(1, 21)]
    for day, path in enumerate(paths, start=1):
        RECORD.loc[f"2016-03-{day:02}"].to_csv(path, date_format="%d/%m/%Y %H:%M")
    return paths


def test_files_that_are_readable_together_all_pass(days):
    assert find_bad_files(days, ReadOptions()) == {}


def test_only_the_unreadable_and_the_contradicting_file_are_named(days, tmp_path):
    (junk := tmp_path / "junk.csv").write_text("The logger was serviced today.")
    other = tmp_path / "other mast.csv"
    mast("2016-03-01", "2016-03-21", seed=9).to_csv(other, date_format="%d/%m/%Y %H:%M")
    bad = find_bad_files([junk, *days, other], ReadOptions())
    assert set(bad) == {junk, other}
    assert "no table" in bad[junk] and "different values" in bad[other]
