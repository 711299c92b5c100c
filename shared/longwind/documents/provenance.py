"""The inputs and options that are needed to reproduce a result."""

from pydantic import JsonValue

from longwind.documents.base import Model, field, is_none

# The `format` of a table of --adjust, which is cited among the record's own files.
ADJUSTMENTS = "adjustments"


class CitedFile(Model, frozen=True):
    """An input file."""

    name: str = field("its name, or its path in the folder or zip")
    sha256: str = field("the SHA-256 of its bytes")
    format: str | None = field("what it was read as", default=None, exclude_if=is_none)


class ArchiveVersion(Model, frozen=True):
    """One version of a lake's dataset."""

    dataset: str = field("the dataset's name")
    version: str = field("the version, which `dataset@version` opens again")


class Origin(Model, frozen=True):
    """Where a series came from."""

    files: list[CitedFile] = field("the files; none for a frame or an archive", default=[])
    exclusions: list[CitedFile] = field("the tables of periods that were left out", default=[])
    series_sha256: str | None = field(
        "the SHA-256 of the clean series", default=None, exclude_if=is_none
    )
    archive: ArchiveVersion | None = field(
        "the archive, for a series from a lake", default=None, exclude_if=is_none
    )


class Provenance(Model, frozen=True):
    """The inputs, options and release that produced a document."""

    longwind_version: str = field("the release")
    site: Origin | None = field("the site's record")
    references: dict[str, Origin] = field("each reference, by name")
    power_curve: CitedFile | None = field("the power curve")
    climate_index: CitedFile | None = field("the climate index")
    options: dict[str, JsonValue] = field("the seed, and each option that is not at its default")
    credits: list[str] = field("the attributions that the data's providers require", default=[])


def source_name(name: str, origin: Origin) -> str:
    """Return the dataset's name for a reference from a lake, and otherwise its own name."""
    return origin.archive.dataset if origin.archive else name


def cited_archives(provenance: Provenance) -> list[str]:
    """Return each archive that was used, as `dataset@version`."""
    archives = (each.archive for each in provenance.references.values() if each.archive)
    return list(dict.fromkeys(f"{each.dataset}@{each.version}" for each in archives))
