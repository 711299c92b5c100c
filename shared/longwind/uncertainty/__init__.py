"""The uncertainty budget: variability, the reference period and the correction's error."""
