"""Fetching reanalysis from the providers into the lake."""
