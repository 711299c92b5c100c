"""WAsP's observed wind climate, `.tab`.

Readers differ in what they forgive, so this keeps to the plainest form: ASCII, a title of one line,
decimal points, three numbers on lines 2 and 3, and zeros for an empty sector.
"""

import unicodedata

from longwind.documents.correction import Correction
from longwind.report.text import site_name
from longwind.wind.arrays import ratio
from longwind.wind.climate import Distribution
from longwind.wind.vectors import signed_longitude


def tab_text(document: Correction, distribution: Distribution) -> str:
    """Each sector's frequency in percent, then for each 1 m/s bin its top and its per mille."""
    site, bins = document.site, distribution.whole_bins()
    bins, undirected = bins[:-1], bins[-1]
    # Records with no direction go to the sectors in the shares of those that have one.
    shares = bins.sum(axis=1) / bins.sum()
    bins = bins + shares[:, None] * undirected
    per_mille = 1000 * ratio(bins, bins.sum(axis=1, keepdims=True), 0.0)
    name = unicodedata.normalize("NFKD", site_name(document)).encode("ascii", "ignore").decode()
    name = "".join(char if char.isprintable() and char not in "|=" else " " for char in name)
    lat, lon = site.lat or 0.0, signed_longitude(site.lon or 0.0)
    lines = [
        f"Long-term wind {document.long_term.period} at {name}"[:120],
        f"{lat:.5f} {lon:.5f} {site.height_m or 0.0:.2f}",
        f"{len(bins)} 1.00 0.00",
        " " * 6 + "".join(f"{100 * share:9.3f}" for share in shares),
        *(
            f"{top:6.1f}" + "".join(f"{value:9.3f}" for value in row)
            for top, row in enumerate(per_mille.T, start=1)
        ),
    ]
    return "\r\n".join(lines) + "\r\n"
