"""Correcting directions that are reversed or mirrored, if it is clear which source is wrong.

The site and one file cannot outvote each other, and nor can several files, which one script may
have written. Directions from a lake or from u and v are trusted. A reference that differs from both
the site and another reference is wrong.
"""

from dataclasses import replace

from longwind.correction.selection import CandidateReference, reference_called
from longwind.diagnostics.directions import Mismatch, compare_directions
from longwind.documents.notices import Notice, notice, notice_for_input
from longwind.documents.readings import FileReading
from longwind.errors import InputError, question
from longwind.inputs.loaded import Inputs
from longwind.measurements.measurement import Measurement
from longwind.messages import Message, Option
from longwind.wind.series import WindSeries
from longwind.wind.vectors import as_compass

_DESCRIPTIONS = {
    "to": "reversed, as if they gave the direction that the wind blows to",
    "anticlockwise": "counted anticlockwise",
    "math-from": "counted anticlockwise from east",
    "math-to": "the angle of the wind's vector, anticlockwise from east",
}


def _is_trusted(source: Measurement) -> bool:
    reading, stated = source.reading, source.options.direction_convention
    return not isinstance(reading, FileReading) or reading.direction_from_components or bool(stated)


def _converted(series: WindSeries, convention: str) -> WindSeries:
    return replace(series, direction=as_compass(series.direction, convention))


def _corrected_notice(source: str, convention: str) -> Notice:
    return notice(
        "direction-mended",
        f"The directions of {source} are {_DESCRIPTIONS[convention]}, and were corrected. "
        + Message("{direction_convention} overrides."),
    )


def _mismatch_notice(name: str, mismatch: Mismatch) -> Notice:
    finding = (
        f"the site's are {-mismatch.offset_deg:+.0f}° from the reference's. A vane may be "
        "misaligned"
    )
    if mismatch.convention or mismatch.is_mirrored:
        finding = f"one side's are {_DESCRIPTIONS[mismatch.convention or 'anticlockwise']}"
    return notice(
        "direction-doubted",
        f"The directions differ from those of {reference_called(name)}: {finding}. The wind rose "
        "and the .tab file may be wrong. Check both.",
    )


def _whose_directions_error(name: str, convention: str) -> InputError:
    description = _DESCRIPTIONS[convention]
    return question(
        f"Either the site's directions or those of {reference_called(name)} are {description}, and "
        "nothing shows which. Look at how each file was made.",
        [
            (Option("direction_convention", (convention,)), "the site's are converted"),
            (
                Option("direction_convention", ("from",)),
                "the site's stay, and the reference's are converted",
            ),
        ],
    )


def correct_directions(
    inputs: Inputs, site: WindSeries, candidates: list[CandidateReference]
) -> tuple[Inputs, WindSeries, list[Notice]]:
    """Return the corrected inputs and site, which are the same objects if nothing changed."""
    assert inputs.site is not None
    compared = {each.name: compare_directions(each.site, each.series) for each in candidates}
    found = {name: mismatch for name, mismatch in compared.items() if mismatch}
    mismatched = {name: each for name, each in found.items() if each.convention != "from"}
    trusted = [name for name in found if _is_trusted(inputs.references[name])]
    site_is_right = _is_trusted(inputs.site) or len(mismatched) < len(found)
    notices = []
    if trusted and all(name in mismatched for name in trusted) and not _is_trusted(inputs.site):
        convention = mismatched[trusted[0]].convention
        if convention is None:
            return inputs, site, [_mismatch_notice(trusted[0], mismatched[trusted[0]])]
        site, site_is_right = _converted(site, convention), True
        notices.append(_corrected_notice("the site", convention))
        rechecked = {
            c.name: compare_directions(_converted(c.site, convention), c.series) for c in candidates
        }
        mismatched = {
            name: each for name, each in rechecked.items() if each and each.convention != "from"
        }
    for name, mismatch in mismatched.items():
        convention = mismatch.convention
        if site_is_right and name not in trusted and convention:
            reference = inputs.references[name]
            reference = replace(reference, records=_converted(reference.series, convention))
            inputs = replace(inputs, references=inputs.references | {name: reference})
            notices.append(
                notice_for_input(
                    _corrected_notice(reference_called(name), convention),
                    name,
                    len(candidates) == 1,
                )
            )
        # If other references agree with the site, this one is merely different.
        elif len(mismatched) == len(found):
            if convention and name not in trusted:
                raise _whose_directions_error(name, convention)
            return inputs, site, [*notices, _mismatch_notice(name, mismatch)]
    return inputs, site, notices
