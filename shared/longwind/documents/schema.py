"""The documents' JSON Schema."""

from pydantic.json_schema import models_json_schema

from longwind.documents.archives import Extraction
from longwind.documents.base import Json
from longwind.documents.correction import Correction
from longwind.documents.portfolio import Portfolio
from longwind.documents.progress import Progress
from longwind.documents.readings import Inspection
from longwind.documents.stored import ADDED_FIELDS
from longwind.documents.studies import Studies, StudyHeading, findings_type
from longwind.documents.validation import Validation

# By the command that prints it.
DOCUMENTS = {
    "correct": "Correction",
    "inspect": "Inspection",
    "study": "Study",
    "validate": "Validation",
    "batch": "Portfolio",
}
_OWN_PLACE = "#/$defs/"


def definitions(place: str = _OWN_PLACE) -> Json:
    """The schema of every document and part, by name. They refer to each other under `place`."""
    found = {name.replace("_", "-"): findings_type(name) for name in Studies.model_fields}
    kinds = (Correction, Inspection, Validation, Portfolio, StudyHeading, Extraction, Progress)
    _, whole = models_json_schema(
        [(kind, "serialization") for kind in kinds],
        ref_template=place + "{model}",
    )
    for schema in whole["$defs"].values():
        if "required" in schema:
            schema["required"] = [name for name in schema["required"] if name not in ADDED_FIELDS]
    study = {
        "title": "Study",
        "description": "What `longwind study --json` prints.",
        "allOf": [{"$ref": place + StudyHeading.__name__}],
        "anyOf": [
            {"allOf": [{"$ref": place + kind.__name__}], "properties": {"study": {"const": name}}}
            for name, kind in found.items()
        ],
    }
    return whole["$defs"] | {"Study": study}


def names_in(schema: object) -> list[str]:
    """The names of the definitions that a schema refers to directly, in order."""
    if isinstance(schema, list):
        return [name for each in schema for name in names_in(each)]
    if not isinstance(schema, dict):
        return []
    own = [schema["$ref"].rpartition("/")[2]] if "$ref" in schema else []
    return own + names_in(list(schema.values()))


def needed_by(names: list[str], known: Json) -> Json:
    """These definitions, each followed by those that it refers to."""
    needed: Json = {}
    waiting = list(names)
    while waiting:
        name = waiting.pop(0)
        if name not in needed:
            needed[name] = known[name]
            waiting[:0] = names_in(known[name])
    return needed


def json_schema(command: str = "correct") -> Json:
    """The schema of what a command prints with `json`."""
    parts = needed_by([DOCUMENTS[command]], definitions())
    document = parts.pop(DOCUMENTS[command])
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **document, "$defs": parts}
