"""The attribution that each provider requires."""

from longwind.lake.extract.surroundings import SurroundingNodes

# The Copernicus licence prescribes these two sentences.
_COPERNICUS = (
    "Contains modified Copernicus Climate Change Service information {year}. Neither the European "
    "Commission nor ECMWF is responsible for any use that may be made of the Copernicus "
    "information or data it contains."
)


def credit_of(nodes: SurroundingNodes) -> str:
    """Return the attribution, dated by the archive's version. It is empty if there is none."""
    catalogs = [each.catalog for each in nodes.archives]
    description, written = catalogs[0].description, [c.written for c in catalogs if c.written]
    if not description.credit:
        return ""
    credit = f"{description.title}: {description.credit}."
    if "Copernicus" in description.credit and written:
        return f"{credit} {_COPERNICUS.format(year=max(written).year)}"
    if "POWER" in description.credit and written:
        version = max(each.provider_version for each in catalogs) or "version not recorded"
        return (
            f"{credit} From the hourly store of the Prediction of Worldwide Energy Resources "
            f"({version}), accessed on {max(written):%Y-%m-%d}, under CC BY 4.0."
        )
    return credit
