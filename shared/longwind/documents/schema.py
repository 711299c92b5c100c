"""The documents' JSON Schema."""

from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from longwind.documents.archives import Extraction
from longwind.documents.base import Json
from longwind.documents.correction import Correction
from longwind.documents.portfolio import Portfolio
from longwind.documents.progress import CampaignProgress
from longwind.documents.readings import Inspection
from longwind.documents.stored import ADDED_FIELDS
from longwind.documents.studies import Studies, StudyHeading, findings_type
from longwind.documents.validation import Validation

# The type of the document that each command prints.
DOCUMENTS = {
    "correct": "Correction",
    "inspect": "Inspection",
    "study": "Study",
    "validate": "Validation",
    "batch": "Portfolio",
}
_DEFAULT_PREFIX = "#/$defs/"
# Generated clients depend on the types' names in the schema. These differ from their classes'.
_SCHEMA_NAMES = {
    "AdjustmentRow": "MendingRow",
    "CampaignProgress": "Progress",
    "CitedFile": "File",
    "FaultLocation": "Spot",
    "IndexComparison": "IndexTie",
    "MethodResult": "MethodAnswer",
    "ProductionStudy": "Production",
    "ResultSite": "Site",
    "SiteLocation": "Place",
    "SourceHistory": "SourceCourse",
    "SunLocation": "SunPlace",
    "UnpairedAnemometer": "LoneCup",
}


def schema_name(class_name: str) -> str:
    """Return the name that a document's class has in the published schema."""
    return _SCHEMA_NAMES.get(class_name, class_name)


class _SchemaGenerator(GenerateJsonSchema):
    def normalize_name(self, name: str) -> str:
        return super().normalize_name(schema_name(name))


def definitions(prefix: str = _DEFAULT_PREFIX) -> Json:
    """Return the schema of every type by name. References between them start with `prefix`."""
    study_types = {name.replace("_", "-"): findings_type(name) for name in Studies.model_fields}
    kinds = (
        Correction,
        Inspection,
        Validation,
        Portfolio,
        StudyHeading,
        Extraction,
        CampaignProgress,
    )
    _, combined = models_json_schema(
        [(kind, "serialization") for kind in kinds],
        ref_template=prefix + "{model}",
        schema_generator=_SchemaGenerator,
    )
    for name, schema in combined["$defs"].items():
        schema["title"] = name
        if "required" in schema:
            schema["required"] = [each for each in schema["required"] if each not in ADDED_FIELDS]
    study = {
        "title": "Study",
        "description": "What `longwind study --json` prints.",
        "allOf": [{"$ref": prefix + StudyHeading.__name__}],
        "anyOf": [
            {
                "allOf": [{"$ref": prefix + schema_name(kind.__name__)}],
                "properties": {"study": {"const": name}},
            }
            for name, kind in study_types.items()
        ],
    }
    return combined["$defs"] | {"Study": study}


def referenced_names(schema: object) -> list[str]:
    """Return the names of the definitions that a schema refers to directly, in order."""
    if isinstance(schema, list):
        return [name for each in schema for name in referenced_names(each)]
    if not isinstance(schema, dict):
        return []
    own = [schema["$ref"].rpartition("/")[2]] if "$ref" in schema else []
    return own + referenced_names(list(schema.values()))


def with_dependencies(names: list[str], known: Json) -> Json:
    """Return these definitions, each followed by those that it refers to."""
    needed: Json = {}
    waiting = list(names)
    while waiting:
        name = waiting.pop(0)
        if name not in needed:
            needed[name] = known[name]
            waiting[:0] = referenced_names(known[name])
    return needed


def json_schema(command: str = "correct") -> Json:
    """Return the schema of what a command prints with `--json`."""
    parts = with_dependencies([DOCUMENTS[command]], definitions())
    document = parts.pop(DOCUMENTS[command])
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **document, "$defs": parts}
