"""A study as text for a terminal."""

import textwrap
from collections.abc import Iterator

from longwind.documents.studies import StudyDocument
from longwind.report.sections import section_of, whole_history
from longwind.report.text import notice_lines, table


def study_summary(document: StudyDocument) -> Iterator[str]:
    section = section_of(document.heading.study)
    history = document.heading.wind_history
    paragraphs = [
        *section.paragraphs(document.findings),
        *(whole_history.paragraphs(history) if history else ()),
    ]
    yield "\n\n".join(textwrap.fill(text, 100, break_on_hyphens=False) for text in paragraphs)
    for each in section.tables(document.findings):
        if each.rows:
            yield from ("", each.title, *table([each.header, *each.rows]))
    yield from notice_lines(document.heading.notices)
