"""Write the tables of docs/result.md and docs/notices.md from the documents' own declarations."""

from collections.abc import Iterator
from pathlib import Path

from longwind.documents.base import Json
from longwind.documents.notices import codes
from longwind.documents.schema import definitions, with_dependencies

DOCS = Path(__file__).parents[1] / "docs"
MARK = "<!-- The rest is made by scripts/make_result_reference.py. -->"
_TYPE_NAMES = {
    "string": "text",
    "integer": "whole number",
    "boolean": "true or false",
    "null": "null",
}


def _kind(schema: Json, described: set[str]) -> str:
    name = schema.get("$ref", "").rpartition("/")[2]
    if name:
        return f"[{name}](#{name.lower()})" if name in described else name
    if "anyOf" in schema:
        return " or ".join(_kind(each, described) for each in schema["anyOf"])
    if schema.get("type") == "array":
        return f"list of {_kind(schema['items'], described)}"
    values = schema.get("additionalProperties")
    if isinstance(values, dict):
        return f"map to {_kind(values, described)}"
    return _TYPE_NAMES.get(schema.get("type", ""), schema.get("type", "any"))


def _result() -> Iterator[str]:
    """Describe a correction's fields.

    Those of the studies and fits are left to `longwind schema`.
    """
    known = definitions()
    correction = known["Correction"]
    shallow = {
        name: each
        for name, each in correction["properties"].items()
        if name not in ("studies", "fit")
    }
    parts = with_dependencies(["Correction"], known | {"Correction": shallow}) | {
        "Correction": correction
    }
    parts = {name: each for name, each in parts.items() if "properties" in each}
    for name, schema in parts.items():
        yield from (f"### {name}", "", schema["description"], "")
        yield from ("| Field | Type | Unit | Description |", "|---|---|---|---|")
        for field, declaration in schema["properties"].items():
            kind = _kind(declaration, set(parts))
            unit, description = declaration.get("x-unit", ""), declaration["description"]
            yield f"| `{field}` | {kind} | {unit} | {description} |"
        yield ""


def _notices() -> Iterator[str]:
    for severity, title in (("serious", "Serious"), ("info", "For information")):
        yield from (f"## {title}", "", "| Code | What it means | What to do |", "|---|---|---|")
        for code, notice in codes().items():
            if notice.severity == severity:
                meaning = notice.meaning
                meaning += f" It is only a note if {notice.minor_if}." if notice.minor_if else ""
                meaning += (
                    f" The σ of {notice.uncertainty} counts it." if notice.uncertainty else ""
                )
                yield f"| `{code}` | {meaning} | {notice.advice} |"
        yield ""


def pages() -> dict[Path, str]:
    made = {DOCS / "result.md": _result(), DOCS / "notices.md": _notices()}
    return {
        path: "\n".join([path.read_text("utf-8").partition(MARK)[0] + MARK, "", *lines])
        for path, lines in made.items()
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, "utf-8")
