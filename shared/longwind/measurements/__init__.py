"""Reading a logger's files into one clean time series.

The four steps are `parsing`, `merging`, `cleaning` and `selection`.
"""
