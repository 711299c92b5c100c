"""The sources that a refresh gets its files from. To add one, add a module and list it below."""

from longwind.lake.fetch.sources import arco, cds, drop, earthdata, psl
from longwind.lake.fetch.sources.protocol import DataSource

SOURCES: dict[str, type[DataSource]] = {
    "cds": cds.CdsSource,
    "arco": arco.Arco,
    "earthdata": earthdata.Earthdata,
    "psl": psl.Psl,
    "drop": drop.Drop,
}
