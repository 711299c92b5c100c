import json
import pickle
import re
import subprocess
import sys

import jsonschema_rs
import pydantic
import pytest

import longwind
from longwind.documents.correction import Correction
from longwind.documents.notices import codes
from longwind.documents.schema import definitions, json_schema
from longwind.documents.stored import load
from tests.manual import ROOT
from tests.planted import site_of, stepped, wind

REFERENCE = wind("2000", "2017", "1D")
SITE = site_of(REFERENCE)["2016-01":"2016-08"]


@pytest.fixture(scope="module")
def result():
    return longwind.correct(SITE, {"<b>near</b>": REFERENCE, "old": REFERENCE[:"2005"]})


def test_every_field_of_the_json_is_an_attribute(result):
    def same(part, value):
        if isinstance(part, pydantic.BaseModel):
            names = {"from": "first", "to": "last", "reference-period": "reference_period"}
            return all(same(getattr(part, names.get(k, k)), each) for k, each in value.items())
        if isinstance(part, list | tuple):
            return all(same(*pair) for pair in zip(part, value, strict=True))
        if isinstance(part, dict):
            return same(list(part.values()), list(value.values()))
        return part == value

    assert same(result, result.to_dict())
    assert result.long_term.weibull_k == pytest.approx(2, rel=0.1)  # as planted
    with pytest.raises(pydantic.ValidationError, match="frozen"):
        result.uncertainty.total_percent = 0
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


@pytest.mark.parametrize("method", longwind.METHODS)
def test_a_document_comes_back_from_json_unchanged(method):
    document = longwind.correct(SITE, REFERENCE, method).to_dict()
    assert load(Correction, json.loads(json.dumps(document))).to_dict() == document


def test_the_schema_takes_a_result_and_refuses_a_wrong_type(result, longwind_cli):
    validator = jsonschema_rs.validator_for(json.loads(longwind_cli("schema")[1]))
    assert validator.is_valid(result.to_dict())
    for part, field, wrong in (
        ("long_term", "mean_speed", "7.5"),
        ("long_term", "mean_speed", None),
        ("measured", "flags", []),
        ("fit", "terms", 1.5),
        ("studies", "trend", {"p": 1}),
    ):
        document = result.to_dict()
        document[part][field] = wrong
        assert not validator.is_valid(document), field


def test_a_studys_schema_goes_by_its_name():
    document, schema = longwind.study("trend", REFERENCE), json_schema("study")
    assert jsonschema_rs.is_valid(schema, document)
    assert not jsonschema_rs.is_valid(schema, document | {"study": "bias"})


def test_every_field_is_described():
    for name, schema in definitions().items():
        assert all("description" in each for each in schema.get("properties", {}).values()), name


def test_the_schema_needs_no_scientific_stack():
    code = (
        "import sys, longwind.documents.schema as s; s.json_schema(); print('numpy' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


def test_notices_are_the_warnings_and_serious_ones_show_first(result):
    assert [each.message for each in result.notices] == result.warnings
    severity = {each.code: each.severity for each in result.notices}
    assert (severity["reference-left-out"], severity["overlap-short"]) == ("info", "serious")
    assert list(severity).index("reference-left-out") > list(severity).index("overlap-short")
    page = result._repr_html_()
    assert page.index("overlap-short") < page.index("reference-left-out")
    assert "&lt;b&gt;near" in page and f"{result.mean_speed:.2f} m/s" in page


def test_each_listed_code_is_one_that_the_source_gives():
    source = "".join(path.read_text("utf-8") for path in ROOT.glob("shared/**/*.py"))
    only_stored = ["speed-implausible"]
    assert [code for code in codes() if f'"{code}"' not in source] == only_stored
    assert set(re.findall(r'\bnotice\(\s*"([^"]+)"', source)) <= set(codes())


def test_a_references_message_names_its_own_option_and_leaves_a_files_name_alone(tmp_path):
    path = tmp_path / "a --speed b.csv"
    REFERENCE.rename(columns={"speed": "ws"}).to_csv(path)
    (told,) = [each for each in longwind.correct(SITE, path).notices if each.code == "unit-assumed"]
    assert told.message.startswith("a --speed b.csv: ") and told.options == ("reference_unit",)


def test_a_lone_reference_is_not_called_the_reference_reference():
    broken = stepped(REFERENCE, "2008", 1.25)
    (told,) = [
        each for each in longwind.correct(SITE, broken).notices if each.code == "reference-break"
    ]
    assert told.message.startswith("The reference has a step")
