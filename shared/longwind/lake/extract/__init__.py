"""Reading an archive as a point's time series, or as an xarray Dataset."""
