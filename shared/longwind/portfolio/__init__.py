"""Correcting many sites, from a table of them."""
