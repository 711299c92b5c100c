"""The result in other programs' own formats: one file here for each `--export`."""
