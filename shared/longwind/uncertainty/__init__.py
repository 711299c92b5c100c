"""Variability, the reference period, the correction's error, and their budget."""
