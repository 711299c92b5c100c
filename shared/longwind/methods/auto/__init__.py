"""The default method, `auto`: a ridge regression on many terms, with the variance restored."""
