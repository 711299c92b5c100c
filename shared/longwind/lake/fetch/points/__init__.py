"""Whole histories of the nodes around a site, fetched when a job first needs them."""
