"""Noticing a site's new files."""
