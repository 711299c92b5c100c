"""A wind rose."""

from dataclasses import dataclass

import numpy as np
from markupsafe import Markup

from longwind.report.charts.axis import round_ticks
from longwind.report.charts.chart import HALF, Key, svg, text, through
from longwind.wind.arrays import Floats

_HEIGHT, _RADIUS = 280, 118


def _at(degrees: Floats, radius: Floats | float) -> tuple[Floats, Floats]:
    angle = np.radians(degrees)
    return HALF / 2 + radius * np.sin(angle), _HEIGHT / 2 - radius * np.cos(angle)


@dataclass(frozen=True)
class RoseChart:
    """A key that is a box is filled, and one that is a line is an outline."""

    title: str
    percents: dict[Key, Floats]
    width: int = HALF

    @property
    def keys(self) -> list[Key]:
        return list(self.percents)

    def svg(self) -> Markup:
        top = 1.03 * max(each.max() for each in self.percents.values())
        rings = {p * _RADIUS / top: words for p, words in round_ticks(0, top, 4).items() if p}
        centre = f'cx="{HALF / 2}" cy="{_HEIGHT / 2}"'
        parts = [f'<circle class="grid" {centre} r="{each:.1f}"/>' for each in (*rings, _RADIUS)]
        for key, percents in self.percents.items():
            width = 360 / len(percents)
            arc, reach = np.array([0, -0.43, -0.2, 0, 0.2, 0.43, 0]), np.r_[0, np.ones(5), 0]
            petals = "".join(
                through(*_at((sector + arc) * width, reach * percent * _RADIUS / top))
                for sector, percent in enumerate(percents)
            )
            look = f'fill="none" stroke="{key.colour}" stroke-width="1.6"'
            look = f'fill="{key.colour}" opacity="0.7"' if key.shape == "box" else look
            parts.append(f'<path {look} d="{petals}"/>')
        emptiest = next(iter(self.percents.values()))
        bearing = np.full(len(rings), 360 * emptiest.argmin() / len(emptiest))
        places = zip(*_at(bearing, np.array(list(rings))), rings.values(), strict=True)
        parts += [text(x, y + 4, f"{words}%") for x, y, words in places]
        points = zip(*_at(np.array([0.0, 90, 180, 270]), _RADIUS + 12), "NESW", strict=True)
        parts += [text(x, y + 4, letter) for x, y, letter in points]
        return svg(self.title, HALF, _HEIGHT, parts)
