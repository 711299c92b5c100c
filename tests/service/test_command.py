"""The command that repeats a run says to the command line's own parser what the run was given."""

import argparse
import shlex
from types import SimpleNamespace

import pytest

from longwind.cli import correct, flags
from longwind.service.worker.command import command_of, job_beside_its_files
from longwind.spec.options import Options

NO_ARCHIVES = SimpleNamespace(references={})


def parsed(mast, options):
    correct.declare(parser := argparse.ArgumentParser())
    job = job_beside_its_files(mast, options, NO_ARCHIVES, None)
    return parser.parse_args(shlex.split(command_of(job))[2:])


@pytest.mark.parametrize(
    "options",
    [
        {"name": "-O'Hill; $(rm x) 2", "lat": -33.5, "lon": -1e-05, "time_shift": -1.0},
        {"screen": False, "veer": True, "splice": True, "resample": False, "day_first": False},
        {"where": ["Mast id=A B", "z=80"], "time": ["Date", "Time"], "column": ["a b=speed,80"]},
        {"keep": ["icing", "stuck"], "study": [], "rose_sectors": 16, "unit": "0.1 m/s"},
        {"uncertainty": {"cup's own": 1.5, "wakes": "3% energy"}, "reference_day_first": True},
        {"reference_unit": {"*": "knots", "era5": "m/s"}, "reference_where": {"era5": ["a=1"]}},
    ],
)
def test_each_kind_of_option_comes_back(options):
    arguments = parsed(["mast.csv"], options | {"reference": ["reference/era5.csv", "b.csv"]})
    given = flags.given(arguments, *flags.CORRECTION_GROUPS)
    assert Options.checked(**given) == Options.checked(**options)


def test_files_go_by_their_last_names_unless_two_share_one():
    arguments = parsed(["2016/a.csv", "2017/a.csv", "-b.csv"], {"reference": ["reference/c.csv"]})
    assert [each.as_posix() for each in arguments.mast] == ["2016/a.csv", "2017/a.csv", "-b.csv"]
    assert [each.as_posix() for each in arguments.reference] == ["c.csv"]
    assert [each.name for each in parsed([f"{n}.csv" for n in range(99)], {}).mast] == ["mast"]
