"""The command that repeats a run says to the command line's own parser what the run was given."""

import shlex
from types import SimpleNamespace

import pytest

from longwind.cli import flags, parser_for
from longwind.service.worker.command import command_of, keywords_to_repeat
from longwind.spec.parsing import job_from

NO_ARCHIVES = SimpleNamespace(references={})


def parsed(mast, options):
    keywords = keywords_to_repeat(job_from(options), mast, NO_ARCHIVES, None)
    arguments = parser_for(["correct"]).parse_args(shlex.split(command_of(keywords))[1:])
    return job_from(flags.keywords_from_flags(arguments))


@pytest.mark.parametrize(
    "options",
    [
        {"name": "-O'Hill; $(rm x) 2", "lat": -33.5, "lon": -1e-05, "time_shift": -1.0},
        {"screen": False, "veer": True, "splice": True, "resample": False, "day_first": False},
        {"where": ["Mast id=A B", "z=80"], "time": ["Date", "Time"], "column": ["a b=speed,80"]},
        {"keep": ["icing", "stuck"], "study": [], "rose_sectors": 16, "unit": "0.1 m/s"},
        {"uncertainty": {"cup's own": 1.5, "wakes": "3% energy"}, "reference_day_first": True},
        {"reference_unit": {"*": "knots", "era5": "m/s"}, "reference_where": {"era5": ["a=1"]}},
        {"exclude": ["own.csv", "via:log.csv"], "height": [80, "via:60"], "day_first": "b:false"},
    ],
)
def test_each_kind_of_option_comes_back(options):
    options = options | {"reference": ["era5.csv", "b.csv"], "via": ["tall.csv"]}
    job, asked = parsed(["mast.csv"], options), job_from(options)
    assert (job.options.model_dump(), dict(job.site.options)) == (
        asked.options.model_dump(),
        dict(asked.site.options),
    )
    for name, each in asked.other_inputs.items():
        assert (job.other_inputs[name].data, dict(job.other_inputs[name].options)) == (
            each.data,
            dict(each.options),
        )


def test_files_go_by_their_last_names_unless_two_share_one():
    job = parsed(["2016/a.csv", "2017/a.csv", "-b.csv"], {"reference": ["reference/c.csv"]})
    assert [each.as_posix() for each in job.site.data] == ["2016/a.csv", "2017/a.csv", "-b.csv"]
    assert [each.as_posix() for each in job.references["c"].data] == ["c.csv"]
    assert [each.name for each in parsed([f"{n}.csv" for n in range(99)], {}).site.data] == ["mast"]
