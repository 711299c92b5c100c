"""Ingesting providers' files into an archive."""
