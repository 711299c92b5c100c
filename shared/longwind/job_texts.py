"""A job as it is written down: in flags, in a row of a table of sites, or in a site.toml."""

from typing import Any

from longwind.options import (
    FILE_OPTIONS,
    OTHERS,
    TWINS,
    VIA,
    Given,
    Options,
    by_reference,
    reference_name,
)

ARGUMENTS = ("mast", "reference", "method", "period")  # of `correct`, beside its options
JOB_KEYS = (*ARGUMENTS, *Options.model_fields)
PATH_KEYS = ("mast", "lake", *FILE_OPTIONS)


def with_twins_by_reference(job: Given) -> Given:
    """The job, with `by_reference` done for each twin that is a list of texts."""
    names = [*map(reference_name, job.get("reference") or ()), *([VIA] if job.get("via") else [])]
    twins = (name for name in TWINS if isinstance(job.get(name), list))
    return job | {name: by_reference(name, job[name], names) for name in twins}


def texts_of(field: str, value: Any) -> list[str]:
    """What follows an option's flag, each time that it is given."""
    if not isinstance(value, dict):
        return list(map(str, value if isinstance(value, tuple | list) else [value]))
    if field not in TWINS:
        return [f"{key}={each}" for key, each in value.items()]
    return [
        text if reference == OTHERS else f"{reference}:{text}"
        for reference, own in value.items()
        for text in texts_of(field, own)
    ]


def period_text(period: object) -> str:
    """As the flag has it, from that or from a pair of years."""
    return "-".join(texts_of("period", period))
