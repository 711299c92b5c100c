"""From an archive to a point series, or to xarray."""
