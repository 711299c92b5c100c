"""A correction in one paragraph, for an analyst's own report."""

import datetime
from collections import Counter

from longwind.documents.correction import Correction
from longwind.documents.notices import codes
from longwind.documents.provenance import source_name
from longwind.report.record_text import shear_words
from longwind.report.text import (
    caveat,
    future,
    overall_p90,
    position,
    site_name,
    weighting,
)
from longwind.spec.job import VIA
from longwind.spec.keywords import as_title
from longwind.wind.steps import describe_duration


def _month(stamp: str, before: bool = False) -> str:
    moment = datetime.datetime.fromisoformat(stamp) - datetime.timedelta(seconds=before)
    return f"{moment:%B %Y}"


def _span(start: str, end: str) -> str:
    first, last = _month(start), _month(end, before=True)
    return f"in {first}" if first == last else f"from {first} to {last}"


def _and(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def _measured(document: Correction) -> str:
    read, site = document.measured, document.site
    place = f" ({position(site.lat, site.lon)})" if site.lat is not None else ""
    height = f" {read.sensor_height_m:g} m above ground" if read.sensor_height_m else ""
    words = (
        f"The wind at {site_name(document)}{place} was measured{height} "
        f"{_span(read.start, read.end)}, which gave {read.records:,} valid records of {read.step}"
    )
    mean = f"{read.mean_speed:.2f} m/s{weighting(read)}"
    if read.shear and read.height_m != read.sensor_height_m:
        return (
            f"{words}. Extrapolated to {read.height_m:g} m with {shear_words(read.shear)}, "
            f"their mean is {mean}."
        )
    return f"{words} with a mean of {mean}."


def _references(document: Correction) -> str:
    used = [each.name for each in document.references if each.used]
    sources: Counter[str] = Counter()
    for name in used if document.method == "auto" else used[:1]:
        origin = document.provenance.references[name]
        source = "a second mast nearby" if name == VIA else source_name(name, origin)
        sources[source] += 1
    return _and([name if n == 1 else f"{n} nodes of {name}" for name, n in sources.items()])


def abstract(document: Correction) -> str:
    long_term, budget, concurrent = document.long_term, document.uncertainty, document.concurrent
    p90 = overall_p90(budget)
    held = ["the correction", "the reference period", "the variability of the years"]
    held += ["the extrapolation in height"] if budget.height_percent else []
    held += [f"a given {sigma:g}% for “{name}”" for name, sigma in budget.added_percent.items()]
    left = ["flow modelling", "climate change"]
    left = left if budget.added_percent else ["the anemometer's own error", *left]
    kinds = dict.fromkeys(each.code for each in document.notices if each.severity == "serious")
    meanings = (codes()[code].meaning.split(". ")[0].rstrip(".") for code in kinds)
    serious = [each[0].lower() + each[1:] for each in meanings]
    first = caveat(document, as_title)
    return " ".join(
        [
            *([first.split(". ")[0] + "."] if first else []),
            _measured(document),
            f"The record was related to {_references(document)} "
            f"over {describe_duration(concurrent.months)} "
            f"of concurrent data (R = {concurrent.r:.2f} for means of {concurrent.step}), by "
            f"longwind's method “{document.method}”.",
            f"The long-term mean speed for {long_term.period} is {long_term.mean_speed:.2f} m/s.",
            f"For {future(budget.future_years)} its standard uncertainty is "
            f"{budget.overall_percent:.1f}%, and the P90 is {p90:.2f} m/s.",
            f"That covers {_and(held)}, and leaves out {_and(left)}.",
            f"The following could make the answer wrong: {'; '.join(serious)}."
            if serious
            else "The checks of the record and the references found nothing serious.",
        ]
    )
