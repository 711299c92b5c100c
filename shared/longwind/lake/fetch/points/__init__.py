"""Fetching the whole series of the nodes around a site, when a job first needs them."""
