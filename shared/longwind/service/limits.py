"""The service's stated sizes. docs/api.md lists them."""

FILE_BYTES = 200_000_000
SITE_BYTES = 1_000_000_000  # of a site's mast files together
SITE_FILES = 10_000
REQUEST_BYTES = 64_000
REQUEST_NESTING = 20  # of the JSON in a body; the routes take 4
# Lambda's reply holds 6 MB, and escaping a document inside it adds to its size.
REPLY_BYTES = 4_000_000
SERIES_RECORDS = 20_000
PAGE_ITEMS = 100
LINK_SECONDS = 900


def too_large(name: str, size: int) -> str | None:
    """Why a file is refused for its size, if it is."""
    if size <= FILE_BYTES:
        return None
    return (
        f"{name} is {size / 1e6:.0f} MB, and the limit is {FILE_BYTES / 1e6:g} MB. "
        "Split it, or compress it with zip or gzip."
    )
