"""Delimited text: bytes to lines, and lines to a table."""
