"""The lake: reanalysis stored as Zarr archives, from providers' files to point series.

A dataset has one or more places, each a rectangle of grid nodes with an archive of its own. An
archive is a catalog of immutable segments. Times are stored as slots, which number the time steps
since 1970. docs/lake-format.md describes the stored form.
"""
