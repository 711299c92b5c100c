"""Provider files in, Zarr archives, point series out. docs/lake-format.md has the stored form."""
