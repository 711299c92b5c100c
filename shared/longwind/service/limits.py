"""The service's size limits. docs/api.md lists them."""

FILE_BYTES = 200_000_000
SITE_BYTES = 1_000_000_000  # for all of a site's mast files together
SITE_FILES = 10_000
REQUEST_BYTES = 64_000
REQUEST_NESTING = 20  # the depth of the JSON in a body; the routes need 4
# Lambda limits a response to 6 MB, and escaping a document inside it adds to its size.
REPLY_BYTES = 4_000_000
SERIES_RECORDS = 20_000
PAGE_ITEMS = 100
LINK_SECONDS = 900


def too_large(name: str, size: int) -> str | None:
    """Return the reason to refuse a file of this size, or None if it is allowed."""
    if size <= FILE_BYTES:
        return None
    return (
        f"{name} is {size / 1e6:.0f} MB, and the limit is {FILE_BYTES / 1e6:g} MB. "
        "Split it, or compress it with zip or gzip."
    )
