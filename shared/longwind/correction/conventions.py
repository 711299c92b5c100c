"""Directions that are reversed or mirrored: mended where it is clear whose fault that is.

The site and one file cannot outvote each other, and nor can several files, which one script may
have written. Directions from a lake or from u and v are right. A reference that differs from both
the site and another reference is wrong.
"""

from dataclasses import replace

from longwind.correction.selection import Candidate, reference_called
from longwind.diagnostics.directions import Mismatch, compare_directions
from longwind.documents.notices import Notice, notice, notice_for_input
from longwind.documents.readings import FileReading
from longwind.inputs.loaded import Inputs
from longwind.measurements.measurement import Measurement
from longwind.messages import Message, Text
from longwind.wind.series import WindSeries
from longwind.wind.vectors import as_compass

_WORDS = {
    "to": "reversed, as if they said where the wind goes to",
    "anticlockwise": "counted anticlockwise",
    "math-from": "counted anticlockwise from east",
    "math-to": "the angle of the wind's vector, anticlockwise from east",
}


def _is_trusted(source: Measurement) -> bool:
    reading, stated = source.reading, source.options.direction_convention
    return not isinstance(reading, FileReading) or reading.direction_from_components or bool(stated)


def _turned(series: WindSeries, convention: str) -> WindSeries:
    return replace(series, direction=as_compass(series.direction, convention))


def _mended(who: str, convention: str) -> Notice:
    return notice(
        "direction-mended",
        f"The directions of {who} are {_WORDS[convention]}, and were turned right. "
        + Message("{direction_convention} overrides."),
    )


def _doubted(name: str, mismatch: Mismatch) -> Notice:
    apart = (
        f"the site's are {-mismatch.offset_deg:+.0f}° from the reference's. A vane may be "
        "misaligned"
    )
    if mismatch.convention or mismatch.is_mirrored:
        apart = f"one side's are {_WORDS[mismatch.convention or 'anticlockwise']}"
    words: Text = (
        f"The directions differ from those of {reference_called(name)}: {apart}. The rose and the "
        ".tab may be wrong. Check both"
    )
    if mismatch.convention:
        words = Message(
            "{}; then pass {direction_convention:{}}, or {reference_direction_convention} if it is "
            "the reference",
            words,
            mismatch.convention,
        )
    return notice("direction-doubted", Message("{}.", words))


def set_directions_right(
    inputs: Inputs, site: WindSeries, candidates: list[Candidate]
) -> tuple[Inputs, WindSeries, list[Notice]]:
    """The inputs and the site, which are the same objects where nothing was mended."""
    assert inputs.site is not None
    found = {c.name: m for c in candidates if (m := compare_directions(c.site, c.series))}
    odd = {name: each for name, each in found.items() if each.convention != "from"}
    trusted = [name for name in found if _is_trusted(inputs.references[name])]
    site_is_right = _is_trusted(inputs.site) or len(odd) < len(found)
    notices = []
    if trusted and all(name in odd for name in trusted) and not _is_trusted(inputs.site):
        convention = odd[trusted[0]].convention
        if convention is None:
            return inputs, site, [_doubted(trusted[0], odd[trusted[0]])]
        site, site_is_right = _turned(site, convention), True
        notices.append(_mended("the site", convention))
        turned = {
            c.name: compare_directions(_turned(c.site, convention), c.series) for c in candidates
        }
        odd = {name: each for name, each in turned.items() if each and each.convention != "from"}
    for name, mismatch in odd.items():
        if site_is_right and name not in trusted and (convention := mismatch.convention):
            own = inputs.references[name]
            own = replace(own, records=_turned(own.series, convention))
            inputs = replace(inputs, references=inputs.references | {name: own})
            notices.append(
                notice_for_input(
                    _mended(reference_called(name), convention), name, len(candidates) == 1
                )
            )
        elif len(odd) == len(found):  # where others agree with the site, this one is merely unlike
            return inputs, site, [*notices, _doubted(name, mismatch)]
    return inputs, site, notices
