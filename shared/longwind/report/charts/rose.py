"""A wind rose."""

from dataclasses import dataclass

import numpy as np
from markupsafe import Markup

from longwind.report.charts.axis import round_ticks
from longwind.report.charts.chart import HALF, LegendEntry, path_data, svg, text
from longwind.wind.arrays import Floats

_HEIGHT, _RADIUS = 280, 118


def _at(degrees: Floats, radius: Floats | float) -> tuple[Floats, Floats]:
    angle = np.radians(degrees)
    return HALF / 2 + radius * np.sin(angle), _HEIGHT / 2 - radius * np.cos(angle)


@dataclass(frozen=True)
class RoseChart:
    """A wind rose. A legend entry with the shape "box" is filled, and "line" is outlined."""

    title: str
    percents: dict[LegendEntry, Floats]
    width: int = HALF

    @property
    def legend(self) -> list[LegendEntry]:
        return list(self.percents)

    def svg(self) -> Markup:
        top = 1.03 * max(each.max() for each in self.percents.values())
        rings = {p * _RADIUS / top: label for p, label in round_ticks(0, top, 4).items() if p}
        centre = f'cx="{HALF / 2}" cy="{_HEIGHT / 2}"'
        parts = [f'<circle class="grid" {centre} r="{each:.1f}"/>' for each in (*rings, _RADIUS)]
        for entry, percents in self.percents.items():
            width = 360 / len(percents)
            arc, reach = np.array([0, -0.43, -0.2, 0, 0.2, 0.43, 0]), np.r_[0, np.ones(5), 0]
            petals = "".join(
                path_data(*_at((sector + arc) * width, reach * percent * _RADIUS / top))
                for sector, percent in enumerate(percents)
            )
            style = f'fill="none" stroke="{entry.colour}" stroke-width="1.6"'
            style = f'fill="{entry.colour}" opacity="0.7"' if entry.shape == "box" else style
            parts.append(f'<path {style} d="{petals}"/>')
        first_rose = next(iter(self.percents.values()))
        bearing = np.full(len(rings), 360 * first_rose.argmin() / len(first_rose))
        ring_labels = zip(*_at(bearing, np.array(list(rings))), rings.values(), strict=True)
        parts += [text(x, y + 4, f"{label}%") for x, y, label in ring_labels]
        points = zip(*_at(np.array([0.0, 90, 180, 270]), _RADIUS + 12), "NESW", strict=True)
        parts += [text(x, y + 4, letter) for x, y, letter in points]
        return svg(self.title, HALF, _HEIGHT, parts)
