"""What it takes to compute a result again."""

from pydantic import JsonValue

from longwind.documents.parts import Part, part, said

# The `format` of a table of --adjust, which is cited among the record's own files.
ADJUSTMENTS = "adjustments"


@part
class File(Part):
    """An input file."""

    name: str = said("its name, or its path in the folder or zip")
    sha256: str = said("the SHA-256 of its bytes")
    format: str | None = said("what it was read as", default=None, omit_if_none=True)


@part
class ArchiveVersion(Part):
    """One version of a lake's dataset."""

    dataset: str = said("the dataset's name")
    version: str = said("which `dataset@version` opens again")


@part
class Origin(Part):
    """Where a series came from."""

    files: list[File] = said("the files; none for a frame or an archive", default=[])
    exclusions: list[File] = said("the tables of periods that were left out", default=[])
    series_sha256: str | None = said(
        "the SHA-256 of the clean series", default=None, omit_if_none=True
    )
    archive: ArchiveVersion | None = said(
        "the archive, for a series from a lake", default=None, omit_if_none=True
    )


@part
class Provenance(Part):
    """The inputs, the options and the release that gave a document."""

    longwind_version: str = said("the release")
    site: Origin | None = said("the site's record")
    references: dict[str, Origin] = said("each reference, by name")
    power_curve: File | None = said("the power curve")
    climate_index: File | None = said("the climate index")
    options: dict[str, JsonValue] = said("the seed, and each option that is not at its default")
    credits: list[str] = said("what the data's providers ask to have printed with it", default=[])


def source_name(name: str, origin: Origin) -> str:
    """A reference's dataset, or else its own name."""
    return origin.archive.dataset if origin.archive else name


def cited_archives(provenance: Provenance) -> list[str]:
    """Each once, as the option `dataset` takes them."""
    archives = (each.archive for each in provenance.references.values() if each.archive)
    return list(dict.fromkeys(f"{each.dataset}@{each.version}" for each in archives))
