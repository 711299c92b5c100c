"""The words with which each provider asks to be credited."""

from longwind.lake.extract.surroundings import Surroundings

# These two are the Copernicus licence's own sentences.
_COPERNICUS = (
    "Contains modified Copernicus Climate Change Service information {year}. Neither the European "
    "Commission nor ECMWF is responsible for any use that may be made of the Copernicus "
    "information or data it contains."
)


def credit_of(around: Surroundings) -> str:
    """Empty for a dataset whose description names nobody. Its dates are those of the version."""
    catalogs = [each.catalog for each in around.archives]
    description, written = catalogs[0].description, [c.written for c in catalogs if c.written]
    if not description.credit:
        return ""
    words = f"{description.title}: {description.credit}."
    if "Copernicus" in description.credit and written:
        return f"{words} {_COPERNICUS.format(year=max(written).year)}"
    if "POWER" in description.credit and written:
        version = max(each.provider_version for each in catalogs) or "version not recorded"
        return (
            f"{words} From the hourly store of the Prediction of Worldwide Energy Resources "
            f"({version}), accessed on {max(written):%Y-%m-%d}, under CC BY 4.0."
        )
    return words
