"""WAsP's observed wind climate, the `.tab` file.

Programs differ in what they accept, so this uses the plainest form: ASCII, a one-line title,
decimal points, three numbers on lines 2 and 3, and zeros for an empty sector.
"""

from longwind.documents.correction import Correction
from longwind.report.text import ascii_name
from longwind.wind.climate import Distribution, within_sectors
from longwind.wind.vectors import signed_longitude


def tab_text(document: Correction, distribution: Distribution) -> str:
    """Format the sector frequencies in percent, then each 1 m/s bin's upper edge and per mille."""
    site, name = document.site, ascii_name(document)
    shares, bins = within_sectors(distribution.in_1_m_s_bins())
    lat, lon = site.lat or 0.0, signed_longitude(site.lon or 0.0)
    lines = [
        f"Long-term wind {document.long_term.period} at {name}"[:120],
        f"{lat:.5f} {lon:.5f} {site.height_m or 0.0:.2f}",
        f"{len(bins)} 1.00 0.00",
        " " * 6 + "".join(f"{100 * share:9.3f}" for share in shares),
        *(
            f"{top:6.1f}" + "".join(f"{value:9.3f}" for value in row)
            for top, row in enumerate(1000 * bins.T, start=1)
        ),
    ]
    return "\r\n".join(lines) + "\r\n"
