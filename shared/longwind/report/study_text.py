"""A study as text for a terminal."""

import textwrap
from collections.abc import Iterator

from longwind.report.sections import section_of
from longwind.report.text import Document, table, warning_lines


def study_summary(document: Document) -> Iterator[str]:
    section = section_of(document["study"])
    yield "\n\n".join(
        textwrap.fill(words, 100, break_on_hyphens=False) for words in section.words(document)
    )
    for each in section.tables(document):
        if each.rows:
            yield from ("", each.title, *table([each.header, *each.rows]))
    yield from warning_lines(document["warnings"])
