"""Statistical tests on arrays: time shifts, steps and drifts, trends, collocation and spectra."""
