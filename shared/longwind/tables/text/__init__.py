"""Reading delimited text, from bytes to lines and from lines to a table."""
