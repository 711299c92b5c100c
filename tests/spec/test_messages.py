"""A message holds its options as data, and each front end writes them its own way."""

import ast
import pickle
import re
from pathlib import Path
from string import Formatter

import pytest

import longwind
from longwind.cli import COMMANDS, parser_for
from longwind.errors import InputError
from longwind.messages import Message, as_flag, flag_of
from longwind.spec.keywords import KEYWORDS, as_title
from tests.planted import site_of, wind

WEATHER = wind("2005", "2017", "1D")
SITE = site_of(WEATHER)["2016":].rename(columns={"speed": "ws"})


def test_each_front_end_has_its_own_spelling():
    message = Message("Give {hub_height}, {height:{:g}} or {screen:False} for {}.", 80.0, "{lat}")
    assert message.render(as_flag) == "Give --hub-height, --height 80 or --no-screen for {lat}."
    assert str(message) == "Give `hub_height`, `height=80` or `screen=False` for {lat}."
    assert message.render(as_title).startswith("Give “Hub height”, “Measurement height” (80) or")
    assert pickle.loads(pickle.dumps(InputError(message))).message.parts == message.parts
    with pytest.raises(TypeError):
        f"{message}"


def test_a_files_name_is_never_taken_for_an_option(tmp_path, longwind_cli):
    SITE.to_csv(mast := tmp_path / "m --lat {lon}.csv")
    WEATHER.to_csv(reference := tmp_path / "era5.csv")
    result = longwind.correct(mast, reference)
    (notice,) = [each for each in result.notices if each.code == "unit-assumed"]
    start = "m --lat {lon}.csv: ws states no unit, so m/s was assumed."
    assert (notice.message, notice.options) == (f"{start} `unit` sets another.", ("unit",))
    assert f"{start} --unit sets" in longwind_cli("inspect", mast)[1]
    report = longwind.write_results(result, tmp_path / "out").read_text("utf-8")
    assert f"{start} “Unit of the speeds” sets" in report


def test_a_notice_names_the_one_reference_that_it_is_about():
    references = {"era5": WEATHER, "hill": site_of(WEATHER, 1).rename(columns={"speed": "ws"})}
    result = longwind.correct(site_of(WEATHER, seed=5)["2016":], references)
    (notice,) = [each for each in result.notices if each.code == "unit-assumed"]
    assert "--reference-unit hill:VALUE" in notice.text.render(as_flag)


def test_every_template_names_real_options_and_has_a_value_for_each_field():
    """Many messages are for faults that no other test provokes."""
    parsers = [parser_for([name]).commands[name] for name in COMMANDS]
    parsers += [each for parser in parsers for each in parser.commands.values()]
    flags = {name for parser in parsers for each in parser.arguments for name in each.names}
    count = 0
    for path in Path(longwind.__file__).parent.rglob("*.py"):
        for call in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(call, ast.Call) and getattr(call.func, "id", None) == "Message":
                template, *values = call.args
                if "queues" in path.name or not isinstance(template, ast.Constant):
                    continue
                fields = [
                    (n, spec)
                    for _, n, spec, _ in Formatter().parse(template.value)
                    if n is not None
                ]
                assert sum(not name or "{" in spec for name, spec in fields) == len(values), (
                    template.value
                )
                assert all(not n or n in KEYWORDS or flag_of(n) in flags for n, _ in fields), (
                    template.value
                )
                assert not re.search(r"(?<!\w)--[a-z]", template.value)
                count += 1
    assert count > 100
