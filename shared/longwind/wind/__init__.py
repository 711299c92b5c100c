"""Basic wind calculations: time series, sectors, Weibull fits, shear, power curves, averaging."""
