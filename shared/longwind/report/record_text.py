"""A record's shear and history as text, for both the report and the terminal."""

from longwind.documents.readings import Event, MastReading, Shear


def describe_displacement(shear: Shear) -> str:
    return f", above a displacement of {shear.displacement_m:g} m" if shear.displacement_m else ""


def describe_shear(shear: Shear) -> str:
    how = "a stated" if shear.is_stated else "the measured"
    return f"{how} shear (exponent {shear.exponent:.3f}{describe_displacement(shear)})"


def _event_text(event: Event, reading: MastReading) -> str:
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
    return "Changed: no other sensor to compare with" if event.may_step else "Changed"


def _sensors(event: Event, reading: MastReading) -> str:
    names = event.sensors
    if len(names) > 2 and {each.name for each in reading.channels} <= set(names):
        return "all"
    for kind, group_name in (("direction", "all vanes"), ("speed", "all anemometers")):
        of_kind = {each.name for each in reading.channels if each.kind == kind}
        if len(of_kind) > 2 and of_kind <= set(names):
            names = [group_name, *(each for each in names if each not in of_kind)]
    return ", ".join(names)


def history_rows(reading: MastReading) -> list[tuple[str, ...]]:
    """Return a header, and then a row for each event."""
    rows = [
        (
            each.start or "the start",
            each.stop or ("" if each.kind == "change" else "the end"),
            _sensors(each, reading),
            _event_text(each, reading),
            each.reason,
        )
        for each in reading.history
    ]
    return [("From", "To", "Sensors", "Event", "Reason"), *rows]
