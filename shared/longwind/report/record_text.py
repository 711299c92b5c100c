"""A record's shear and history in words, for the page and the terminal alike."""

from longwind.documents.readings import Event, MastReading, Shear


def displacement_words(shear: Shear) -> str:
    return f", above a displacement of {shear.displacement_m:g} m" if shear.displacement_m else ""


def shear_words(shear: Shear) -> str:
    how = "a stated" if shear.is_stated else "the measured"
    return f"{how} shear (exponent {shear.exponent:.3f}{displacement_words(shear)})"


def _what(event: Event, reading: MastReading) -> str:
    if event.kind == "exclusion":
        return "Excluded"
    if event.factor is not None and event.offset is not None:
        offset = round(event.offset, 4)
        sign = "−" if offset < 0 else "+"
        factor = f" ×{event.factor:.5g}" * (event.factor != 1 or not offset)
        return f"Adjusted{factor}{f' {sign}{abs(offset):g}' * bool(offset)}"
    step = event.step
    if step:
        is_vane = any(e.name in event.sensors and e.kind == "direction" for e in reading.channels)
        unit = "°" if is_vane else "%"
        return f"Changed: {step.size:+.1f}{unit} ± {step.sigma:.1f}{unit} against {step.against}"
    return "Changed: no other sensor to test it against" if event.may_step else "Changed"


def _sensors(event: Event, reading: MastReading) -> str:
    names = event.sensors
    if len(names) > 2 and {each.name for each in reading.channels} <= set(names):
        return "all"
    for kind, words in (("direction", "all vanes"), ("speed", "all anemometers")):
        own = {each.name for each in reading.channels if each.kind == kind}
        if len(own) > 2 and own <= set(names):
            names = [words, *(each for each in names if each not in own)]
    return ", ".join(names)


def history_rows(reading: MastReading) -> list[tuple[str, ...]]:
    """A header, and a row for each event."""
    rows = [
        (
            each.start or "the start",
            each.stop or ("" if each.kind == "change" else "the end"),
            _sensors(each, reading),
            _what(each, reading),
            each.reason,
        )
        for each in reading.history
    ]
    return [("From", "To", "Sensors", "What", "Why"), *rows]
