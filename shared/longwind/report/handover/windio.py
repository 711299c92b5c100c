"""windIO's `plant/energy_resource`, as a table by sector and speed.

As in windIO's own example, `probability` sums to 1 in each sector, and `sector_probability` over
the sectors. A table keeps the energy, which a Weibull fit would not.
"""

from collections.abc import Iterator

import numpy as np

from longwind.documents.correction import Correction
from longwind.report.series_files import FORMAT_VERSION
from longwind.report.text import ascii_credits, ascii_name
from longwind.version import __version__
from longwind.wind.arrays import Floats
from longwind.wind.climate import Distribution, within_sectors
from longwind.wind.sectors import sector_centres
from longwind.wind.turbulence import Turbulence

_BIN_M_S = 0.5


def _row(values: Floats, decimals: int) -> str:
    """With no exponents, which some YAML readers take for text."""
    return "[" + ", ".join(f"{value:.{decimals}f}" for value in values) + "]"


def _table(name: str, rows: Floats, decimals: int) -> Iterator[str]:
    yield from (f"  {name}:", "    dims: [wind_direction, wind_speed]", "    data:")
    yield from (f"      - {_row(row, decimals)}" for row in rows)


def windio_text(
    document: Correction, distribution: Distribution, turbulence: Turbulence | None
) -> str:
    site, shear = document.site, document.measured.shear
    speeds = np.arange(_BIN_M_S / 2, distribution.speed.max() + 2 * _BIN_M_S, _BIN_M_S, dtype=float)
    shares, bins = within_sectors(distribution.on_speeds(speeds))
    directions = sector_centres(len(shares))
    name = ascii_name(document).replace("\\", "/")
    lines = [
        f"# From longwind {__version__}, format_version {FORMAT_VERSION}. "
        f"{ascii_credits(document)}".rstrip(),
        f'name: "Long-term wind {document.long_term.period} at {name}"',
        "wind_resource:",
        f"  wind_direction: {_row(directions, 1)}",
        f"  wind_speed: {_row(speeds, 2)}",
        f"  sector_probability: {{dims: [wind_direction], data: {_row(shares, 8)}}}",
        *_table("probability", bins, 8),
        f"  density: {{dims: [], data: {site.air_density}}}",
    ]
    if turbulence:
        rows = [turbulence.mean_at(speeds, np.full(len(speeds), each)) for each in directions]
        lines += _table("turbulence_intensity", np.array(rows), 4)
    if site.height_m:
        lines.append(f"  reference_height: {site.height_m:.2f}")
    if site.height_m and shear:
        # windIO has no displacement, so this is the exponent that has the same slope at the height.
        alpha = shear.exponent * site.height_m / (site.height_m - shear.displacement_m)
        lines.append(f"  shear: {{alpha: {alpha:.4f}, h_ref: {site.height_m:.2f}}}")
    return "\n".join(lines) + "\n"
