"""A lake's contents as text for a terminal."""

from collections.abc import Iterator

from longwind.documents.archives import ArchiveSummary
from longwind.report.text import table

_GAPS_SHOWN = 5


def _heights(summary: ArchiveSummary) -> str:
    return ", ".join(f"{height:g}" for height in summary.heights_m) + " m"


def _name(summary: ArchiveSummary) -> str:
    return f"{'/'.join(filter(None, (summary.dataset, summary.place)))}@{summary.version}"


def archive_lines(summary: ArchiveSummary, stored_bytes: int | None = None) -> Iterator[str]:
    gaps, span = summary.gaps, f"{summary.start} to {summary.end}"
    rows = [
        ("Archive", f"{_name(summary)}, {summary.title}"),
        ("Grid", summary.grid),
        ("Variables", f"{', '.join(summary.variables)}; wind at {_heights(summary)}"),
        (
            "Time",
            f"{summary.steps:,} steps of {summary.step}, {span}",
        ),
        *(
            ("Gap", f"{gap.start} to {gap.end}, {gap.steps:,} step(s)")
            for gap in gaps[:_GAPS_SHOWN]
        ),
    ]
    if len(gaps) > _GAPS_SHOWN:
        rows.append(("", f"and {len(gaps) - _GAPS_SHOWN} more gaps"))
    if summary.preliminary_from:
        rows.append(("Preliminary", f"from {summary.preliminary_from}"))
    if stored_bytes is not None:
        size = f"{stored_bytes / 1e6:,.1f} MB with old versions"
        rows.append(("Stored", f"{len(summary.segments)} segment(s); {size}"))
    yield from table(rows, left=(0, 1))


def listing_lines(archives: list[ArchiveSummary], empty: list[str]) -> Iterator[str]:
    rows = [
        (
            _name(each),
            each.start[:10],
            each.end[:10],
            each.step,
            _heights(each),
            each.grid,
        )
        for each in archives
    ]
    rows += [(name, "", "", "", "", "declared, and not yet fetched") for name in empty]
    if not rows:
        yield "The lake has no datasets."
        return
    yield from table(
        [("Dataset", "From", "Until", "Step", "Heights", "Grid"), *rows], left=range(6)
    )
