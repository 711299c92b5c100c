"""Exports in other programs' formats, with one file here for each `--export`."""
