"""Where a refresh gets its files. One more source is a file here and a line below."""

from longwind.lake.fetch.sources import arco, cds, drop, earthdata, psl
from longwind.lake.fetch.sources.protocol import Source

SOURCES: dict[str, type[Source]] = {
    "cds": cds.Cds,
    "arco": arco.Arco,
    "earthdata": earthdata.Earthdata,
    "psl": psl.Psl,
    "drop": drop.Drop,
}
