"""windIO's `plant/energy_resource`, as a table by sector and speed.

As in windIO's example, `probability` sums to 1 in each sector, and `sector_probability` sums to 1
over the sectors. A table preserves the energy, which a Weibull fit would not.
"""

from typing import Any

import numpy as np
import yaml

from longwind.documents.correction import Correction
from longwind.report.series_files import FORMAT_VERSION
from longwind.report.text import ascii_credits, ascii_name
from longwind.version import __version__
from longwind.wind.climate import Distribution, within_sectors
from longwind.wind.sectors import sector_centres
from longwind.wind.turbulence import TurbulenceModel

_BIN_M_S = 0.5


def windio_text(
    document: Correction, distribution: Distribution, turbulence: TurbulenceModel | None
) -> str:
    site, shear = document.site, document.measured.shear
    speeds = np.arange(_BIN_M_S / 2, distribution.speed.max() + 2 * _BIN_M_S, _BIN_M_S, dtype=float)
    shares, bins = within_sectors(distribution.on_speeds(speeds))
    directions = sector_centres(len(shares))
    dims = ["wind_direction", "wind_speed"]
    resource: dict[str, Any] = {
        "wind_direction": directions.round(1).tolist(),
        "wind_speed": speeds.round(2).tolist(),
        "sector_probability": {"dims": ["wind_direction"], "data": shares.round(8).tolist()},
        "probability": {"dims": dims, "data": bins.round(8).tolist()},
        "density": {"dims": [], "data": site.air_density},
    }
    if turbulence:
        rows = [turbulence.mean_at(speeds, np.full(len(speeds), each)) for each in directions]
        resource["turbulence_intensity"] = {"dims": [*dims], "data": np.round(rows, 4).tolist()}
    if site.height_m:
        resource["reference_height"] = round(site.height_m, 2)
    if site.height_m and shear:
        # windIO has no displacement height, so this exponent gives the same gradient at the height.
        alpha = shear.exponent * site.height_m / (site.height_m - shear.displacement_m)
        resource["shear"] = {"alpha": round(alpha, 4), "h_ref": round(site.height_m, 2)}
    name = f"Long-term wind {document.long_term.period} at {ascii_name(document)}"
    content = {"name": name, "wind_resource": resource}
    comment = f"# From longwind {__version__}, format_version {FORMAT_VERSION}."
    comment = f"{comment} {ascii_credits(document)}".rstrip()
    return f"{comment}\n{yaml.safe_dump(content, default_flow_style=None, sort_keys=False)}"
